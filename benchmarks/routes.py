"""The default against its own parts, on disjoint hard graphs, and through a long presolve.

    python benchmarks/routes.py GRAPHS [--seed N] [--only SECTION...]

GRAPHS is the folder that has families.py and benchmark/. Every graph is relabelled.
"""

import argparse
import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np

import cliquegpu
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import lists_of
from harness import Report, relabelled

MOST_VERTICES = 20_000  # for the named heuristics, which need a matrix
NAMED = ("dls", "tabu", "anneal")  # the others are slower on graphs of this size
DISJOINT = {
    "frb45-21-1": (45, [2]),
    "C1000.9": (68, [2, 5]),
    "keller6": (59, [2]),
    "p_hat1500-3": (94, [10]),
}
SEEDS = 9
PROOFS = {
    "none": ("brock200_1", "DSJC500.5", "p_hat300-3", "p_hat700-2", "p_hat1500-1", "sanr200_0.9",
             "san1000", "gen400_p0.9_55", "frb30-15-1", "MANN_a45", "sanr400_0.7"),
    "mod200": ("brock200_1", "DSJC500.5", "p_hat300-3", "p_hat1500-1", "sanr200_0.9"),
}  # fmt: skip


def shuffled(vertices, edges, weights, random) -> cliquegpu.Graph:
    order = random.permutation(vertices).tolist()
    by_label = None if (weights == 1).all() else dict(enumerate(weights.tolist()))
    return cliquegpu.Graph.from_edges(edges, vertices=order, weights=by_label)


def against_parts(families, random, report: Report) -> None:
    def compare(name: str, graph: cliquegpu.Graph, **options: object) -> None:
        ours = cliquegpu.solve(graph, time_limit=10, device="cpu", **options).weight
        theirs = max(
            cliquegpu.solve(graph, algorithm=one, time_limit=2.5, device="cpu", **options).weight
            for one in NAMED
        )
        report.add(f"{name}: auto has {ours:,}, over {theirs:,}", [ours / theirs], at_least=1)

    for name, (family, *sizes) in families["FAMILIES"].items():
        if (made := family(random, *sizes))[0] <= MOST_VERTICES:
            compare(name, shuffled(*made, random), complement=True)
    compare(
        "weighted 200-regular",
        shuffled(*families["regular"](random, 9000, 200, 200), random),
        complement=True,
    )
    for vertices, density in ((1500, 0.9), (5000, 0.6)):
        graph = gnp(vertices, density, seed=int(random.integers(1000))).graph
        for weights in ("none", "mod200"):
            compare(f"G({vertices}, {density}), weights {weights}", graph, weights=weights)


def disjoint(folder: Path, random, report: Report) -> None:
    def seconds(copies: int, best: int) -> float:
        edges = np.vstack([conflicts + at * size for at in range(copies)])
        graph = shuffled(copies * size, edges, np.ones(1), random)
        options = {"complement": True, "target": copies * best, "time_limit": 60, "device": "cpu"}
        return cliquegpu.solve(graph, **options).search_seconds

    for name, (best, counts) in DISJOINT.items():
        lists = lists_of(cliquegpu.read(folder / "benchmark" / f"{name}.clq.b"), complement=True)
        size, conflicts = lists.vertex_count, lists.entries(np.arange(lists.vertex_count)).T
        alone = np.mean([seconds(1, best) for _ in range(3 * SEEDS)])
        for copies in counts:
            ratio = np.mean([seconds(copies, best) for _ in range(SEEDS)]) / (copies * alone)
            report.add(f"{copies} of {name}, over {copies} times {alone:.3f} s", [ratio], under=1.5)


def long_presolve(families, random, report: Report) -> None:
    edges = random.integers(200_000, size=(1_600_000, 2)) + np.array([0, 200_000])
    graph = shuffled(*families["tidy"](400_000, edges, random.integers(1, 201, 400_000)), random)
    options = {"complement": True, "device": "cpu"}
    with tempfile.TemporaryDirectory() as folder:
        short = cliquegpu.solve(graph, time_limit=1, checkpoint=f"{folder}/run", **options)
        resumed = cliquegpu.solve(graph, time_limit=10, resume=f"{folder}/run", **options)
    whole = cliquegpu.solve(graph, **options)
    report.add("bipartite: share of the optimum after 1 s", [short.weight / whole.upper_bound])
    for name, result in (("by default", whole), ("by a resume", resumed)):
        report.add(
            f"bipartite: proved {name}, after {result.search_seconds:.1f} s",
            [result.optimal],
            at_least=1,
        )


def against_exact(folder: Path, random, report: Report) -> None:
    ratios = []
    for weights, names in PROOFS.items():
        for name in names:
            seconds = {"auto": 0.0, "exact": 0.0}
            for seed in random.integers(10**6, size=3).tolist():
                graph = relabelled(folder / "benchmark" / f"{name}.clq.b", seed, weights)
                for one in seconds:
                    result = cliquegpu.solve(graph, algorithm=one, device="cpu", time_limit=60)
                    seconds[one] += result.search_seconds / 3
            ratios.append(seconds["auto"] / seconds["exact"])
            label = f"{name}, {weights}: auto's proof over {seconds['exact']:.3f} s"
            report.add(label, ratios[-1:], under=1.5)
    report.add("auto's proofs over exact's, all", ratios, under=1.5)


def against_tabu(folder: Path, random, report: Report) -> None:
    """Plain `tabu` has its default number of walkers, with which it is far faster."""
    seconds = {"auto": [], "tabu": []}
    for seed in random.integers(10**6, size=40).tolist():
        graph = relabelled(folder / "benchmark" / "C2000.9.clq.b", seed)
        for one, walkers in (("auto", 4096), ("tabu", None)):
            options = {"walkers": walkers, "target": 78, "time_limit": 60, "device": "cpu"}
            seconds[one].append(cliquegpu.solve(graph, algorithm=one, **options).search_seconds)
    ours, theirs = (np.mean(one) for one in seconds.values())
    report.add(f"C2000.9: auto's mean time to 78 over {theirs:.2f} s", [ours / theirs], under=1.5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    sections = ["parts", "disjoint", "presolve", "exact", "tabu"]
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    arguments, report = parser.parse_args(), Report()
    folder, random = arguments.graphs, np.random.default_rng(arguments.seed)
    families = runpy.run_path(folder / "families.py")
    for section, measure, source in zip(
        sections,
        (against_parts, disjoint, long_presolve, against_exact, against_tabu),
        (families, folder, families, folder, folder),
        strict=True,
    ):
        if section in arguments.only:
            measure(source, random, report)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
