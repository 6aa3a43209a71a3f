"""Sides that use a new installation of this clone, for a user whose home cannot be written."""

import atexit
import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.record import ROOT
from benchmarks.sides import Run, Side
from cliquegpu.api.algorithms import ALGORITHMS

_RUN = "run --device cpu --time-limit 1"
_ROUTES = {
    "gnp 300 0.7": [
        *(f"{_RUN} -a {name}" for name in ALGORITHMS),
        f"{_RUN} --weights mod200",
        f"{_RUN} --edge-weights mod200",
        f"{_RUN} --each",
        "list --top 3",
        "list --size 4 --count",
    ],
    "gnp 20000 0.0004": [
        _RUN,
        *(f"{_RUN} --complement -a {name}" for name in ("auto", "exact", "anneal", "dls")),
        f"{_RUN} --complement --weights mod200",
    ],
    "rb 30": [_RUN],
}


class _Installed(NamedTuple):
    programs: Path
    seconds: float


@functools.cache
def _installed() -> _Installed:
    atexit.register(shutil.rmtree, folder := Path(tempfile.mkdtemp()))
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    started = time.perf_counter()
    subprocess.run([folder / "bin" / "pip", "install", ROOT], check=True, capture_output=True)
    return _Installed(folder / "bin", time.perf_counter() - started)


def _run(program: str, *words: object, **variables: str) -> tuple[float, str, str]:
    """Its seconds, its output and what it said."""
    command = [_installed().programs / program, *map(str, words)]
    environment = {"HOME": os.devnull, "PATH": os.defpath, **variables}
    started = time.perf_counter()
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return time.perf_counter() - started, ended.stdout, ended.stderr


def installing(_: Run) -> dict[str, float]:
    return {"seconds": _installed().seconds}


def importing_numpy(_: Run) -> dict[str, float]:
    return {"seconds": _run("python", "-c", "import numpy")[0]}


def whole_command(words: str, without_search: bool = False) -> Side:
    """GRAPH among the words stands for a file of the graph."""

    def side(run: Run) -> dict[str, float]:
        given = [run.instance.dimacs if one == "GRAPH" else one for one in words.split()]
        seconds, output, _ = _run("cliquegpu", *given, *["--json"] * without_search)
        return {
            "seconds": seconds - (json.loads(output)["search_seconds"] if without_search else 0)
        }

    return side


def routes_that_compile(_: Run) -> dict[str, float]:
    """Or that import numba."""
    count, graph = 0, _installed().programs.parent / "graph.clq"
    for recipe, commands in _ROUTES.items():
        _run("cliquegpu", "generate", *recipe.split(), "--seed", 1, "-o", graph)
        for command in commands:
            said = _run("cliquegpu", *command.split(), graph, PYTHONPROFILEIMPORTTIME="1")[2]
            count += "compiling kernels" in said or " numba" in said
    return {"commands": count}
