"""Measures `auto` against its targets and against NuMVC, and exits with 1 on a miss.

The machine should be otherwise idle. Each seed also relabels the graph.
"""

import argparse
import math
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import cliquegpu
import peers
from cliquegpu.formats.solution import write_solution
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import adjacency_of
from harness import Report, expected_rows, relabelled

# Sizes, and the median seconds allowed. Any other graph has 2 s to reach its best known.
TARGETS = {
    "C2000.9": [(78, 3), (79, 20)],
    "keller6": [(59, 1)],
    **{f"brock800_{n}": [(22 + n, 15)] for n in (1, 2, 3, 4)},
    "MANN_a45": [(345, 20)],
    "MANN_a81": [(1098, 10), (1100, None)],
    "frb45-21-1": [(45, 2)],
    **{f"frb{50 + 3 * n}-{23 + n}-1": [(49 + 3 * n, 10)] for n in range(4)},
}
AGAINST_NUMVC = {
    "C1000.9": 68,
    "keller6": 59,
    "frb45-21-1": 45,
    "C2000.9": 78,
    "MANN_a45": 345,
    "brock800_4": 26,
}
MOD200_GOALS = {"C500.9": 6955, "C1000.9": 9254, "C2000.9": 10999, "keller6": 8062}
RECORDS = ["MANN_a81", "frb59-26-1", "C2000.9"]
SECTIONS = ["targets", "walkers", "numvc", "weighted", "proofs", "records"]
NUMVC_LIMIT = 20


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.report, self._arguments = Report(), arguments
        self._known = {row["graph"]: row for row in expected_rows(arguments.graphs / "benchmark")}

    def targets(self) -> None:
        for name, goals in TARGETS.items():
            for size, allowed in goals:
                seconds = self._seconds_to(self._path(name), size, 3 * (allowed or 10))
                self.report.add(f"{name}: seconds to {size}", seconds, under=allowed)
        self._report_slowest(
            "best known",
            {
                name: self._seconds_to(self._path(name), int(row["best_known"]), 6)
                for name, row in self._known.items()
                if name not in TARGETS
            },
        )

    def walkers(self) -> None:
        seconds = self._seconds_to(self._path("C2000.9"), 78, 10, walkers=4096)
        self.report.add("C2000.9: seconds to 78 with 4096 walkers", seconds, under=10)
        print(f"  {sum(map(math.isfinite, seconds))} of {len(seconds)} seeds reach it in 10 s")

    def numvc(self) -> None:
        gains = []
        for name, size in AGAINST_NUMVC.items():
            ours, theirs = [], []
            for seed in range(1, 4):
                graph = relabelled(self._path(name), seed)
                result = _solve(graph, threads=1, seed=seed, target=size, time_limit=NUMVC_LIMIT)
                ours.append(result.seconds_to_best if result.size >= size else NUMVC_LIMIT)
                theirs.append(self._numvc_seconds(graph, size))
            self.report.add(f"{name}: seconds to {size} on one thread", ours)
            self.report.add(f"{name}: NuMVC", theirs)
            gains.append(statistics.median(theirs) / statistics.median(ours))
        gain = statistics.geometric_mean(gains)
        self.report.add("times faster than NuMVC, geometric mean", [gain], at_least=5)

    def weighted(self) -> None:
        folder = self._arguments.graphs / "weighted"
        seconds = {
            row["file"]: self._seconds_to(folder / row["file"], int(row["optimum_weight"]), 6)
            for row in expected_rows(folder)
        }
        for name, row in self._known.items():
            if optimum := row["mod200_optimum"]:
                seconds[name] = self._seconds_to(self._path(name), int(optimum), 6, "mod200")
        self._report_slowest("weighted optimum", seconds)
        for name, weight in MOD200_GOALS.items():
            samples = self._seconds_to(self._path(name), weight, 60, "mod200", seeds=5)
            self.report.add(f"{name}, mod200: seconds to {weight}", samples, under=60)

    def proofs(self) -> None:
        seconds = {}
        for name, row in self._known.items():
            for weights in ("none", "mod200") if row["mod200_optimum"] else ("none",):
                graph = relabelled(self._path(name), 1, weights)
                exact = _solve(graph, algorithm="exact", time_limit=1)
                if exact.optimal and exact.search_seconds < 1:
                    auto = _solve(graph)
                    seconds[name, weights] = auto.search_seconds if auto.optimal else math.inf
        slowest = max(seconds, key=seconds.__getitem__)
        label = f"slowest of {len(seconds)} short proofs: {', '.join(slowest)}"
        self.report.add(label, [seconds[slowest]], under=3)

    def records(self) -> None:
        """On the graphs as published, so that the saved cliques can be verified against them."""
        for name in RECORDS:
            graph, best = cliquegpu.read(self._path(name)), int(self._known[name]["best_known"])
            result = _solve(graph, target=best, time_limit=1200, seed=self._arguments.seed)
            write_solution(vars(result), f"{name}.sol")
            print(f"{name}: {result.size} of {best} by {result.strategy}, seed {result.seed},")
            print(f"  after {result.seconds_to_best:.1f} s: {result.clique}", flush=True)

    def _path(self, name: str) -> Path:
        return self._arguments.graphs / "benchmark" / f"{name}.clq.b"

    def _seconds_to(
        self,
        path: Path,
        target: int,
        limit: float,
        weights: str | None = None,
        seeds: int = 10,
        **options: Any,
    ) -> list[float]:
        results = [
            _solve(
                relabelled(path, seed, weights),
                seed=seed,
                target=target,
                time_limit=limit,
                **options,
            )
            for seed in range(1, seeds + 1)
        ]
        return [one.seconds_to_best if one.weight >= target else math.inf for one in results]

    def _report_slowest(self, what: str, seconds: dict[str, list[float]]) -> None:
        name = max(seconds, key=lambda name: statistics.median(seconds[name]))
        self.report.add(f"{what}, slowest of {len(seconds)}: {name}", seconds[name], under=2)

    def _numvc_seconds(self, graph: cliquegpu.Graph, size: int) -> float:
        vertices = graph.vertex_count
        non_neighbours = ~bitmatrix.unpack(adjacency_of(graph), vertices)
        complement = bitmatrix.empty(vertices)
        bitmatrix.add_edges(complement, np.array(non_neighbours.nonzero()))
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "complement.clq")
            cliquegpu.write(cliquegpu.Graph(complement), file)
            answer = peers.numvc(self._arguments.numvc, file, vertices, size, NUMVC_LIMIT)
        if answer is None:
            sys.exit("NuMVC gave no answer")
        return answer.seconds if answer.weight >= size else NUMVC_LIMIT


def _solve(graph: cliquegpu.Graph, **options: Any) -> cliquegpu.Result:
    return cliquegpu.solve(graph, **{"device": "cpu", "threads": 2, **options})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="holds benchmark/ and weighted/")
    parser.add_argument("--numvc", type=Path, metavar="BINARY")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--seed", type=int, default=1, help="of the hunt for records")
    arguments = parser.parse_args()
    if "numvc" in arguments.only and not arguments.numvc:
        parser.error("the section numvc needs --numvc")
    bench = Bench(arguments)
    for section in arguments.only:
        getattr(bench, section)()
    sys.exit(bool(bench.report.missed))


if __name__ == "__main__":
    main()
