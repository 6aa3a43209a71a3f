"""Runs other solvers on a graph. Each gives its answer and its seconds, or None."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists


class Answer(NamedTuple):
    weight: int
    seconds: float


_LIBRARY_RUN = """
import sys, time, {module}
edges = [tuple(map(int, line.split()[1:])) for line in open(sys.argv[1]) if line[0] == "e"]
graph = {module}.Graph(edges)
started = time.perf_counter()
print({call}, time.perf_counter() - started)
"""
_LIBRARY_CALLS = {
    "igraph": "graph.clique_number()",
    "networkx": "networkx.max_weight_clique(graph, None)[1]",
}
_START_SECONDS = 2  # allowed for starting and reading, which the solvers' own times leave out


def momc(binary: Path, graph: Path, limit: float) -> Answer | None:
    found = _search(r"Max_CLQ (\d+) .*? Time ([\d.]+)", limit, binary, graph)
    return found and Answer(int(found[1]), float(found[2]))


def glasgow(binary: Path, graph: Path, limit: float) -> Answer | None:
    found = _search(r"omega = (\d+).*runtime = (\d+)", limit, binary, "--format", "dimacs", graph)
    return found and Answer(int(found[1]), int(found[2]) / 1000)


def cliquer(binary: Path, graph: Path, limit: float) -> Answer | None:
    """It has no fine clock, so this is its whole run less one that stops at the first vertex."""

    def timed(*options: str) -> tuple[re.Match[str] | None, float]:
        started = time.perf_counter()
        found = _search(r"weight=(\d+)", limit, binary, "-q", "-q", *options, graph)
        return found, time.perf_counter() - started

    found, seconds = timed()
    reading = min(timed("--min", "1", "--reorder", "none")[1] for _ in range(3))
    return found and Answer(int(found[1]), max(seconds - reading, 1e-4))


def numvc(binary: Path, complement: Path, vertices: int, target: int, limit: int) -> Answer | None:
    """LibMVC's standalone program, which stops at a cover of the size given."""
    pattern = r"cover size = (\d+).*solveTime = (\d+)ms"
    found = _search(pattern, 2 * limit, binary, complement, vertices - target, limit)
    return found and Answer(vertices - int(found[1]), int(found[2]) / 1000)


def anneal(binary: Path, metis: Path, is_uniform: bool, limit: float) -> Answer | None:
    temperatures = (0.22, 0.1) if is_uniform else (0.25, 0.01)
    found = _search(r"(\d+)", 3 * limit, binary, metis, limit, *temperatures)
    return found and Answer(int(found[1]), limit)


def chils(binary: Path, metis: Path, combines: bool, limit: float) -> Answer | None:
    mode = ("-p", 4, "-s", 0.25) if combines else ("-p", 1)
    found = _search(
        r",\d+,\d+,(\d+),([\d.]+)", 3 * limit, binary, "-g", metis, "-t", limit, "-c", 1, *mode
    )
    return found and Answer(int(found[1]), float(found[2]))


def mc_brb(binary: Path, lists: Lists, limit: float) -> Answer | None:
    with tempfile.TemporaryDirectory() as folder:
        header = [4, lists.vertex_count, len(lists.neighbours)]  # 4 bytes to a number
        np.append(header, lists.degrees).astype(np.int32).tofile(Path(folder, "b_degree.bin"))
        lists.neighbours.tofile(Path(folder, "b_adj.bin"))
        pattern = r".*Clique Size: (\d+).*Total Time: ([\d,]+)"
        found = _search(pattern, limit, binary, "MC-BRB", folder)
    return found and Answer(int(found[1]), int(found[2].replace(",", "")) / 1e6)


def we_got_you_covered(binary: Path, conflicts: Lists, limit: float) -> Answer | None:
    """The size of the set that its cover leaves. It has no clock, so its reading counts."""
    vertices, ends = conflicts.vertex_count, conflicts.entries(np.arange(conflicts.vertex_count))
    edges = (ends[:, ends[0] < ends[1]] + 1).T.tolist()
    text = f"p td {vertices} {len(edges)}\n" + "".join(f"{a} {b}\n" for a, b in edges)
    started = time.perf_counter()
    found = _search(r"s vc \d+ (\d+)", limit, binary, given=text)
    return found and Answer(vertices - int(found[1]), time.perf_counter() - started)


def library(module: str, graph: Path, limit: float) -> Answer | None:
    program = _LIBRARY_RUN.format(module=module, call=_LIBRARY_CALLS[module])
    found = _search(r"(\d+) (\S+)", limit, sys.executable, "-c", program, graph, must_work=True)
    return found and Answer(int(found[1]), float(found[2]))


def _search(
    pattern: str, limit: float, *command: object, must_work: bool = False, given: str | None = None
) -> re.Match[str] | None:
    """MoMC exits with an error when it succeeds, and Cliquer aborts on large weights."""
    try:
        finished = subprocess.run(
            [str(word) for word in command],
            input=given,
            capture_output=True,
            text=True,
            timeout=limit + _START_SECONDS,
            check=must_work,
        )
    except subprocess.TimeoutExpired:
        return None
    return re.search(pattern, finished.stdout, re.DOTALL)
