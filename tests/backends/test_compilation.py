"""Compiling and caching."""

import errno
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cliquegpu_kernels


def python(*arguments, **environment):
    finished = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished


def test_kernels_match_the_oracle_without_any_cpu_extension():
    tests = Path(__file__).parents[1] / "heuristics" / "test_dls.py"
    finished = python(
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "-k",
        "boundaries or merge",
        tests,
        NUMBA_CPU_NAME="generic",
    )
    assert " passed" in finished.stdout


def test_one_announced_compile_serves_every_graph(tmp_path):
    def run(content, *options):
        (tmp_path / "graph").write_text(content)
        command = [
            "-m",
            "cliquegpu_cli",
            "run",
            tmp_path / "graph",
            "--steps",
            500,
            "--device",
            "cpu",
            *options,
        ]
        return python(*command, NUMBA_CACHE_DIR=tmp_path / "cache").stderr

    def cached():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nb?")}

    assert run("p edge 3 1\ne 1 2\n", "-a", "dls").count("compiling") == 1
    after_first = cached()
    odd_cycle = "".join(f"e {v} {v % 2001 + 1}\n" for v in range(1, 2002))
    weights = ["--weights", "mod200", "-a", "dls", "-p", "penalty_delay=2"]
    assert "compiling" not in run(f"p edge 2001 2001\n{odd_cycle}", *weights)
    assert cached() == after_first != {}


BOUND_OF_THREE_LONE_VERTICES = """
from cliquegpu.graph.bitmatrix import empty
from cliquegpu.graph.packed import pack_graph
from cliquegpu.bounds.colouring import colouring_bound
print(colouring_bound(pack_graph(empty(3), None, False)))
"""


def copy_of_kernels(folder):
    source = Path(cliquegpu_kernels.__file__).parent
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(source, folder / source.name, ignore=ignore)


def test_an_edit_to_a_helper_in_another_file_reaches_the_kernel(tmp_path):
    views = copy_of_kernels(tmp_path) / "cpu" / "primitives" / "views.py"
    assert python("-c", BOUND_OF_THREE_LONE_VERTICES, PYTHONPATH=tmp_path).stdout == "1\n"
    views.write_text(views.read_text().replace("return graph.weights", "return 7 * graph.weights"))
    assert python("-c", BOUND_OF_THREE_LONE_VERTICES, PYTHONPATH=tmp_path).stdout == "7\n"


def test_kernels_run_where_no_cache_folder_can_be_made(tmp_path):
    blocked = copy_of_kernels(tmp_path) / "__pycache__"
    blocked.touch()  # a file stops root too, which permissions would not
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    finished = python("-c", BOUND_OF_THREE_LONE_VERTICES, PYTHONPATH=tmp_path, **folders)
    assert finished.stdout == "1\n"
    assert not list(tmp_path.rglob("*.nbc"))


def test_an_upgrade_of_a_zipped_install_compiles_again(tmp_path):
    views = copy_of_kernels(tmp_path / "tree") / "cpu" / "primitives" / "views.py"
    places = {"PYTHONPATH": tmp_path / "app.zip", "NUMBA_CACHE_DIR": tmp_path / "cache"}
    source = views.read_text()
    for factor in (1, 7):
        views.write_text(source.replace("return graph.weights", f"return {factor} * graph.weights"))
        shutil.make_archive(tmp_path / "app", "zip", tmp_path / "tree")
        assert python("-c", BOUND_OF_THREE_LONE_VERTICES, **places).stdout == f"{factor}\n"
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


def test_any_file_of_the_kernels_is_in_the_digest(tmp_path, monkeypatch):
    from cliquegpu_kernels.cpu import cache

    monkeypatch.setattr(cache, "_PACKAGE", copy_of_kernels(tmp_path))
    digests = {cache.source_digest.__wrapped__()}
    for count, file in enumerate(cache._PACKAGE.rglob("*.py"), 2):
        file.write_text(file.read_text() + "\n")
        digests.add(cache.source_digest.__wrapped__())
        assert len(digests) == count, file


def cached_kernel(folder, monkeypatch):
    """As a new process would make it."""
    from cliquegpu_kernels.cpu.jit import kernel

    monkeypatch.setattr("numba.config.CACHE_DIR", str(folder))
    return kernel(doubled)


