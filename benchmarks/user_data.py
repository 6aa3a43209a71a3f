"""Graphs from points, and cliques of one size, side by side with what users have today.

    python benchmarks/user_data.py NETWORK... [--pivoter-python PYTHON] [--only ...]

PYTHON has PyPivoter installed, a port to Cython of the program of Jain and Seshadhri.
"""

import argparse
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from scipy.spatial import cKDTree

import cliquegpu
from cliquegpu.api.sized import SizedListing
from cliquegpu.graph.graph import edge_blocks
from harness import Report, relabelled, run, speed_ups, timed

SECTIONS = ["points", "embeddings", "counting", "listing"]
MOST_LISTED = 5_000_000
_PIVOTER = """
import sys, time, numpy
from pypivoter.degeneracy_cliques import countCliques
edges, started = numpy.load(sys.argv[1]), time.perf_counter()
countCliques(edges, 0)
print(time.perf_counter() - started)
"""


def points(report: Report, _: argparse.Namespace) -> None:
    plane = np.random.default_rng(1).random((count := 1_000_000, 2))
    radius = (10 / np.pi / count) ** 0.5
    ours = timed(lambda: cliquegpu.Graph.from_points(plane, within=radius).edge_count)
    theirs = timed(lambda: len(cKDTree(plane).query_pairs(radius, output_type="ndarray")))
    ratios = [1 / one for one in speed_ups(ours, theirs, 3)]
    report.add("a million points, over a tree and its query_pairs", ratios, under=1.5)


def embeddings(report: Report, _: argparse.Namespace) -> None:
    random = np.random.default_rng(1)
    vectors = random.standard_normal((20_000, 384), np.float32)[random.integers(0, 20_000, 100_000)]
    vectors += random.standard_normal(vectors.shape, np.float32) / 3

    def products() -> None:
        """Of one triangle."""
        block = np.empty((2000, 2000), np.float32)
        for row in range(0, len(vectors), 2000):
            for column in range(0, row + 1, 2000):
                np.matmul(vectors[row : row + 2000], vectors[column : column + 2000].T, out=block)

    tracemalloc.start()
    seconds = timed(partial(cliquegpu.Graph.from_points, vectors, within=0.2, metric="cosine"))()[0]
    report.add(
        "100,000 embeddings: peak MB", [tracemalloc.get_traced_memory()[1] / 1e6], under=1000
    )
    tracemalloc.stop()
    report.add(f"  {seconds:.1f} s over the products", [seconds / timed(products)()[0]], under=1.5)


def counting(report: Report, arguments: argparse.Namespace) -> None:
    for path in arguments.networks:
        graph = relabelled(path, 1)
        listing = SizedListing(graph, None, complement=False)
        one, two = (timed(partial(listing.counts, None, threads)) for threads in (1, 2))
        report.add(f"{path.name}: two threads against one", speed_ups(two, one, 3))
        if python := arguments.pivoter_python:
            with tempfile.NamedTemporaryFile(suffix=".npy") as file:
                np.save(file.name, _edges_of(graph))
                theirs = float(run(python, "-c", _PIVOTER, file.name).stdout)
            # Only the times are compared, since PyPivoter's counts fall short of SNAP's.
            ours = timed(lambda g=graph: SizedListing(g, None, complement=False).counts(None, 1))
            report.add(f"  against Pivoter's {theirs:.2f} s", [theirs / ours()[0]], at_least=1)


def listing(report: Report, arguments: argparse.Namespace) -> None:
    for path in arguments.networks:
        graph = relabelled(path, 1)
        other = igraph.Graph(graph.vertex_count, _edges_of(graph))
        for size in (3, 4):
            if cliquegpu.count_cliques(graph, size=size) <= MOST_LISTED:
                ours = timed(lambda g=graph, k=size: sum(1 for _ in cliquegpu.cliques(g, size=k)))
                theirs = timed(lambda g=other, k=size: sum(1 for _ in g.cliques(k, k)))
                name = f"{path.name}: cliques of {size} against igraph"
                report.add(name, speed_ups(ours, theirs, 3), at_least=2)


def _edges_of(graph: cliquegpu.Graph) -> np.ndarray:
    return np.unique(np.sort(np.hstack([*edge_blocks(graph)]).T), axis=0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", type=Path, nargs="*")
    parser.add_argument("--pivoter-python", type=Path)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    arguments, report = parser.parse_args(), Report()
    for section in (points, embeddings, counting, listing):
        if section.__name__ in arguments.only:
            section(report, arguments)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
