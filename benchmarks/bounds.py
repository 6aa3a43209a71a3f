"""Bounds and proofs on large graphs, with no option.

    python benchmarks/bounds.py ../shared/graphs [--pace FOLDER] [--mc-brb BINARY] [--only ...]

FOLDER holds the files vc-exact_*.gr of PACE 2019. The families are made with other seeds and sizes
than those of PEERS.md, and relabelled.
"""

import argparse
import runpy
import sys
from pathlib import Path

import igraph
import numpy as np
from scipy import optimize, sparse

import cliquegpu
import peers
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import lists_of
from harness import Report, expected_rows

SECTIONS = ["hard", "pace", "families", "roots"]
AGAINST_ALL_CLIQUES = [
    ("kings", 120),
    ("disks", 12_000, 20),
    ("disks", 5000, 30, 200),
    ("labels", 2000, 2),
]
MOST_GAPS = {("kings", 520): 2.5, ("disks", 55_000, 20): 5, ("labels", 45_000, 2): None}


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.report, self._arguments = Report(), arguments
        self._families = runpy.run_path(arguments.graphs / "families.py")
        self._random = np.random.default_rng(arguments.seed)

    def hard(self) -> None:
        folder, held = self._arguments.graphs / "hard", []
        for row in expected_rows(folder):
            result = self._solve(folder / row["file"], complement=row["problem"] != "clique")
            reached = result.weight >= float(row["weight"]) * (1 - 1e-7)
            bounded = bool(row["bound"]) and result.upper_bound <= float(row["bound"])
            held.append({"prove": result.optimal, "bound": bounded, "reach": reached}[row["must"]])
            print(
                f"{row['file']}: {'holds' if held[-1] else 'FAILS'}, {_describe(result)}",
                flush=True,
            )
        self.report.add("rows of hard/ that hold", [sum(held)], at_least=len(held))

    def pace(self) -> None:
        proved = []
        for path in sorted(self._arguments.pace.glob(f"vc-exact_??[{self._arguments.digits}].gr")):
            proved.append((result := self._solve(path)).optimal)
            if result.search_seconds > 1:
                print(f"{path.name}: {_describe(result)}", flush=True)
        self.report.add(f"of {len(proved)} graphs of PACE, proved", [sum(proved)], at_least=93)

    def families(self) -> None:
        for case in AGAINST_ALL_CLIQUES:
            size, edges, weights = made = self._families[case[0]](self._random, *case[1:])
            bound = _linear_bound(weights, igraph.Graph(size, edges).maximal_cliques())
            excess = 100 * (self._solve(self._relabelled(*made)).upper_bound / bound - 1)
            self.report.add(f"{case}: % above the LP of all cliques", [excess], under=0.5)
        for case, most in MOST_GAPS.items():
            result = self._solve(
                self._relabelled(*self._families[case[0]](self._random, *case[1:]))
            )
            gap = 100 * (1 - result.weight / result.upper_bound)
            self.report.add(f"{case}: gap in %", [gap], under=most)
        for routes, loads in ((7000, 650), (36_000, 2400)):
            rows, weights = _routes(self._random, routes, loads)
            edges = [np.array(row)[np.transpose(np.triu_indices(len(row), 1))] for row in rows]
            result = self._solve(self._relabelled(routes, np.vstack(edges), weights))
            excess = 100 * (result.upper_bound / _linear_bound(weights, rows) - 1)
            self.report.add(f"{routes} routes: % above the LP of the loads", [excess], under=1e-6)

    def roots(self) -> None:
        thin, dense = (
            gnp(*one, seed=self._arguments.seed).graph for one in ((20_000, 0.02), (10_000, 0.1))
        )
        result = self._solve(thin, complement=False, threads=1)
        print(f"G(20000, 0.02) on one thread: {_describe(result)}")
        if binary := self._arguments.mc_brb:
            theirs = peers.mc_brb(binary, lists_of(thin, complement=False), 120)
            ratio = result.search_seconds / theirs.seconds if result.optimal else np.inf
            self.report.add(f"  over MC-BRB's {theirs.seconds:.1f} s", [ratio], under=0.25)
        result = self._solve(dense, complement=False, time_limit=30)
        self.report.add("G(10000, 0.1): seconds to prove", [result.search_seconds], under=20)

    def _solve(self, graph: object, **options: object) -> cliquegpu.Result:
        return cliquegpu.solve(graph, **{"complement": True, "device": "cpu", **options})

    def _relabelled(self, size: int, edges: np.ndarray, weights: np.ndarray) -> cliquegpu.Graph:
        places = self._random.permutation(size)
        return cliquegpu.Graph.from_edges(
            places[edges], vertices=range(size), weights=weights[places.argsort()]
        )


def _routes(random: np.random.Generator, count: int, loads: int) -> tuple[list, np.ndarray]:
    """Like the family of that name, which does not tell its loads. Returns each load's routes."""
    rows, prices, weights = [[] for _ in range(loads)], random.integers(500, 1500, loads), []
    for route in range(count):
        near = random.integers(loads) + random.choice(loads // 20, random.integers(2, 6), False)
        for load in near % loads:
            rows[load].append(route)
        weights.append(int(prices[near % loads].sum() * random.uniform(0.7, 1)))
    return [row for row in rows if row], np.array(weights)


def _linear_bound(weights: np.ndarray, rows: list) -> float:
    owners = np.arange(len(rows)).repeat([len(row) for row in rows])
    entries = np.ones(len(owners)), (owners, np.concatenate(rows))
    matrix = sparse.coo_array(entries, (len(rows), len(weights)))
    return -optimize.linprog(
        -weights, matrix, np.ones(len(rows)), bounds=(0, 1), method="highs-ipm"
    ).fun


def _describe(result: cliquegpu.Result) -> str:
    return f"{result.weight} of at most {result.upper_bound}, in {result.search_seconds:.1f} s"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--pace", type=Path)
    parser.add_argument("--digits", default="13579", help="that the numbers of its graphs end in")
    parser.add_argument("--mc-brb", type=Path)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    arguments = parser.parse_args()
    bench = Bench(arguments)
    for section in arguments.only:
        if section == "pace" and not arguments.pace:
            print("PACE is left out, since no folder was given")
        else:
            getattr(bench, section)()
    return bool(bench.report.missed)


if __name__ == "__main__":
    sys.exit(main())
