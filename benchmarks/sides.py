"""cliquegpu as a side of a comparison. A side takes a `Run`, and returns its figures by name."""

import atexit
import contextlib
import functools
import json
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks import solver
from benchmarks.graphs import AbsentError, Instance
from cliquegpu import InputError

# A child inherits its parent's peak of memory, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - started, peak / 1e6 * (1 if sys.platform == "darwin" else 1024))
"""


class Run(NamedTuple):
    instance: Instance
    options: dict
    """Those of `solve`. A peer heeds the time limit, and the target or the steps if it can."""
    peers: Mapping[str, str]
    python: str | None = None
    """The installation to use, in a process of its own. By default this one."""

    def peer(self, name: str) -> str:
        if name not in self.peers:
            raise AbsentError(f"no --peer {name}=PATH was given")
        return self.peers[name]


Side = Callable[[Run], dict[str, float]]


class Solve:
    def __init__(self, **options: object) -> None:
        self._options = options

    def __call__(self, run: Run) -> dict[str, float]:
        instance = run.instance
        options = {"seed": instance.seed, **run.options, **self._options}
        options |= {"complement": instance.complement}
        options |= {"edge_weights": "file"} if instance.has_edge_weights else {}
        if run.python:
            return _ask(_server(run.python), [str(instance.arrays), options])
        try:
            return solver.figures(instance.graph, options)
        except InputError as error:  # as when there is no GPU
            raise AbsentError(str(error)) from error

    def warm_up(self, run: Run) -> None:
        self(run)


class Command:
    """A whole process. GRAPH, EDGES or TABLE among the words stands for a file of the graph."""

    def __init__(self, words: str) -> None:
        self._words = words.split()

    def __call__(self, run: Run) -> dict[str, float]:
        files = {"GRAPH": "dimacs", "EDGES": "edge_list", "TABLE": "named_table"}
        words = [getattr(run.instance, files[one]) if one in files else one for one in self._words]
        command = [run.python or sys.executable, "-P", "-m", "cliquegpu_cli", *words]
        output = subprocess.check_output([sys.executable, "-c", _MEASURE, *command])
        return dict(zip(("seconds", "megabytes"), map(float, output.split()), strict=True))


class Printed:
    """Figures from a paper."""

    def __init__(self, **figures: float) -> None:
        self._figures = figures

    def __call__(self, run: Run) -> dict[str, float]:
        return self._figures


def on_local_cluster(run: Run) -> dict[str, float]:
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        return Solve(client=client)(run)


@functools.cache
def _server(python: str) -> subprocess.Popen:
    command, pipe = [python, "-P", Path(solver.__file__)], subprocess.PIPE
    atexit.register((resources := contextlib.ExitStack()).close)
    return resources.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True))


def _ask(server: subprocess.Popen, request: list) -> dict[str, float]:
    print(json.dumps(request), file=server.stdin, flush=True)
    if not (line := server.stdout.readline()):
        sys.exit(f"{server.args[0]} could not run cliquegpu")
    if "absent" in (answer := json.loads(line)):
        raise AbsentError(answer["absent"])
    return answer
