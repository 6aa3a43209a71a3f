"""Large independent sets: against the peers, on two threads, at scale, and on the known records.

    python benchmarks/large_sets.py GRAPHS [--seed N] [--scale X] [--only SECTION...] [--peer ...]

GRAPHS is the folder that has families.py. Generated graphs are relabelled, and `--scale` changes
their sizes. Each peer is NAME=BINARY, with one of the names anneal, chils, numvc and fastvc.
"""

import argparse
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.sparse

import cliquegpu
import peers
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.anneal import CooledAlone
from cliquegpu.heuristics.sweeps import Sweeps
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.search import Round
from harness import Report, expected_rows, peak_megabytes, relabelled

SECONDS = 10
MOST_FOR_NUMVC = 20_000  # vertices; FastVC takes larger graphs
SHARED = ("reg20-100k", "reg3-1M", "wreg10-50k", "kings500", "labels-200k", "routes-40k")
RECORDS = {
    "MANN_a45": 34265,
    "MANN_a81": 111400,
    "frb50-23-1": 5494,
    "frb53-24-1": 5670,
    "frb56-25-1": 5916,
    "frb59-26-1": 6591,
    "C2000.9": 10999,
    "keller6": 8062,
}
WHOLE_RUN = (
    "import sys, cliquegpu, scipy.sparse;"
    "cliquegpu.solve(scipy.sparse.load_npz(sys.argv[1]), complement=True, device='cpu')"
)
SECTIONS = ["peers", "threads", "counts", "huge", "hard", "records"]


