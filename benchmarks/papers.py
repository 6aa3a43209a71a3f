"""Runs each heuristic with its paper's parameters and budget, and prints our mean beside theirs.

A difference is flagged when it exceeds 2.5 standard errors. The times are set against figures
printed for older machines, so they are no measure of the code alone.
"""

import argparse
import math
import statistics
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import cliquegpu
import paper_figures as printed
from cliquegpu.graph.generators import gnp
from cliquegpu.system.machine import usable_cores
from harness import Report, relabelled

SECTIONS = ["ant", "figure", "cdls", "dynamic_ant", "kls", "lbs", "times"]
RULES = ("lbs1", "lbs2", "lbs3")
ITERATIONS = 8_000_000  # Castillo and Flores's budget
FIGURE_CYCLES = (100, 300, 800, 1500, 3000)


class Papers:
    def __init__(self, folder: Path, runs: int) -> None:
        self.report = Report()
        self._folder, self._runs = folder, runs

    def ant(self) -> None:
        vertex_ac = {"pheromone": "vertices", "alpha": 1, "rho": 0.99, "tau_max": 6}
        for label, table, ants, params in (
            ("30 ants", printed.ANT, 30, {}),
            ("preprocessed", printed.ANT_PREPROCESSED, 7, {"preprocess": True}),
            ("on vertices", printed.ANT_ON_VERTICES, 30, vertex_ac),
        ):
            for name, theirs in table.items():
                ours = self._sizes(name, "ant", {"cycles": 3000, **params}, walkers=ants)
                print(f"ant, {label}, {name}: {_beside(ours, *theirs, 25)}", flush=True)

    def figure(self) -> None:
        """Figure 1 of Fenet and Solnon."""
        print("C500.9 with 15 ants, mean size after cycle", *FIGURE_CYCLES)
        curves = {}
        for alpha, rho in ((0, 1), (1, 0.995), (2, 0.995), (2, 0.99), (3, 0.985)):
            curves[alpha, rho] = [
                statistics.mean(
                    self._sizes(
                        "C500.9", "ant", {"alpha": alpha, "rho": rho, "cycles": cycles}, walkers=15
                    )
                )
                for cycles in FIGURE_CYCLES
            ]
            print(f"alpha {alpha}, rho {rho}:", *(f"{mean:.1f}" for mean in curves[alpha, rho]))
        chance = curves.pop((0, 1))
        gain = min(curve[-1] for curve in curves.values()) - chance[-1]
        self.report.add("least gain of pheromone over alpha 0, at the end", [gain], at_least=1)
        lead = min(
            curves[3, 0.985][1] - curves[2, 0.995][1], curves[2, 0.995][2] - curves[1, 0.995][2]
        )
        self.report.add("least early lead of a higher alpha", [lead], at_least=0.5)

    def cdls(self) -> None:
        self._castillo_flores("cdls", printed.CDLS, their_runs=6, walkers=8)

    def dynamic_ant(self) -> None:
        self._castillo_flores("dynamic-ant", printed.DYNAMIC_ANT, their_runs=3, walkers=30)

    def kls(self) -> None:
        for name, mean in printed.KLS.items():
            ours, *others = (
                self._sizes(name, "kls", {"starts": 1, **reading}, walkers=1)
                for reading in (
                    {},
                    {"first_starts": 1},
                    {"first_starts": 1, "degree": "graph"},
                )
            )
            print(
                f"kls, {name}: {_beside(ours, mean, 0, 300)}; after one original start",
                "{:.2f}, and with the degree in the graph {:.2f}".format(
                    *map(statistics.mean, others)
                ),
                flush=True,
            )

    def lbs(self) -> None:
        for name, by_rule in printed.LBS.items():
            cells = []
            for rule, (mean, variance) in zip(RULES, by_rule, strict=True):
                ours = self._sizes(name, "lbs", {"stop": rule}, repeats=5)
                cells.append(f"{rule} {_beside(ours, mean, variance**0.5, 100)}")
            print(f"lbs, {name}:", "; ".join(cells), flush=True)
        for (vertices, density), (optimum, *means) in printed.LBS_RANDOM.items():
            shares = {rule: [] for rule in RULES}
            for seed in range(self._runs):
                graph = gnp(vertices, density, seed, max_weight=10).graph
                proved = cliquegpu.solve(graph, algorithm="exact").weight
                for rule in RULES:
                    found = self._sizes(graph, "lbs", {"stop": rule})
                    shares[rule].append(statistics.mean(found) / proved)
            cells = [
                f"{rule} {statistics.mean(shares[rule]):.1%} ({mean / optimum:.1%})"
                for rule, mean in zip(RULES, means, strict=True)
            ]
            print(f"lbs, G({vertices}, {density}), share of the optimum:", "; ".join(cells))

    def times(self) -> None:
        """On one thread. The first two papers print the time to the best clique."""
        for name, algorithm, seconds, measure, options in (
            ("C1000.9", "ant", 202.2, "seconds_to_best", {"params": {"cycles": 3000}}),
            ("C1000.9", "cdls", 131.24, "seconds_to_best", {"walkers": 8, "steps": ITERATIONS}),
            ("C1000.9", "dynamic-ant", 47.47, "seconds_to_best", {"steps": ITERATIONS}),
            ("C1000.9", "kls", 423.11, "search_seconds", {"walkers": 1, "params": {"starts": 1}}),
            ("p_hat1000-3", "lbs", 9.1, "search_seconds", {"params": {"stop": "lbs1"}}),
            ("p_hat1000-3", "lbs", 0.37, "search_seconds", {"params": {"stop": "lbs2"}}),
            ("p_hat1000-3", "lbs", 27.2, "search_seconds", {"params": {"stop": "lbs3"}}),
        ):
            results = [
                self._solve(self._graph(name), algorithm, seed, **options) for seed in range(5)
            ]
            ours = statistics.mean(getattr(result, measure) for result in results)
            label = f"{algorithm}, {name}: {ours:.3g} s, times the printed {seconds} s"
            self.report.add(label, [seconds / ours], at_least=20)

    def _castillo_flores(self, algorithm: str, table: dict, their_runs: int, walkers: int) -> None:
        for name, theirs in table.items():
            params = {"penalty_delay": printed.PENALTY_DELAYS.get(name, 1)}
            ours = self._sizes(name, algorithm, params, walkers=walkers, steps=ITERATIONS)
            print(f"{algorithm}, {name}: {_beside(ours, *theirs, their_runs)}", flush=True)

    def _graph(self, name: str) -> cliquegpu.Graph:
        return relabelled(self._folder / f"{name}.clq.b", seed=1)

    def _sizes(
        self,
        graph: str | cliquegpu.Graph,
        algorithm: str,
        params: dict,
        repeats: int = 1,
        **options: Any,
    ) -> list[float]:
        loaded = self._graph(graph) if isinstance(graph, str) else graph
        return _in_parallel(
            lambda seed: self._solve(loaded, algorithm, seed, params=params, **options).weight,
            range(self._runs * repeats),
        )

    @staticmethod
    def _solve(
        graph: cliquegpu.Graph, algorithm: str, seed: int, **options: Any
    ) -> cliquegpu.Result:
        options = {"time_limit": math.inf, "threads": 1, "device": "cpu", **options}
        return cliquegpu.solve(graph, algorithm=algorithm, seed=seed, **options)


def _in_parallel(work: Callable[[int], float], seeds: Iterable[int]) -> list[float]:
    with ThreadPoolExecutor(usable_cores()) as pool:
        return list(pool.map(work, seeds))


def _beside(ours: list[float], mean: float, deviation: float, their_runs: int) -> str:
    difference = statistics.mean(ours) - mean
    # The larger spread serves for both, since a few equal results do not show that there is none.
    spread = max(statistics.stdev(ours), deviation)
    is_real = abs(difference) > 2.5 * spread * math.sqrt(1 / len(ours) + 1 / their_runs)
    verdict = (" better" if difference > 0 else " WORSE") if is_real else ""
    return f"{statistics.mean(ours):.2f} ({mean}){verdict}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="the DIMACS graphs, in binary form")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--runs", type=int, default=10)
    arguments = parser.parse_args()
    papers = Papers(arguments.graphs, arguments.runs)
    for section in arguments.only:
        getattr(papers, section)()
    sys.exit(bool(papers.report.missed))


if __name__ == "__main__":
    main()
