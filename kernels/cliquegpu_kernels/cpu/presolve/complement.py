"""Passes over the lists of a large, sparse graph, for its independent sets."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics.kick_layout import MEMBER
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import KEPT, TAKEN, Vertices
from cliquegpu_kernels.cpu.primitives.lists import fetch_lists_ahead
from cliquegpu_kernels.layout import Array, TwoAxes

_MOST_NEIGHBOURS_TO_COMPARE = 64


@kernel
def reduce_complement(
    starts: Array,
    neighbours: Vertices,
    weights: Array,
    verdicts: NDArray[np.uint8],
    space: TwoAxes[Vertices],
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
def choose_greedily(starts: Array, neighbours: Vertices, order: Array, misses: Vertices) -> None:
    """An independent set, as the miss counts of `kick.py`, which start as zeros."""
    for place, vertex in enumerate(order):
        fetch_lists_ahead(starts, neighbours, order, place, len(order))
        if misses[vertex] == 0:
            misses[vertex] = MEMBER
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                misses[other] += 1
