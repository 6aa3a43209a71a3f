"""Ants that each build one maximal clique, and the pheromone that guides them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.selection import random_below, wide_random_below
from cliquegpu_kernels.cpu.primitives.sharing import claim_walkers
from cliquegpu_kernels.cpu.primitives.simd import highest_bit, offset, splat, words_at
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    include,
    non_neighbours_of,
    view_graph,
    view_walker,
    weight_of,
    write,
)
from cliquegpu_kernels.layout import BEST, POWER_BITS, Batch, PackedGraph, Share


class _Trails(NamedTuple):
    levels: NDArray[np.uint32]
    """[n, n] on edges, or [1, n] on vertices. A level below the floor counts as the floor."""
    powers: NDArray[np.uint32]
    """[2 ** POWER_BITS]: the appeal of each quantised level, at least 1."""


@kernel
def build_cliques(
    packed: PackedGraph,
    batch: Batch,
    share: Share,
    levels: NDArray[np.uint32],
    powers: NDArray[np.uint32],
    floor: int,
) -> int:
    """Give each ant that this thread claims a new clique as its best. Returns the adds made."""
    graph, trails, adds = view_graph(packed), _Trails(levels, powers), 0
    candidates = words_at(share.scratch.ctypes.data)
    factors = offset(candidates, graph.vertices)
    while True:
        index = claim_walkers(share, 1)
        if index >= share.walkers:
            return adds
        adds += _build(graph, view_walker(batch, index), trails, floor, candidates, factors)


@inline
def _build(
    graph: GraphView, ant: Walker, trails: _Trails, floor: int, candidates: Words, factors: Words
) -> int:
    for tile in each(ant.tiles):
        write(ant, BEST, tile, splat(0))
    on_edges = len(trails.levels) > 1
    for vertex in range(graph.vertices):
        candidates[vertex], factors[vertex] = vertex, 0
    count, size, weight = graph.vertices, 0, 0
    vertex = random_below(ant, count)
    while True:
        include(ant, BEST, vertex)
        size += 1
        weight += weight_of(graph, vertex)

        # Keep the new member's neighbours. On edges, each adds its trail to that member.
        non_neighbours, levels = non_neighbours_of(graph, vertex), trails.levels[vertex * on_edges]
        kept = united = 0
        for place in each(count):
            other = candidates[place]
            factor = factors[place] * on_edges + max(int(levels[np.uint64(other)]), floor)
            stays = ~(non_neighbours[other >> 6] >> (other & 63)) & (other != vertex)
            candidates[kept], factors[kept] = other, factor
            united |= factor & -stays
            kept += stays
        count = kept
        if count == 0:
            break
        vertex = candidates[_draw(ant, trails.powers, factors, count, united)]
    ant.counters.best_size, ant.counters.best_weight = size, weight
    ant.counters.steps += size
    return size


@inline
def _draw(ant: Walker, powers: NDArray[np.uint32], factors: Words, count: int, united: int) -> int:
    """A place, with a chance in proportion to the power of its factor. `united` is their OR."""
    shift = highest_bit(united) + 1  # so that the largest keeps POWER_BITS bits
    total = 0
    for place in each(count):
        total += powers[np.uint64(factors[place] << POWER_BITS >> shift)]
    rank = wide_random_below(ant, total)
    for place in between(0, count):
        rank -= powers[np.uint64(factors[place] << POWER_BITS >> shift)]
        if rank < 0:
            return place
    return -1
