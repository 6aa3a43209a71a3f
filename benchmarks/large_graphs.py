"""`auto` on large dense graphs and with thousands of walkers, against its targets.

    python benchmarks/large_graphs.py GRAPHS [--release OTHER_PYTHON]

GRAPHS holds the folders `benchmark` and `applications`, each with an `expected.tsv`.
"""

import argparse
import functools
import itertools
import json
import math
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import cliquegpu
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import adjacency_of
from cliquegpu.graph.objects import as_graph
from harness import COMMAND, Report, expected_rows, peak_megabytes, relabelled

RANDOM_GRAPHS = [(4000, 0.5), (20000, 0.5), (20000, 0.9), (50000, 0.9)]
PROOF_SECONDS = 10
HUNTER = """
import json, sys, cliquegpu
for line in sys.stdin:
    file, options = json.loads(line)
    print(cliquegpu.solve(file, **options).search_seconds, flush=True)
"""


@functools.cache
def random_graph(vertices: int, density: float) -> cliquegpu.Graph:
    return gnp(vertices, density, seed=vertices + 1).graph


def consistency_graph(pairs: int, inliers: int) -> np.ndarray:
    """Two pairs of points agree if a rigid motion could map both, within the noise."""
    random = np.random.default_rng(1)
    before, after = random.random((2, pairs, 3))
    chosen = random.permutation(pairs)[:inliers]
    after[chosen] = before[chosen] + random.normal(0, 0.01, (inliers, 3))

    def distances(points: np.ndarray) -> np.ndarray:
        return np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T))

    return (abs(distances(before) - distances(after)) < 0.05) & ~np.eye(pairs, dtype=bool)


def cubic_graph(vertices: int) -> cliquegpu.Graph:
    """A cycle and a random matching."""
    ring, matching = np.arange(vertices), np.random.default_rng(1).permutation(vertices)
    edges = np.vstack([np.column_stack([ring, np.roll(ring, 1)]), matching.reshape(-1, 2)])
    return cliquegpu.Graph.from_edges(edges)


def sizes(arguments: argparse.Namespace, report: Report) -> None:
    for vertices, density in RANDOM_GRAPHS:
        graph, found = random_graph(vertices, density), {"tabu": [], None: [], 4096: []}
        for seed in range(arguments.seeds):
            tabu = cliquegpu.solve(graph, algorithm="tabu", walkers=2, time_limit=3, seed=seed)
            found["tabu"].append(tabu.size)
            for walkers in (None, 4096):
                result = cliquegpu.solve(graph, walkers=walkers, time_limit=5, seed=seed)
                found[walkers].append(result.size)
        name, wanted = f"G({vertices}, {density})", statistics.median(found["tabu"])
        report.add(f"{name}: size by tabu with 2 walkers in 3 s", found["tabu"])
        report.add("  by auto in 5 s", found[None], at_least=wanted)
        report.add("  by auto with 4096 walkers in 5 s", found[4096], at_least=wanted)


def walkers(arguments: argparse.Namespace, report: Report) -> None:
    seconds = {"auto": [], "tabu": []}
    for seed in range(6 * arguments.seeds):
        graph = relabelled(arguments.graphs / "benchmark" / "C2000.9.clq.b", seed)
        for algorithm, count in (("auto", 4096), ("tabu", 2)):
            result = cliquegpu.solve(
                graph, algorithm=algorithm, walkers=count, target=78, time_limit=60, seed=seed
            )
            seconds[algorithm].append(result.search_seconds)
    report.add("C2000.9 to 78: seconds of tabu with 2 walkers", seconds["tabu"])
    limit = round(1.5 * statistics.median(seconds["tabu"]), 3)
    report.add("  of auto with 4096 walkers", seconds["auto"], under=limit)


def hunt(arguments: argparse.Namespace, report: Report) -> None:
    if not arguments.release:
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-P", "-c", HUNTER], **pipes) as ours,
        subprocess.Popen([arguments.release, "-P", "-c", HUNTER], **pipes) as theirs,
    ):
        seconds, file = {ours: [], theirs: []}, str(arguments.folder / "graph.b")
        for seed in range(6 * arguments.seeds):
            graph = relabelled(arguments.graphs / "benchmark" / "C2000.9.clq.b", seed)
            cliquegpu.write(graph, file)
            for side in seconds:
                options = {"target": 79, "time_limit": arguments.hunt_seconds, "seed": seed}
                print(json.dumps([file, options]), file=side.stdin, flush=True)
                seconds[side].append(float(side.stdout.readline()))
    report.add("C2000.9 to 79: seconds of the release", seconds[theirs])
    report.add("  ours", seconds[ours], under=round(statistics.median(seconds[theirs]) / 3, 3))
    for name, side in (("the release's", theirs), ("our", ours)):
        hits = sum(one < arguments.hunt_seconds for one in seconds[side])
        report.add(
            f"  {name} seconds for a hit, over {hits} hits", [sum(seconds[side]) / max(hits, 1)]
        )


