"""Code is made where it is missing or stale, and only there. Each test has its own package."""

import compileall
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zlib
from pathlib import Path

import grimp
import psutil
import pytest

import cliquegpu_kernels
from cliquegpu.backends.cpu_kernel import target
from cliquegpu_kernels.cpu.machine_code import sources, store
from processes import COMMAND, running, wait_until

NOTICE = "cliquegpu: compiling kernels whose code is missing or older than its source\n"
BOUND_OF_THREE_LONE_VERTICES = """
from cliquegpu.graph.bitmatrix import empty
from cliquegpu.graph.packed import pack_graph
from cliquegpu.bounds.covers import colouring_bound
print(colouring_bound(pack_graph(empty(3), None, False)))
"""


class Copy:
    def __init__(self, folder):
        source, self.folder = Path(cliquegpu_kernels.__file__).parent, folder
        self.package = folder / "tree" / source.name
        shutil.copytree(source, self.package, ignore=shutil.ignore_patterns("__pycache__"))
        self.compiled = self.package / "cpu" / "compiled"
        for module in sources.kernels_by_module():  # it may have been in a cache
            store.write(self.compiled, module, target(), store.find(module, target()))
        self.colouring = self.compiled / target().name / "exact.colouring"
        self.environment = os.environ | {"PYTHONPATH": str(self.package.parent)}
        self.environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(folder / "home"))
        self.environment.pop("NUMBA_CACHE_DIR", None)
        (folder / "graph").write_text("p edge 2 1\ne 1 2\n")

    def edit(self, name, old, new):
        text = (file := self.package / name).read_text()
        assert old in text
        file.write_text(text.replace(old, new))

    def multiply_weights(self):
        self.edit("cpu/primitives/views.py", "return graph.weights", "return 7 * graph.weights")

    def run(self, *command, **environment):
        environment = self.environment | {name: str(one) for name, one in environment.items()}
        finished = subprocess.run(
            command, env=environment, cwd=self.folder, capture_output=True, text=True
        )
        return finished.stdout, finished.stderr

    def bound(self, **environment):
        return self.run(sys.executable, "-B", "-c", BOUND_OF_THREE_LONE_VERTICES, **environment)

    def files(self):
        return {file: file.stat().st_ino for file in self.compiled.rglob("*") if file.is_file()}


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def test_an_edit_to_a_helper_reaches_the_kernel_and_compiles_no_other(copy):
    assert copy.bound() == ("1\n", "")
    before = copy.files()
    copy.multiply_weights()
    assert [copy.bound(), copy.bound()] == [("7\n", NOTICE), ("7\n", "")]
    assert {file for file, _ in copy.files().items() - before.items()} == {copy.colouring}


def test_an_edit_to_what_a_kernel_does_not_import_compiles_nothing(copy):
    copy.edit("cpu/heuristics/dls.py", "@kernel", "# An edit.\n@kernel")
    assert copy.bound() == ("1\n", "")


def test_the_digest_covers_all_that_a_module_and_the_compiler_import(copy, monkeypatch):
    def digests():
        sources._source.cache_clear()
        return {module: sources.digest_of(module) for module in sources.kernels_by_module()}

    imports = grimp.build_graph("cliquegpu_kernels", cache_dir=None)
    compiler = "cliquegpu_kernels.cpu.machine_code.compiler"
    for_all, needs = {compiler, *imports.find_upstream_modules(compiler)}, {}
    for module in sources.kernels_by_module():
        name = f"cliquegpu_kernels.cpu.{module}"
        needs[module] = {name, *imports.find_upstream_modules(name), *for_all}
    monkeypatch.setattr(sources, "PACKAGE", copy.package)
    try:
        before = digests()
        for name in set().union(*needs.values()):
            with (copy.package.parent / f"{name.replace('.', '/')}.py").open("a") as file:
                file.write("\n")
            after = digests()
            changed = {module for module in needs if before[module] != after[module]}
            assert changed >= {module for module in needs if name in needs[module]}, name
            before = after
    finally:
        sources._source.cache_clear()


@pytest.mark.parametrize("damage", [lambda _: b"", lambda old: old[:-40], bytes.swapcase])
def test_a_damaged_file_is_not_read(damage, copy):
    assert store.read(copy.compiled, "exact.colouring", target())
    copy.colouring.write_bytes(damage(copy.colouring.read_bytes()))
    assert store.read(copy.compiled, "exact.colouring", target()) is None


