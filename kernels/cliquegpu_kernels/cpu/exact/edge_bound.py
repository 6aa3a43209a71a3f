"""The bound of Liu, Xiao and Zhou, which shares the weights of edges among colour classes.

A vertex's *share* is its gain, plus its heaviest edge into each earlier class. Its *bound* is its
gain, plus the highest sum of an edge and its other end's share in each earlier class. No clique
that ends in the vertex adds more than that. A class may also go unused, so each term is at least 0.
"""

import numpy as np

from cliquegpu_kernels.cpu.exact.edge_layout import EdgeStack, RootedGraph
from cliquegpu_kernels.cpu.exact.edge_subgraphs import Frame, View, neighbours_of, row_of
from cliquegpu_kernels.cpu.exact.stack import WORK
from cliquegpu_kernels.cpu.exact.subgraph import line_of
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Tile, Words
from cliquegpu_kernels.cpu.primitives.signed import (
    above,
    lanes,
    larger,
    no_edge,
    number_at,
    plus,
    spread,
)
from cliquegpu_kernels.cpu.primitives.simd import load, lowest_bit, offset, popcount, store
from cliquegpu_kernels.layout import TILE_WORDS, Array, Numbers, TwoAxes

_HIGHEST_BOUND = 1 << 61  # above any clique's weight, and still safe to add to


@inline
def find_branches(like: Numbers, stack: EdgeStack, frame: Frame, view: View, room: int) -> None:
    """Colour the candidates, and set aside as a branch each one whose bound passes `room`."""
    shares, bounds = line_of(stack.lines, 0), line_of(stack.lines, 1)
    in_class, uncoloured = line_of(stack.lines, 2), line_of(stack.lines, 3)
    limit, tiles = spread(like, min(room, -no_edge(like) >> 1)), view.row_words // TILE_WORDS
    sets.copy(frame.candidates, uncoloured, view.words)
    sets.clear(frame.branches, view.words)
    for tile in each(tiles):
        gains = load(offset(frame.gains, tile * TILE_WORDS))
        store(offset(shares, tile * TILE_WORDS), gains)
        store(offset(bounds, tile * TILE_WORDS), gains)
        _set_aside(like, tile, gains, limit, uncoloured, frame.branches)
    work = 0
    while not sets.is_empty(uncoloured, view.words):
        count = _take_class(view, uncoloured, line_of(stack.lines, 4), in_class)
        for tile in each(tiles):
            first, at = tile * lanes(like), tile * TILE_WORDS
            if not uncoloured[first >> 6] >> (first & 63) & (1 << lanes(like)) - 1:
                continue
            heaviest = highest = spread(like, 0)
            for place in each(count):
                edges = load(offset(row_of(view, in_class[place]), at))
                share = spread(like, number_at(like, shares, in_class[place]))
                heaviest = larger(like, heaviest, edges)
                highest = larger(like, highest, plus(like, edges, share))
            # The members' own shares stay as they are, since no edge joins two of them.
            store(offset(shares, at), plus(like, load(offset(shares, at)), heaviest))
            raised = plus(like, load(offset(bounds, at)), highest)
            store(offset(bounds, at), raised)
            _set_aside(like, tile, raised, limit, uncoloured, frame.branches)
            work += count + 2
        work += 4 * count + 8
    stack.state[WORK] += work


@inline
def try_pivot(frame: Frame, view: View) -> None:
    """Without negative weights, a best clique has any one candidate or a non-neighbour of it."""
    fewest, pivot = sets.count(frame.branches, view.words), -1
    for vertex in members(frame.candidates, view.words):
        count = 0
        for word in each(view.words):
            count += popcount(frame.candidates[word] & ~neighbours_of(view, vertex)[word])
        if count < fewest:
            fewest, pivot = count, vertex
    if pivot >= 0:
        for word in each(view.words):
            frame.branches[word] = frame.candidates[word] & ~neighbours_of(view, pivot)[word]


@kernel
def bound_roots(
    graph: RootedGraph, colours: Array, shares: Array, by_colour: TwoAxes[Array]
) -> None:
    """The same bound under one greedy colouring of the lists. `by_colour` has three clear rows."""
    seen_by, heaviest, highest = by_colour[0], by_colour[1], by_colour[2]
    for root in range(len(colours)):
        share = bound = graph.weights[root]
        for entry in between(graph.starts[root], graph.starts[root + 1]):
            other = np.uint32(graph.earlier[entry])
            colour, edge = colours[other], graph.values[entry]
            if seen_by[colour] != root + 1:
                seen_by[colour], heaviest[colour], highest[colour] = root + 1, 0, 0
            share += max(edge - heaviest[colour], 0)
            bound = min(bound + max(edge + shares[other] - highest[colour], 0), _HIGHEST_BOUND)
            heaviest[colour] = max(heaviest[colour], edge)
            highest[colour] = max(highest[colour], edge + shares[other])
        while seen_by[colours[root]] == root + 1:
            colours[root] += 1
        shares[root], graph.bounds[root] = share, bound


@inline
def _take_class(view: View, uncoloured: Words, fitting: Words, in_class: Words) -> int:
    count = 0
    sets.copy(uncoloured, fitting, view.words)
    for word in each(view.words):
        bits = fitting[word]
        while bits:
            in_class[count] = vertex = 64 * word + lowest_bit(bits)
            neighbours, count = neighbours_of(view, vertex), count + 1
            uncoloured[word] ^= bits & -bits
            bits &= (bits - 1) & ~neighbours[word]
            for later in between(word + 1, view.words):
                fitting[later] &= ~neighbours[later]
    return count


@inline
def _set_aside(
    like: Numbers, tile: int, bounds: Tile, limit: Tile, uncoloured: Words, branches: Words
) -> None:
    first = tile * lanes(like)
    bits = above(like, bounds, limit) << (first & 63) & uncoloured[first >> 6]
    uncoloured[first >> 6] ^= bits
    branches[first >> 6] |= bits
