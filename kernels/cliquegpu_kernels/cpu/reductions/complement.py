"""Passes over the lists of a large, sparse graph, for its independent sets."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics.kick_layout import MEMBER
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.reductions.layout import KEPT, TAKEN, Vertices
from cliquegpu_kernels.layout import Array

_MOST_NEIGHBOURS_TO_COMPARE = 64


@kernel
def reduce_complement(
    starts: Array,
    neighbours: Vertices,
    weights: Array,
    verdicts: NDArray[np.uint8],
    space: Vertices,
) -> None:
    """Some heaviest independent set is those TAKEN and some KEPT. `space` is [2, n]."""
    vertices = len(starts) - 1
    waiting, is_waiting, count = space[0], space[1], vertices
    for vertex in range(vertices):
        waiting[vertex], is_waiting[vertex] = vertex, 1
    while count:
        count -= 1
        vertex = waiting[count]
        is_waiting[vertex] = 0
        if verdicts[vertex] != KEPT:
            continue
        around = rivals = 0
        for entry in range(starts[vertex], starts[vertex + 1]):
            if verdicts[neighbours[entry]] == KEPT:
                around, rivals = around + weights[neighbours[entry]], rivals + 1
                if rivals > _MOST_NEIGHBOURS_TO_COMPARE and around > weights[vertex]:
                    break
        if around <= weights[vertex]:
            verdicts[vertex] = TAKEN
        elif rivals > _MOST_NEIGHBOURS_TO_COMPARE:
            continue
        for entry in range(starts[vertex], starts[vertex + 1]):
            rival = neighbours[entry]
            if verdicts[rival] != KEPT:
                continue
            if verdicts[vertex] != TAKEN and not (
                weights[rival] <= weights[vertex]
                and _touches_all_rivals(starts, neighbours, verdicts, vertex, rival)
            ):
                continue
            verdicts[rival] = 0
            for other in neighbours[starts[rival] : starts[rival + 1]]:
                if not is_waiting[other]:
                    waiting[count], is_waiting[other] = other, 1
                    count += 1


@inline
def _touches_all_rivals(
    starts: Array, neighbours: Vertices, verdicts: NDArray[np.uint8], vertex: int, rival: int
) -> bool:
    """Then `vertex` can stand in for it. Bisection keeps this cheap beside a hub."""
    for entry in range(starts[vertex], starts[vertex + 1]):
        other = neighbours[entry]
        if other != rival and verdicts[other] == KEPT:
            low, high = starts[rival], starts[rival + 1] - 1
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if neighbours[middle] < other else (low, middle)
            if neighbours[low] != other:
                return False
    return True


@kernel
def bracket_complement(
    starts: Array, neighbours: Vertices, weights: Array, order: Array, space: Vertices
) -> int:
    """Go through the vertices in `order`, for a greedy independent set and a greedy matching.

    `space` is [2, n] zeros. Its first line receives the set, as the miss counts of `kick.py`.
    Returns an upper bound: a set loses at least the lighter end of each matched edge.
    """
    misses, is_matched, bound = space[0], space[1], 0
    for vertex in order:
        bound += weights[vertex]
        joins = misses[vertex] == 0
        if joins:
            misses[vertex] = MEMBER
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            misses[other] += joins
            if not (is_matched[vertex] or is_matched[other]):
                is_matched[vertex] = is_matched[other] = 1
                bound -= min(weights[vertex], weights[other])
    return bound