def test_the_users_settings_for_numba_change_nothing(copy):
    before = zlib.decompress(copy.colouring.read_bytes())
    copy.colouring.unlink()
    settings = {"NUMBA_DISABLE_JIT": 1, "NUMBA_OPT": 0, "NUMBA_BOUNDSCHECK": 1}
    assert copy.bound(**settings) == ("1\n", NOTICE)
    assert len(zlib.decompress(copy.colouring.read_bytes())) == pytest.approx(len(before), 0.05)


def test_kernels_run_where_no_folder_can_keep_them(copy):
    shutil.rmtree(copy.compiled)
    for blocked in (copy.compiled, copy.folder / "home"):
        blocked.touch()  # a file stops root too, which permissions would not
    advice = "cliquegpu: set NUMBA_CACHE_DIR to a writable folder to keep the kernels\n"
    assert copy.bound(NUMBA_CACHE_DIR=copy.compiled) == ("1\n", NOTICE + advice)


def test_a_zipped_package_runs_its_code_and_keeps_a_newer_one_at_home(copy):
    def bound():
        archive = shutil.make_archive(copy.folder / "app", "zip", copy.package.parent)
        return copy.bound(PYTHONPATH=archive)

    assert bound() == ("1\n", "")
    copy.multiply_weights()
    assert [bound(), bound()] == [("7\n", NOTICE), ("7\n", "")]
    assert len(list((copy.folder / "home").rglob("exact.colouring"))) == 1


def test_an_application_that_is_packed_without_sources_runs_only_its_own_code(copy):
    store.write(copy.folder / "cliquegpu", "exact.colouring", target(), b"of another version")
    compileall.compile_dir(copy.package, legacy=True, quiet=1)
    for source in copy.package.rglob("*.py"):
        source.unlink()
    assert copy.bound(NUMBA_CACHE_DIR=copy.folder) == ("1\n", "")


def test_the_code_of_a_source_that_is_gone_does_not_run(copy):
    (copy.package / "cpu" / "exact" / "colouring.py").unlink()
    output, said = copy.bound()
    assert (output, "cannot compile the kernels" in said) == ("", True)


def test_doctor_compiles_what_is_stale_into_the_named_folder(copy):
    for name in ("exact/colouring.py", "presolve/subgraphs.py"):
        copy.edit(f"cpu/{name}", "@kernel", "# An edit.\n@kernel")
    cache = copy.folder / "cache"
    for notice in (NOTICE, ""):
        output, said = copy.run(*COMMAND, "doctor", "--compile", "--json", NUMBA_CACHE_DIR=cache)
        assert said == notice
    assert json.loads(output)["cached_kernels"] == sum(
        map(len, sources.kernels_by_module().values())
    )
    kept = sorted(file.name for file in cache.rglob("*") if file.is_file())
    assert kept == ["exact.colouring", "presolve.subgraphs"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("return graph.weights", "return no_such_name.weights", "no_such_name"),
        ("return graph.weights", "return (graph.weights", "SyntaxError"),
        ("return graph.weights", "return len(str(vertex)) * graph.weights", "cannot compile"),
    ],
)
def test_a_source_that_does_not_compile_gets_an_error_and_not_the_old_code(old, new, cause, copy):
    copy.edit("cpu/primitives/views.py", old, new)
    output, said = copy.run(*COMMAND, "run", "-a", "dls", "--device", "cpu", "graph")
    assert said.startswith(f"{NOTICE}cliquegpu: error: cannot compile the kernels: ")
    assert (output, cause in said, "Traceback" in said) == ("", True, False)


@pytest.mark.parametrize("package", ["llvmlite", "numba", "platformdirs"])
def test_a_missing_package_is_named(package, copy):
    copy.multiply_weights()
    code = f"import sys; sys.modules[{package!r}] = None; import cliquegpu_cli.__main__"
    output, said = copy.run(
        sys.executable, "-c", code, "run", "-a", "dls", "--device", "cpu", "graph"
    )
    assert said.endswith(f"the package {package} is missing; pip install {package}\n")
    assert (output, said.count("error"), "Traceback" in said) == ("", 1, False)


def test_ctrl_c_ends_a_compile_and_its_process(copy):
    copy.edit("cpu/exact/explore.py", "@kernel", "__import__('time').sleep(999)\n\n\n@kernel")
    cycle = copy.folder / "cycle"
    cycle.write_text("p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
    with running(cycle, "-a", "exact", env=copy.environment) as process:
        (compiler,) = wait_until(psutil.Process(process.pid).children, process)
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in said, compiler.is_running()) == (130, False, False)
