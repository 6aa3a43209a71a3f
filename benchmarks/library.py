"""Listing, batches and the NetworkX backend, side by side with what Python users pick today.

python benchmarks/library.py bio-grid-yeast.clq.gz brock200_2.clq.b --quick-cliques path/to/qc
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import igraph
import networkx
import numpy as np
import psutil

import cliquegpu
from cliquegpu.api.maximal import MaximalListing
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import adjacency_of
from harness import Report, Timed, relabelled, run, speed_ups, timed


def quick_cliques(binary: Path, edges: Path, algorithm: str) -> tuple[float, int]:
    """By its own clock, which leaves out reading."""
    finished = run(binary, f"--input-file={edges}", f"--algorithm={algorithm}")
    found = re.search(r"(\d+) maximal cliques, in ([\d.]+) s", finished.stdout + finished.stderr)
    return float(found[2]), int(found[1])


def fastest_quick_cliques(binary: Path, edges: Path) -> tuple[float, int]:
    return min(quick_cliques(binary, edges, one) for one in ("degeneracy", "hybrid", "tomita"))


def compare_listing(report: Report, path: Path, binary: Path | None, runs: int) -> None:
    graph = relabelled(path, 7)
    size = graph.vertex_count
    arcs = np.argwhere(bitmatrix.unpack(adjacency_of(graph), size)).tolist()
    if binary:
        with tempfile.TemporaryDirectory() as folder:
            edges = Path(folder, "graph.edges")
            edges.write_text(f"{size}\n{len(arcs)}\n" + "".join(f"{u},{v}\n" for u, v in arcs))
            count = timed(lambda: MaximalListing(graph, 1, None, None, None, False).count(1))
            ratios = speed_ups(count, partial(fastest_quick_cliques, binary, edges), runs)
            report.add(f"{path.name}: counting, against quick-cliques", ratios, at_least=1)
    in_igraph, in_networkx = igraph.Graph(size, arcs).simplify(), networkx.empty_graph(size)
    in_networkx.add_edges_from(arcs)

    def iterating(cliques: Callable[[], object]) -> Timed:
        return timed(lambda: sum(map(len, cliques())))

    ours = iterating(partial(cliquegpu.maximal_cliques, graph))
    for peer, cliques, target in [
        ("igraph", in_igraph.maximal_cliques, 1),
        ("NetworkX", partial(networkx.find_cliques, in_networkx), 5),
    ]:
        ratios = speed_ups(ours, iterating(cliques), runs)
        report.add(f"{path.name}: iterating, against {peer}", ratios, at_least=target)


def compare_batches(report: Report, density: float, runs: int) -> None:
    upper = np.triu(np.random.default_rng(7).random((100_000, 30, 30), np.float32) < density, 1)
    matrices = upper | upper.swapaxes(1, 2)
    in_igraph = [igraph.Graph(30, np.argwhere(one).tolist()) for one in upper]
    loop = timed(lambda: [graph.clique_number() for graph in in_igraph])
    sizes = timed(lambda: [result.size for result in cliquegpu.solve_many(matrices, threads=1)])
    name = f"100,000 G(30, {density})"
    report.add(f"{name}: solve_many, against igraph", speed_ups(sizes, loop, runs), at_least=3)
    two, one = (
        timed(lambda threads=threads: len(cliquegpu.solve_many(matrices, threads=threads)))
        for threads in (2, 1)
    )
    report.add(f"{name}: two threads against one", speed_ups(two, one, 5 * runs), at_least=1.7)


def compare_backend(report: Report, runs: int) -> None:
    network = networkx.gnp_random_graph(150, 0.7, seed=7)
    weights = np.random.default_rng(7).integers(1, 201, 150).tolist()
    networkx.set_node_attributes(network, dict(enumerate(weights)), "weight")
    networkx.config.cache_converted_graphs = False
    psutil.Process().cpu_affinity([0])  # the backend takes as many threads as it may use
    for weight, name in [("weight", "weighted"), (None, "unweighted")]:

        def heaviest(backend: str, weight: str | None = weight) -> Timed:
            return timed(lambda: networkx.max_weight_clique(network, weight, backend=backend)[1])

        ratios = speed_ups(heaviest("cliquegpu"), heaviest("networkx"), runs)
        report.add(f"{name} G(150, 0.7): the backend, against NetworkX", ratios, at_least=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, nargs="*", help="those whose cliques are listed")
    parser.add_argument("--quick-cliques", type=Path, help="its binary")
    parser.add_argument("--runs", type=int, default=3)
    options, report = parser.parse_args(), Report()
    for path in options.graphs:
        compare_listing(report, path, options.quick_cliques, options.runs)
    for density in (0.2, 0.5):
        compare_batches(report, density, options.runs)
    compare_backend(report, options.runs)
    sys.exit(bool(report.missed))


if __name__ == "__main__":
    main()
