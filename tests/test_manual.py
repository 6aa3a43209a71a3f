"""The examples of the README and the manual run, and the reference agrees with the product."""

import doctest
import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cliquegpu
from benchmarks import record, tables
from cliquegpu.api.algorithms import ALGORITHMS, parameters_of
from cliquegpu.inputs.reading import READ_FORMATS
from cliquegpu.inputs.solution import to_json
from cliquegpu.routes.techniques import RULES, SWITCHES
from cliquegpu_cli.main import app
from cliquegpu_cli.reading import Reading

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?s)(<!-- not run: [^\n]* -->\n)?```(\w+)\n(.*?)```")
COMMANDS = app.commands


def sections(page):
    parts = re.split(r"(?m)^## (.*)\n", (ROOT / "docs" / page).read_text())
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def examples(page):
    return [block[1:] for block in BLOCK.findall(page.read_text()) if not block[0]]


def first_cells(text):
    return " ".join(re.findall(r"(?m)^\| (.*?) \|", text))


def options_in(text):
    return {*re.findall(r"`(--[a-z-]+)", text)}


def options_of(command):
    own = {name for one in command.params for name in (*one.opts, *one.secondary_opts)}
    nested = map(options_of, getattr(command, "commands", {}).values())
    return {name for name in own.union(*nested) if name.startswith("--")}


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, text in examples(page):
        if language == "sh":
            finished = subprocess.run(["bash", "-eo", "pipefail", "-c", text], capture_output=True)
            assert finished.returncode == 0, finished.stderr
            continue
        example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
        failed, attempted = doctest.DocTestRunner().run(example, clear_globs=False)
        assert attempted > failed == 0
        names = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_the_options_of_each_command(name):
    reference = sections("reference.md")
    [text] = [text for title, text in reference.items() if title.split()[:2] == ["cliquegpu", name]]
    for_reading = options_in(reference["Options for reading"])
    assert for_reading == {"--" + field.replace("_", "-") for field in Reading._fields}
    assert options_in(text) == options_of(COMMANDS[name]) - for_reading


def test_no_page_names_an_option_that_does_not_exist():
    known = {"--help", "--graphs"}.union(*map(options_of, COMMANDS.values()))
    assert {name for page in PAGES for name in options_in(page.read_text())} <= known


def test_the_reference_has_the_keys_of_a_result():
    keys = re.findall(r"`(\w+)`", first_cells(sections("reference.md")["The result"]))
    assert {*keys} == {*json.loads(to_json(vars(cliquegpu.solve({1: []}))))}


def test_the_reference_has_every_name_with_its_arguments():
    listed = dict(
        re.findall(r"`([\w.]+)\(?(.*?)\)?`", first_cells(sections("reference.md")["Python"]))
    )
    public = {name: getattr(cliquegpu, name) for name in [*cliquegpu.__all__, "__version__"]}
    builders = (name for name in vars(cliquegpu.Graph) if name.startswith("from_"))
    public |= {f"Graph.{name}": getattr(cliquegpu.Graph, name) for name in builders}
    assert listed == {
        name: ", ".join(inspect.signature(one).parameters) if inspect.isfunction(one) else ""
        for name, one in public.items()
    }


@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - {"auto"}))
def test_each_algorithm_has_its_parameters(name):
    listed = re.findall(r"`(\w+)`", first_cells(sections("algorithms.md")[name]))
    assert {*listed} == {*parameters_of(name)}


def test_every_format_is_listed():
    table = (ROOT / "docs" / "formats.md").read_text().partition("\n## ")[0]
    assert {*re.findall(r"`([\w-]+)`", first_cells(table))} == {*READ_FORMATS}


def test_troubleshooting_quotes_real_messages():
    files = (
        file for part in ("cliquegpu", "cli", "kernels") for file in (ROOT / part).rglob("*.py")
    )
    source = "".join(file.read_text() for file in files)
    quoted = re.findall(r"`(.+?)`", first_cells((ROOT / "docs" / "troubleshooting.md").read_text()))
    assert len(quoted) > 20
    assert [message for message in quoted if message not in source] == []


@pytest.mark.parametrize("page", tables.PAGES, ids=lambda page: page.name)
def test_the_figures_are_those_of_the_record(page):
    measured = record.read(ROOT / "benchmarks" / "results.json")
    assert "<!-- measured:" in (text := page.read_text())
    assert tables.rendered(text, measured) == text
    for apart in filter(Path.exists, record.RECORDS_APART.values()):
        assert tables.rendered(text, record.read(apart)) == text


def test_ci_runs_the_test_command_of_the_readme():
    [command] = [line for line in PAGES[0].read_text().splitlines() if "pytest" in line]
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


def test_the_internals_have_every_technique_of_the_table():
    table = (ROOT / "docs" / "internals.md").read_text().partition("| Stage | Technique |")[2]
    cells = [line.split("|")[2] for line in table.partition("\n\n")[0].splitlines()[2:]]
    assert {*re.findall(r"`([^`]+)`", " ".join(cells))} == {*SWITCHES} - {*RULES}
