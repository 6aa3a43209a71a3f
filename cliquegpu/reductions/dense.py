"""What is left of a graph once a greedy clique and a few exact rules have had their say."""

import functools
from typing import NamedTuple

import numpy as np

from cliquegpu.backends.batch import pack_subgraph
from cliquegpu.backends.compiling import compiling
from cliquegpu.graph import bitmatrix
from cliquegpu_kernels.cpu.exact.stack import Array
from cliquegpu_kernels.cpu.reductions.dense import GREEDY, KEPT, TAKEN, reduce_graph
from cliquegpu_kernels.layout import PackedGraph


class Reduction(NamedTuple):
    """The heaviest clique is `greedy`, or `taken` plus the heaviest of `graph`."""

    greedy: list[int]
    taken: list[int]
    graph: PackedGraph
    originals: Array

    def restore(self, clique: list[int]) -> list[int]:
        return sorted([*self.taken, *self.originals[clique].tolist()])


def reduce(graph: PackedGraph) -> Reduction:
    costs = (bitmatrix.degrees(graph.non_neighbours[:-2]) + 1) / np.maximum(graph.vertex_weights, 1)
    verdicts = np.zeros(graph.vertex_count, np.uint8)
    reduce_graph(graph, costs.argsort(kind="stable"), verdicts)
    greedy, taken, kept = ((verdicts & bit).nonzero()[0] for bit in (GREEDY, TAKEN, KEPT))
    return reduced_to(graph, greedy.tolist(), taken.tolist(), kept)


def reduced_to(graph: PackedGraph, greedy: list[int], taken: list[int], kept: Array) -> Reduction:
    if len(kept) < graph.vertex_count:
        graph = pack_subgraph(graph, kept)
    return Reduction(greedy, taken, graph, kept)


@functools.cache
def compile_reduction() -> None:
    with compiling() as empty:
        reduce(empty)
