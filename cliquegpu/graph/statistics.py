"""The shape of a graph in a few figures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, degrees_of, storage_of

_FEWEST_TO_PEEL_TOGETHER = 16  # fewer take less time one by one than a call of NumPy


def component_sizes(graph: Graph) -> NDArray[np.int64]:
    stored = storage_of(graph)
    labels = _roots_on_lists(stored) if isinstance(stored, Lists) else _roots_in_matrix(stored)
    sizes = np.bincount(labels)
    return sizes[sizes > 0]


def degeneracy(graph: Graph) -> int:
    """The highest least degree of any subgraph."""
    stored, degrees, level = storage_of(graph), degrees_of(graph), 0
    left = np.arange(graph.vertex_count)
    while len(left) > level + 1:
        level = int(degrees[left].min())
        doomed: Any = left[degrees[left] == level]
        while len(doomed):
            doomed = _peel(stored, degrees, doomed, level)
        left = left[degrees[left] > level]
    return level


def _peel(
    stored: bitmatrix.Bits | Lists, degrees: NDArray[np.int64], doomed: Any, level: int
) -> Any:
    """Remove some vertices. Returns those whose degree that brings down to `level`."""
    if not isinstance(stored, Lists):
        was_above = degrees > level
        for vertex in doomed:
            degrees -= bitmatrix.unpack(stored[vertex], len(stored))
        return np.flatnonzero(was_above & (degrees <= level))
    if len(doomed) >= _FEWEST_TO_PEEL_TOGETHER:
        touched, counts = np.unique(stored.entries(np.asarray(doomed))[1], return_counts=True)
        degrees[touched] -= counts
        return touched[(degrees[touched] <= level) & (degrees[touched] + counts > level)]
    fallen = []
    for other in (other for vertex in doomed for other in stored.of(vertex).tolist()):
        degrees[other] -= 1
        fallen += [other] * bool(degrees[other] == level)
    return fallen


def _roots_on_lists(lists: Lists) -> NDArray[Any]:
    """Each round hangs every tree below the lowest that it touches, and flattens the trees."""
    roots = np.arange(lists.vertex_count, dtype=np.int32)
    ones, others = roots.repeat(lists.degrees), lists.neighbours
    while (is_falling := ones > others).any():
        ones, others = ones[is_falling], others[is_falling]
        np.minimum.at(roots, ones, others)
        while ((higher := roots[roots]) != roots).any():
            roots = higher
        ones, others = roots[ones], roots[others]
        ones, others = np.maximum(ones, others), np.minimum(ones, others)
    return roots


def _roots_in_matrix(matrix: bitmatrix.Bits) -> NDArray[Any]:
    roots = np.full(len(matrix), -1)
    for root in range(len(matrix)):
        reached = np.array([root] if roots[root] < 0 else [], np.int64)
        while len(reached):
            roots[reached] = root
            around = bitmatrix.unpack(np.bitwise_or.reduce(matrix[reached]), len(matrix))
            reached = np.flatnonzero(around & (roots < 0))
    return roots
