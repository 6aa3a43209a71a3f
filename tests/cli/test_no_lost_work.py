"""No default loses a result, a checkpoint or a search."""

import json
import os
import signal
import stat
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cliquegpu import solve, write
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import ctrl_c
from processes import COMMAND, ending_of, running, wait_until

HARD = gnp(300, 0.9, seed=1).graph
WEAK = "-a dls --walkers 1 --steps 1"
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and signals")


def size_in(cli, solution, flags=""):
    return json.loads(cli(f"verify g.clq {solution} --json {flags}").stdout)["size"]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("best.sol", ""),
        ("best.json", ""),
        ("best.csv", ""),
        ("best.sol.gz", ""),
        ("best.txt", "--output-format flags"),
    ],
)
def test_a_better_solution_survives_and_a_worse_one_does_not(name, flags, cli):
    for options, size in ((WEAK, 1), ("", 3), ("", 3), (WEAK, 3)):
        run = cli(f"run g.clq -o {name} {flags} {options}")
        assert (run.exit_code, size_in(cli, name)) == (0, size)
    assert "holds a better solution, of weight 3" in run.stderr


def test_a_proof_and_a_list_survive_an_answer_of_the_same_weight(cli):
    write(gnp(60, 0.7, seed=1).graph, "g.clq")
    for options in ("--all", "-a dls --steps 9000", ""):
        run = json.loads(cli(f"run g.clq -o best.json --json {options}").stdout)
        stored = json.loads(Path("best.json").read_text())
        assert (run["size"], run["optimal"]) == (12, "dls" not in options)
        assert stored["optimal"]
        assert stored["cliques"]


def test_a_smaller_cover_survives(cli):
    for options in ("", WEAK):
        assert cli(f"run g.clq --vertex-cover -o best.vc {options}").exit_code == 0
        assert size_in(cli, "best.vc") == 2


def test_the_solution_of_another_problem_is_replaced(cli):
    cli("run g.clq -o best.sol")
    cli(f"run g.clq -o best.sol --complement {WEAK}")
    assert size_in(cli, "best.sol") == 1


@pytest.mark.parametrize(
    "content", ["p edge 2 1\ne 1 2\n", "1 2\n2 3\n", "my notes\n", "a\nlist\n", "\0\1"]
)
@pytest.mark.parametrize("option", ["-o", "--output-format vertices -o", "--checkpoint"])
def test_a_file_of_another_kind_is_not_replaced(content, option, cli):
    Path("other").write_text(content)
    assert cli(f"run g.clq {option} other").exit_code == 2
    assert Path("other").read_text() == content


def test_the_suffix_of_a_solution_decides(cli):
    cli("run g.clq -o best.csv")
    assert Path("best.csv").read_text() == "clique\n2\n3\n4\n"
    assert cli("run g.clq -o best.graphml").exit_code == 2
    Path("best.csv").write_text("My notes\nwhy,Clique\nfirst, 2\nsecond,3 \n")
    assert size_in(cli, "best.csv") == 2
    assert cli("run g.clq -o best.csv").exit_code == 2


@pytest.mark.usefixtures("cli")
def test_standard_input_is_not_replaced():
    with Path("g.clq").open() as graph:
        run = subprocess.run([*COMMAND, "convert", "-", "g.clq"], stdin=graph, capture_output=True)
    assert run.returncode == 2
    assert b"would overwrite an input" in run.stderr


def test_no_checkpoint_is_replaced_by_that_of_another_run(tmp_path):
    path, options = tmp_path / "h", {"algorithm": "dls", "steps": 100}
    solve(HARD, seed=1, checkpoint=path, **options)
    path.chmod(0o600)
    for seed in (2, 3):
        solve(HARD, seed=seed, checkpoint=path, **options)
    solve(HARD, resume=tmp_path / "h.old", checkpoint=path, steps=200)
    seeds = {one.name: int(read_checkpoint(one)["seed"]) for one in tmp_path.iterdir()}
    assert seeds == {"h": 1, "h.old": 1, "h.old2": 2, "h.old3": 3}
    if os.name == "posix":
        assert {stat.S_IMODE(one.stat().st_mode) for one in tmp_path.iterdir()} == {0o600}