def doubled(number):
    return 2 * number


@pytest.mark.parametrize("damage", [lambda _: b"", lambda old: old[:-40], bytes.swapcase])
def test_a_damaged_cache_file_is_replaced(damage, tmp_path, monkeypatch):
    cached_kernel(tmp_path, monkeypatch)(1)
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    for hits in (0, 1):
        function = cached_kernel(tmp_path, monkeypatch)
        assert function(21) == 42
        assert function.stats.cache_hits.total() == hits


def test_a_full_quota_costs_a_warning_only(tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert cached_kernel(tmp_path, monkeypatch)(21) == 42
    assert "Disk quota exceeded" in caplog.text


@pytest.mark.parametrize("is_any_writable", [False, True])
def test_a_cache_that_cannot_be_written_is_still_read(is_any_writable, tmp_path, monkeypatch):
    from cliquegpu_kernels.cpu import cache

    cached_kernel(tmp_path, monkeypatch)(1)
    monkeypatch.setattr(cache, "_folders", cache._folders.__wrapped__)
    monkeypatch.setattr(
        cache, "_takes_files", lambda one: is_any_writable and tmp_path not in one.parents
    )
    function = cached_kernel(tmp_path, monkeypatch)
    assert (function(21), function.stats.cache_hits.total()) == (42, 1)


def test_no_cache_path_is_longer_than_those_that_pip_makes(tmp_path, monkeypatch):
    from cliquegpu_kernels.cpu import cache

    monkeypatch.setattr(doubled, "__qualname__", "a_very_long_name" * 5)
    cached_kernel(tmp_path, monkeypatch)(1)
    (file,) = tmp_path.rglob("*.nbc")
    compiled = (Path(importlib.util.cache_from_source(one)) for one in cache._PACKAGE.rglob("*.py"))
    assert len(str(cache._PACKAGE / "__pycache__" / file.name)) <= max(
        len(str(one)) for one in compiled
    )


@pytest.mark.parametrize(
    ("change", "environment", "status", "line"),
    [
        ("pass", {"NUMBA_DISABLE_JIT": "1"}, 1, "NUMBA_DISABLE_JIT is set"),
        (
            "del numba.core.dispatcher._DispatcherBase.get_call_template",
            {},
            1,
            "pip install 'numba",
        ),
        ("del numba.core.compiler.CompileResult._reduce", {}, 0, "cannot be kept"),
    ],
)
def test_another_numba_gives_a_search_or_one_line(change, environment, status, line, tmp_path):
    (tmp_path / "graph").write_text("p edge 2 1\ne 1 2\n")
    code = f"import numba; {change}; from cliquegpu_cli.main import main; main()"
    finished = subprocess.run(
        [sys.executable, "-c", code, "run", "-a", "dls", "--device", "cpu", tmp_path / "graph"],
        env=os.environ | environment | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (finished.returncode, "size: 2" in finished.stdout) == (status, not status)
    assert line in finished.stderr.splitlines()[-1]
    assert "Traceback" not in finished.stderr


@pytest.mark.parametrize(
    ("package", "words"),
    [(one, "run -a dls --device cpu graph") for one in ("platformdirs", "llvmlite", "numba")]
    + [("filelock", "doctor --compile")],
)
def test_a_missing_package_is_named(package, words, tmp_path):
    (tmp_path / "graph").write_text("p edge 2 1\ne 1 2\n")
    (tmp_path / f"{package}.py").write_text(f"raise ModuleNotFoundError(name={package!r})")
    command = [sys.executable, "-m", "cliquegpu_cli", *words.split()]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    message = f"cliquegpu: error: the package {package} is missing; pip install {package}\n"
    assert (finished.returncode, finished.stderr) == (1, message)


def test_processors_and_argument_types_share_no_cache_file(tmp_path, monkeypatch):
    for name, features in [("skylake", "+avx2"), ("znver3", "+avx2"), ("znver3", "-avx2")]:
        monkeypatch.setattr(
            "numba.core.codegen.CPUCodegen.magic_tuple", lambda _, own=(name, features): own
        )
        function = cached_kernel(tmp_path, monkeypatch)
        assert (function(1), function(1.5)) == (2, 3)
    assert len(list(tmp_path.rglob("*.nbc"))) == 6
