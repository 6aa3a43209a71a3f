"""Measures sparse networks and small calls against their targets, and exits with 1 on a miss.

It needs igraph and cliquematch. The machine should be otherwise idle.
"""

import argparse
import itertools
import json
import logging
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import cliquegpu
from cliquegpu.graph.graph import edge_blocks
from harness import COMMAND, Report, peak_megabytes, run

NETWORKS = {"email-Enron.txt.gz": 20, "ca-CondMat.txt": 26}
SECTIONS = ["networks", "scaling", "small"]
PLANTED = 40  # below the core number, so that peeling alone does not settle it
EXPONENT = 2.5  # of the degrees' power law


def seconds_of(call: Callable[[], object], expected: object) -> float:
    started = time.perf_counter()
    answer = call()
    seconds = time.perf_counter() - started
    if answer != expected:
        sys.exit(f"the answer is {answer}, and should be {expected}")
    return seconds


def proved_size(graph: object) -> int | None:
    result = cliquegpu.solve(graph, device="cpu")
    return result.size if result.optimal else None


def measure_network(report: Report, file: Path, size: int) -> None:
    import cliquematch
    import igraph

    command = [*COMMAND, "run", "--device", "cpu", "--json", file]
    run(*command)  # fills the compile cache
    report.add(
        f"{file.name}: whole process, seconds", [run(*command).seconds for _ in range(5)], under=2
    )

    given = cliquegpu.read(file)
    count = given.vertex_count
    edges = np.random.default_rng(1).permutation(count)[np.hstack(list(edge_blocks(given)))].T
    ours, by_igraph = cliquegpu.Graph.from_edges(edges), igraph.Graph(count, edges)
    proved_size(ours)
    times: dict[str, list[float]] = {"cliquegpu": [], "igraph": [], "cliquematch": []}
    from_one, whole_gains = np.ascontiguousarray(edges + 1, np.uint64), []
    for _ in range(5):
        fresh: Any = cliquematch.Graph.from_edgelist(from_one, count)
        times["cliquegpu"].append(seconds_of(lambda: proved_size(ours), size))
        times["igraph"].append(seconds_of(by_igraph.clique_number, size))
        times["cliquematch"].append(seconds_of(lambda: len(fresh.get_max_clique()), size))  # noqa: B023
        theirs = seconds_of(
            lambda: len(cliquematch.Graph.from_edgelist(from_one, count).get_max_clique()), size
        )
        whole_gains.append(
            theirs / seconds_of(lambda: proved_size(cliquegpu.Graph.from_edges(edges)), size)
        )
    report.add(f"{file.name}: from an array, times cliquematch's speed", whole_gains)
    for name, samples in times.items():
        report.add(f"{file.name}: search by {name}, ms", [1000 * one for one in samples])
    for peer in ("igraph", "cliquematch"):
        gains = np.divide(times[peer], times["cliquegpu"]).tolist()
        report.add(f"{file.name}: times faster than {peer}", gains, at_least=1)


def write_power_law(file: Path, vertices: int) -> None:
    """Chung and Lu's model with ten edges for each vertex, and a clique among random vertices."""
    random = np.random.default_rng(1)
    power = (EXPONENT - 1) / (EXPONENT - 2)
    ranks = (vertices * random.random((10 * vertices, 2)) ** power).astype(np.int64)
    planted = list(itertools.combinations(random.choice(vertices, PLANTED, replace=False), 2))
    edges = random.permutation(vertices)[np.vstack([ranks, planted])]
    with file.open("w") as text:
        for block in np.array_split(edges, 100):
            text.write("%d %d\n" * len(block) % tuple(block.ravel().tolist()))


def measure_scaling(report: Report) -> None:
    figures = []
    with tempfile.TemporaryDirectory() as scratch:
        for vertices in (100_000, 1_000_000):
            write_power_law(file := Path(scratch, "network.txt"), vertices)
            command = [*COMMAND, "run", "--device", "cpu", "--time-limit", 60, "--json", file]
            megabytes, finished = peak_megabytes(*command), run(*command)
            result = json.loads(finished.stdout)
            if not result["optimal"] or result["size"] < PLANTED:
                sys.exit(f"no proof, or a wrong one: {result}")
            print(f"{result['edges']:,} edges, {result['search_seconds']:.2f} s of search")
            report.add(
                f"{vertices:,} vertices: read and proved, seconds", [finished.seconds], under=20
            )
            report.add(f"{vertices:,} vertices: peak memory, MB", [megabytes], under=1500)
            figures.append((finished.seconds, megabytes))
    for name, (small, large) in zip(("time", "memory"), zip(*figures, strict=True), strict=True):
        report.add(f"growth of {name} for ten times the size", [large / small], under=13)


def measure_small(report: Report) -> None:
    random, samples = np.random.default_rng(1), []
    for _ in range(500):
        lower = np.tril(random.random((100, 100)) < 0.5, -1)
        matrix = (lower | lower.T).astype(np.int64)
        samples.append(1000 * seconds_of(lambda: cliquegpu.solve(matrix).optimal, True))  # noqa: B023
    report.add("a 100-vertex matrix, ms", samples[1:], under=2)
    print(f"  nine in ten take under {statistics.quantiles(samples, n=10)[-1]:.2f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help=f"holds {' and '.join(NETWORKS)}")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    arguments, report = parser.parse_args(), Report()
    logging.disable()
    if "networks" in arguments.only:
        for name, size in NETWORKS.items():
            measure_network(report, arguments.graphs / name, size)
    if "scaling" in arguments.only:
        measure_scaling(report)
    if "small" in arguments.only:
        measure_small(report)
    sys.exit(bool(report.missed))


if __name__ == "__main__":
    main()