def test_two_runs_at_once_keep_a_checkpoint_each(tmp_path):
    path, options = tmp_path / "h", {"algorithm": "dls", "checkpoint": tmp_path / "h"}

    def run_another(_):
        solve(HARD, seed=2, steps=100, **options)
        raise StopIteration

    solve(HARD, seed=1, progress=run_another, **options)
    saved = [read_checkpoint(one) for one in (path, *sorted(tmp_path.glob("h.old*")))]
    assert [int(one["seed"]) for one in saved if one["state"]][:2] == [2, 1]


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_the_exception_of_a_callback_comes_after_the_save(error, tmp_path):
    seen = []

    def fail_later(now):
        seen.append(now)
        if now.steps > 1000:
            raise error

    with pytest.raises(error):
        solve(HARD, algorithm="dls", progress=fail_later, checkpoint=tmp_path / "h")
    resumed = solve(HARD, resume=tmp_path / "h", steps=1)
    assert resumed.steps >= seen[-1].steps
    assert resumed.size >= seen[-1].size


def test_a_second_interrupt_stops_a_loop_of_searches(caplog):
    def search(interrupt):
        once = [interrupt]
        return solve(
            HARD, algorithm="dls", progress=lambda now: now.steps and once and once.pop()()
        )

    assert search(ctrl_c).stop_reason == "interrupted"
    assert "a second Ctrl-C" in caplog.text
    with pytest.raises(KeyboardInterrupt):
        search(lambda: signal.raise_signal(signal.SIGINT))


@posix_only
@pytest.mark.parametrize(
    ("redirection", "status"),
    [("2>/dev/full", 0), ("2>&-", 0), ("2>&1 >result.json | true", 0), (">&-", 1)],
)
def test_a_stream_that_fails_ends_no_search(redirection, status, tmp_path):
    write(HARD, tmp_path / "g.clq")
    line = f'"$@" run g.clq -a dls --time-limit 1.2 -o best.sol --checkpoint h {redirection}'
    shell = ["bash", "-o", "pipefail", "-c", line, "bash", *COMMAND]
    run = subprocess.run(shell, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (status, False)
    assert read_checkpoint(tmp_path / "h")["state"]["steps"] > 1000
    assert "s cqu" in (tmp_path / "best.sol").read_text()


@posix_only
def test_a_hangup_saves(tmp_path):
    write(HARD, graph := tmp_path / "g.clq")
    flags = ["-a", "dls", "--time-limit", 100, "--checkpoint", tmp_path / "h"]
    with running(graph, *flags, "-o", best := tmp_path / "best.sol") as process:
        wait_until(best.exists, process)
        process.send_signal(signal.SIGHUP)
        status, result, _ = ending_of(process)
    assert (status, result["stop_reason"]) == (129, "interrupted")
    assert read_checkpoint(tmp_path / "h")["state"]["steps"] == result["steps"]


@posix_only
def test_python_shows_warnings_but_not_a_thousand_times():
    program = """
import io, cliquegpu
for at in range(1000):
    graph = cliquegpu.read(io.BytesIO(b"1 2\\n%d %d\\n" % (at + 3, at + 3)))
cliquegpu.solve(graph, checkpoint="/dev/full")
"""
    said = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert 1 <= said.count("self-loop") <= 5
    assert "/dev/full: the last checkpoint was not saved" in said
    assert "read as a list of edges" not in said


@posix_only
def test_an_escape_in_a_name_reaches_no_terminal_and_no_plot(cli):
    pytest.importorskip("matplotlib")
    Path(name := "a\x1b[31m.clq").write_text("p edge 2 2\ne 1 2\ne 1 1\n")
    for words in (
        ["run", name, "--plot", "p.svg"],
        ["info", name],
        ["bench", name, "--runs", 1],
        ["run", name + "x"],
    ):
        assert "\x1b" not in cli(*words).output
    assert ElementTree.parse("p.svg").getroot().tag.endswith("svg")