def solve(graph: object, **options: object) -> cliquegpu.Result:
    return cliquegpu.solve(graph, **{"complement": True, "device": "cpu", **options})


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.report, self._arguments = Report(), arguments
        self._families = runpy.run_path(arguments.graphs / "families.py")
        self._random = np.random.default_rng(arguments.seed)

    def peers(self) -> None:
        binaries = dict(one.split("=", 1) for one in self._arguments.peer)
        for name in self._arguments.families or self._families["FAMILIES"]:
            graph, (size, edges, weights) = self._made(name)
            with tempfile.TemporaryDirectory() as folder:
                metis, dimacs = Path(folder, "graph.metis"), Path(folder, "graph.clq")
                self._families["write_metis"](metis, size, edges, weights)
                theirs, is_uniform = {}, graph.weights is None
                if "anneal" in binaries:
                    theirs["anneal.c"] = peers.anneal(
                        binaries["anneal"], metis, is_uniform, SECONDS
                    )
                for mode in ("ILS", "CHILS") * ("chils" in binaries):
                    theirs[mode] = peers.chils(binaries["chils"], metis, mode == "CHILS", SECONDS)
                cover = "numvc" if size <= MOST_FOR_NUMVC else "fastvc"
                if is_uniform and cover in binaries:
                    cliquegpu.write(graph, dimacs)
                    theirs[cover] = peers.numvc(binaries[cover], dimacs, size, size, SECONDS)
            weights = {peer: answer.weight for peer, answer in theirs.items() if answer}
            best = max(weights, key=weights.get)
            ours, quick = (solve(graph, threads=1, time_limit=one).weight for one in (SECONDS, 3))
            label = f"{name}: {ours:,}, and {quick:,} in 3 s; {best} {weights[best]:,}; % ahead"
            self.report.add(label, [100 * (ours / weights[best] - 1)], at_least=0)

    def threads(self) -> None:
        for name in SHARED:
            graph, _ = self._made(name)
            one, two, early = (
                solve(graph, threads=threads, time_limit=seconds).weight
                for threads, seconds in ((1, SECONDS), (2, 0.6 * SECONDS), (2, 1))
            )
            label = f"{name}: two threads in 6 s over one in 10 s, in %"
            self.report.add(label, [100 * (two / one - 1)], at_least=0)
            self.report.add(f"{name}: % short after 1 s", [100 * (1 - early / max(one, two))])

    def counts(self) -> None:
        """The effort that each of 64 threads is given. It needs no cores, as nothing is timed."""
        graph, _ = self._made("reg3-1M")
        conflicts = Conflicts(storage_of(graph), np.ones(graph.vertex_count, np.int64))
        job = Job(conflicts.as_problem(False), Limits(steps=10**9), 1, threads=64)
        search, efforts = CooledAlone(job, conflicts, Sweeps, 1), []
        while not search.steps:
            search.advance(Round(steps_left=10**9, effort=1))
        walker = search._part._walkers[0]
        for _ in range(10 * (len(walker.phases) - 1)):  # a round of the least effort is one phase
            search.advance(Round(steps_left=10**9 - search.steps, effort=1))
            efforts.append(walker.reports[:, 1].copy())
        search.close()
        busy = np.sum(efforts) / 64 / np.max(efforts, axis=1).sum()
        self.report.add("64 threads: mean effort over the busiest's, by phase", [busy])
        totals = np.sum(efforts, axis=0)
        self.report.add(
            "the least of their totals, over the mean", [totals.min() / totals.mean()], at_least=0.5
        )

    def huge(self) -> None:
        rates = []
        for size in (10**6, 10**7):
            ends = self._random.integers(size, size=(2, 3 * size), dtype=np.int32)
            ends = ends[:, ends[0] != ends[1]]
            matrix = scipy.sparse.csr_array((np.ones(ends.shape[1], bool), ends), (size, size))
            matrix, seen = matrix + matrix.T, []
            del ends
            solve(matrix, algorithm="anneal", threads=1, progress=seen.append)
            first, last = next(one for one in seen if one.steps), seen[-1]
            rates.append((last.search_seconds - first.search_seconds) / last.steps)
        started = time.perf_counter()
        result = solve(matrix)
        outside = time.perf_counter() - started - result.search_seconds
        self.report.add("a sweep of 10 million over one of a million", [10 * rates[1] / rates[0]])
        self.report.add("seconds past the limit", [result.search_seconds - SECONDS], under=0.25)
        self.report.add("seconds outside the search", [outside], under=2)
        with tempfile.TemporaryDirectory() as folder:
            scipy.sparse.save_npz(file := Path(folder, "graph.npz"), matrix, compressed=False)
            peak = peak_megabytes(sys.executable, "-c", WHOLE_RUN, file) / 1000
        self.report.add("GB at the peak, with the matrix itself", [peak], under=3)

    def hard(self) -> None:
        folder = self._arguments.graphs / "hard"
        for row in expected_rows(folder):
            graph, known = cliquegpu.read(folder / row["file"]), float(row["weight"])
            is_real = graph.weights is not None and graph.weights.dtype.kind == "f"
            target = known * (1 - 1e-9) if is_real else int(known)
            result = solve(graph, complement=row["problem"] != "clique", target=target)
            self.report.add(
                f"{row['file']}: short of {known:g} by", [known - result.weight], under=known * 1e-8
            )
        road = cliquegpu.read(self._arguments.graphs / "applications" / "road-NY.gr.xz")
        weights = [solve(road, target=131_502).weight for _ in range(10)]
        self.report.add(f"road-NY: {weights}", [weights.count(131_502)], at_least=9)

    def records(self) -> None:
        for name, record in RECORDS.items():
            path = self._arguments.graphs / "benchmark" / f"{name}.clq.b"
            graph = relabelled(path, self._arguments.seed, "mod200")
            weight = solve(graph, complement=False, target=record).weight
            self.report.add(f"{name}, mod200: short of {record} by", [record - weight], under=1)

    def _made(self, name: str) -> tuple[cliquegpu.Graph, tuple[int, np.ndarray, np.ndarray]]:
        family, *sizes = self._families["FAMILIES"][name]
        grown = 2 if family.__name__ in ("formula", "routes") else 1  # these have two sizes
        sizes[:grown] = (int(one * self._arguments.scale) // 2 * 2 for one in sizes[:grown])
        size, edges, weights = family(self._random, *sizes)
        places = self._random.permutation(size)
        edges, weights = places[edges], weights[places.argsort()]
        given = None if (weights == 1).all() else weights
        graph = cliquegpu.Graph.from_edges(edges, vertices=range(size), weights=given)
        return graph, (size, edges, weights)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1.2)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--families", nargs="+", help="for the section peers; by default all")
    parser.add_argument("--peer", nargs="+", default=[], metavar="NAME=BINARY")
    arguments = parser.parse_args()
    if "peers" in arguments.only and not arguments.peer:
        parser.error("the section peers needs --peer")
    bench = Bench(arguments)
    for section in arguments.only:
        getattr(bench, section)()
    return bool(bench.report.missed)


if __name__ == "__main__":
    sys.exit(main())
