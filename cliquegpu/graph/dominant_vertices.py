"""Vertices so heavy that every best answer has them. Set aside, they leave a finer scale."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, rows_of, storage_of
from cliquegpu.graph.weight_scale import Weights

_MARGIN = 1.001  # far more than the error of a sum of floats
_LEAST_GAIN = 100  # in the fineness of the scale; for less, the graph stays as it is


def settle_dominant(
    graph: Graph, weights: Weights, complement: bool
) -> tuple[list[int], NDArray[np.int64]] | None:
    """The vertices taken, and those left to search. None unless the latter are far lighter.

    The heaviest vertex is taken while it outweighs all that it excludes. No vertex that is left can
    then be much heavier than the best vertex cover.
    """
    open_weights, is_open = weights.clip(min=0), np.ones(graph.vertex_count, bool)
    total, taken = open_weights.sum(), []
    for vertex in map(int, np.argsort(-weights, kind="stable")):
        if not is_open[vertex]:
            continue
        excluded = _excluded_by(graph, vertex, complement)
        if open_weights[vertex] <= _MARGIN * open_weights[excluded].sum():
            break
        taken.append(vertex)
        open_weights[excluded] = open_weights[vertex] = is_open[excluded] = is_open[vertex] = 0
    if not taken or _LEAST_GAIN * open_weights.sum() > total:
        return None
    return taken, np.flatnonzero(is_open)


def _excluded_by(graph: Graph, vertex: int, complement: bool) -> NDArray[np.integer]:
    if complement and isinstance(lists := storage_of(graph), Lists):
        return lists.of(vertex)
    flags = rows_of(graph, slice(vertex, vertex + 1))[0] == complement
    flags[vertex] = False
    return np.flatnonzero(flags)
