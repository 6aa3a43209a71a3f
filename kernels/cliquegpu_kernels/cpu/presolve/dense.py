"""A greedy clique, and rules that shrink the search for a heavier one."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import (
    DROPS_DOMINATED,
    DROPS_LIGHT,
    GREEDY,
    KEPT,
    TAKEN,
    TAKES_HEAVY,
)
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    all_vertices,
    non_neighbours_of,
    view_graph,
    weight_of,
)
from cliquegpu_kernels.layout import PackedGraph

_EFFORT = 1 << 24  # in word operations; the rules are sound wherever they stop


@kernel
def reduce_graph(
    packed: PackedGraph, order: NDArray[np.int64], rules: int, verdicts: NDArray[np.uint8]
) -> None:
    """The heaviest clique is the GREEDY one, or those TAKEN plus the heaviest of those KEPT.

    The greedy clique tries the vertices in `order`.
    """
    graph = view_graph(packed)
    words = graph.row_words
    alive, others, common = stack_words(words), stack_words(words), stack_words(words)

    room = 0  # what the vertices still alive must exceed
    sets.copy(all_vertices(graph), alive, words)
    for vertex in order:
        if _has(alive, vertex) and weight_of(graph, vertex):
            verdicts[vertex] = GREEDY
            room += weight_of(graph, vertex)
            _combine(alive, alive, non_neighbours_of(graph, vertex), -1, words)

    sets.copy(all_vertices(graph), alive, words)
    effort, has_shrunk = 0, True
    while has_shrunk and effort < _EFFORT:
        left = before = sets.count(alive, words)
        for vertex in range(graph.vertices):
            if not _has(alive, vertex):
                continue
            weight, non_neighbours = weight_of(graph, vertex), non_neighbours_of(graph, vertex)
            if effort >= _EFFORT and not graph.weight_mask:
                # The counts may show that no rule applies, without a look at the row.
                rivals = packed.non_neighbour_counts[vertex]
                neighbours = left - 1 - rivals
                if rivals - (graph.vertices - left) > 1 and neighbours * weight > max(room, 0):
                    continue
            _combine(others, alive, non_neighbours, -1, words)
            effort += 4 * words + min(max(room, 0), graph.vertices)
            if not weight or (rules & DROPS_LIGHT and _weighs_at_most(graph, others, room)):
                sets.flip(alive, vertex)
                left -= 1
                continue
            _combine(others, alive, non_neighbours, 0, words)
            if rules & TAKES_HEAVY and _weighs_at_most(graph, others, weight):
                verdicts[vertex] |= TAKEN
                room -= weight
                _combine(alive, alive, non_neighbours, -1, words)
                sets.flip(alive, vertex)
            elif rules & DROPS_DOMINATED and effort < _EFFORT:
                effort += _drop_dominated(graph, alive, others, common, weight)
            left = sets.count(alive, words)
        has_shrunk = left < before
    for vertex in members(alive, words):
        verdicts[vertex] |= KEPT


@inline
def _drop_dominated(
    graph: GraphView, alive: Words, rivals: Words, common: Words, weight: int
) -> int:
    """Drop each rival of a vertex that is no heavier and misses all the other rivals too."""
    words, effort = graph.row_words, 0
    sets.copy(rivals, common, words)
    for rival in members(rivals, words):
        stays = _has(common, rival)
        _combine(common, common, non_neighbours_of(graph, rival), 0, words)
        effort += words
        if stays:
            sets.flip(common, rival)
        elif sets.is_empty(common, words):
            return effort
    for rival in members(common, words):
        if weight_of(graph, rival) <= weight:
            sets.flip(alive, rival)
    return effort


@inline
def _weighs_at_most(graph: GraphView, vertices: Words, limit: int) -> bool:
    """With weights, it says no rather than add up very many of them."""
    if not graph.weight_mask:
        return sets.count(vertices, graph.row_words) * weight_of(graph, 0) <= max(limit, 0)
    allowed = _EFFORT // graph.vertices
    for vertex in members(vertices, graph.row_words):
        limit, allowed = limit - weight_of(graph, vertex), allowed - 1
        if limit < 0 or allowed < 0:
            return False
    return True


@inline
def _combine(target: Words, source: Words, row: Words, flip: int, words: int) -> None:
    """The part of `source` in `row` or, with a `flip` of -1, outside it."""
    for word in each(words):
        target[word] = source[word] & (row[word] ^ flip)


@inline
def _has(vertices: Words, vertex: int) -> bool:
    return vertices[vertex >> 6] >> (vertex & 63) & 1 != 0