def record(arguments: argparse.Namespace, report: Report) -> None:
    """Time counts as the processor's time over two, so other work takes little from it."""
    hits, started = [], time.process_time()
    for seed in itertools.count():
        left = arguments.record_seconds - (time.process_time() - started) / 2
        if left <= 1:
            break
        graph = relabelled(arguments.graphs / "benchmark" / "C2000.9.clq.b", seed)
        result = cliquegpu.solve(graph, threads=2, target=80, time_limit=min(left, 600), seed=seed)
        print(f"seed {seed}: {result.size} after {result.seconds_to_best:.0f} s", flush=True)
        hits.append(result.size >= 80)
    report.add(f"C2000.9 to 80: hits in {arguments.record_seconds:.0f} s", [sum(hits)])
    report.add("  seconds for a hit", [arguments.record_seconds / max(sum(hits), 1e-9)], under=600)


def proofs(arguments: argparse.Namespace, report: Report) -> None:
    graphs = {"consistency": lambda _: consistency_graph(5000, 500)}
    for folder in ("benchmark", "applications"):
        for row in expected_rows(arguments.graphs / folder):
            name = row.get("file") or f"{row['graph']}.clq.b"
            if row.get("problem", "clique") == "clique":
                graphs[name] = functools.partial(relabelled, arguments.graphs / folder / name)
    shares = {}
    for name, make in graphs.items():
        if arguments.skip and re.match(arguments.skip, name):
            continue
        seconds = {"exact": [], "auto": []}
        for seed in range(3):
            graph = make(seed)
            exact = cliquegpu.solve(graph, algorithm="exact", time_limit=PROOF_SECONDS, seed=seed)
            if not exact.optimal:
                break
            seconds["exact"].append(exact.search_seconds)
            auto = cliquegpu.solve(graph, time_limit=4 * PROOF_SECONDS, seed=seed)
            seconds["auto"].append(auto.search_seconds)
        else:
            exact, auto = map(statistics.median, seconds.values())
            shares[name] = auto / (2 * exact + 0.1)
            if shares[name] > 0.75:
                print(f"{name}: exact {exact:.3g} s, auto {auto:.3g} s", flush=True)
    report.add(f"{len(shares)} proofs: auto's time over the allowed", [*shares.values()])
    report.add("  the worst", [max(shares.values())], under=1)


def reading(arguments: argparse.Namespace, report: Report) -> None:
    def timed(call) -> list[float]:
        times = []
        for _ in range(5):
            started = time.perf_counter()
            call()
            times.append(time.perf_counter() - started)
        return times

    file = arguments.folder / "graph.b"
    cliquegpu.write(graph := random_graph(20000, 0.5), file)
    report.add(
        "20,000 vertices: seconds from binary DIMACS",
        timed(lambda: cliquegpu.read(file)),
        under=0.5,
    )
    flags = bitmatrix.unpack(adjacency_of(graph), graph.vertex_count)
    for kind in (bool, np.int8, np.float64):
        convert = functools.partial(as_graph, flags.astype(kind), None)
        report.add(f"  from a matrix of {kind.__name__}", timed(convert), under=1)
    cliquegpu.write(random_graph(50000, 0.9), file)
    report.add("50,000 vertices: seconds from binary DIMACS", timed(lambda: cliquegpu.read(file)))
    peak = peak_megabytes(*COMMAND, "run", file, "--walkers", 4096)
    report.add("  peak megabytes of a run with 4096 walkers", [peak], under=2000)


def stopping(_: argparse.Namespace, report: Report) -> None:
    cases = {f"G{shape}": (random_graph(*shape), {}) for shape in [*RANDOM_GRAPHS, (20000, 0.9998)]}
    cases["consistency"] = as_graph(consistency_graph(5000, 500), None), {}
    cases["cubic, 3,000"] = cubic_graph(3000), {"complement": True}
    for name, (graph, options) in cases.items():
        for algorithm in ("auto", "exact"):
            solve = functools.partial(cliquegpu.solve, graph, algorithm=algorithm, **options)
            solve(time_limit=0.1)
            late = []
            for seconds in (1, 1.7, 3.1):
                started = time.perf_counter()
                solve(time_limit=seconds)
                late.append(time.perf_counter() - started - seconds)
            late += [delay_of_ctrl_c(solve, seconds) for seconds in (0.2, 0.6, 2.3)]
            report.add(f"{name}, {algorithm}: most seconds late", [max(*late, 0)], under=0.25)


def delay_of_ctrl_c(solve, seconds: float) -> float:
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    try:
        timer.start()
        solve(time_limit=math.inf)
        timer.cancel()
    except KeyboardInterrupt:  # the search had not begun
        pass
    return time.perf_counter() - started - seconds


SECTIONS = {one.__name__: one for one in (sizes, walkers, hunt, record, proofs, reading, stopping)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--release", help="the Python of another installation, for the hunt")
    parser.add_argument("--hunt-seconds", type=float, default=60)
    parser.add_argument("--record-seconds", type=float, default=3600)
    parser.add_argument("--seeds", type=int, default=5, help="six times as many on C2000.9")
    parser.add_argument("--skip", help="a pattern for graphs that exact is known not to prove")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    arguments, report = parser.parse_args(), Report()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    with tempfile.TemporaryDirectory() as folder:
        arguments.folder = Path(folder)
        for name in arguments.only:
            SECTIONS[name](arguments, report)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
