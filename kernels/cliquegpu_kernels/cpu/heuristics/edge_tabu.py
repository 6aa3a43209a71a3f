"""Tabu search with edge weights. A step adds, swaps in or drops the vertex that gains the most.

Each vertex has a *gain*, its own weight plus that of its edges to members, and a *tally*, which
sums n + u over the members u that it misses. So a tally under 2n names the one member that must
leave. A member misses itself, and its move is a drop. Both follow from the members, and are built
anew in each launch.
"""

from typing import NamedTuple

from cliquegpu_kernels.cpu.jit import helper, inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.selection import next_state
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.signed import (
    above,
    lanes,
    minus,
    no_edge,
    number_at,
    ones_above,
    plus,
    put_number,
    spread,
)
from cliquegpu_kernels.cpu.primitives.simd import (
    either,
    high_half,
    load,
    offset,
    store,
    words_at,
)
from cliquegpu_kernels.cpu.primitives.views import (
    Walker,
    exclude,
    include,
    read,
    view_walker,
    word_at,
    write,
)
from cliquegpu_kernels.layout import (
    BEST,
    EDGE_DEPTH_RATIO,
    JOLT_ODDS,
    LEAST_EDGE_DEPTH,
    MEMBERS,
    RING,
    TILE_VERTICES,
    TILE_WORDS,
    Batch,
    Numbers,
    PackedGraph,
    Share,
    TabuSettings,
    TwoAxes,
)

_LOWEST = -(1 << 63)


class _Sums(NamedTuple):
    vertices: int
    gains: Words
    tallies: Words
    barred_until: Words
    """The number of removals from which a vertex may return."""
    movable: Words
    """The set of those that miss at most one member."""


@kernel
def advance_edge_tabu(
    graph: PackedGraph,
    batch: Batch,
    share: Share,
    steps: int,
    goal: int,
    settings: TabuSettings,
    matrix: TwoAxes[Numbers],
) -> None:
    """`matrix` has a row for each vertex, a row of zeros for none, and the vertices' weights.

    A depth of 0 follows the size of the clique, times the walker's counter `spare`.
    """
    scratch, room = words_at(share.scratch.ctypes.data), batch.bits.shape[1] * TILE_VERTICES
    tallies, barred_until = offset(scratch, room), offset(scratch, 2 * room)
    sums = _Sums(len(matrix) - 2, scratch, tallies, barred_until, offset(scratch, 3 * room))
    while True:
        first, size = borrow_group(batch, share)
        if size == 0:
            return
        for index in range(size):
            walker = view_walker(share.workspace, index)
            counters = walker.counters
            _build(matrix, walker, sums, settings.tenure)
            for _ in range(steps):
                _step(matrix, walker, sums, settings)
                counters.steps += 1
                if counters.best_weight < min(counters.weight, goal):
                    counters.best_weight, counters.best_size = counters.weight, counters.members
                    counters.best_step = counters.steps
                    for tile in each(walker.tiles):
                        write(walker, BEST, tile, read(walker, MEMBERS, tile))
        return_group(batch, share, first, size)


@inline
def _step(matrix: Numbers, walker: Walker, sums: _Sums, settings: TabuSettings) -> None:
    counters, nobody = walker.counters, sums.vertices
    by_size = LEAST_EDGE_DEPTH + counters.members * counters.members // EDGE_DEPTH_RATIO
    if counters.removals >= either(settings.depth == 0, by_size * counters.spare, settings.depth):
        for tile in each(walker.tiles):
            write(walker, MEMBERS, tile, spread(matrix, 0))
        counters.members = counters.weight = counters.removals = 0
        _build(matrix, walker, sums, 0)
    vertex = _choose(matrix, walker, sums)
    tally = number_at(matrix, sums.tallies, vertex)
    leaving = either(tally == 0, nobody, tally - nobody)
    entering = either(leaving == vertex, nobody, vertex)
    if entering != nobody:
        include(walker, MEMBERS, entering)
        counters.members += 1
        counters.weight += number_at(matrix, sums.gains, entering)
    if leaving != nobody:
        exclude(walker, MEMBERS, leaving)
        counters.members -= 1
        counters.weight -= number_at(matrix, sums.gains, leaving)
        counters.left[counters.removals & RING - 1] = leaving
        counters.removals += 1
        sums.barred_until[leaving] = counters.removals + settings.tenure
    _exchange(matrix, sums, entering, leaving)


@inline
def _choose(matrix: Numbers, walker: Walker, sums: _Sums) -> int:
    """Until the first removal, and now and then, it goes by the change in size alone."""
    counters, nobody = walker.counters, sums.vertices
    is_blind = high_half(high_half(next_state(walker)) * JOLT_ODDS) == 0 or counters.removals == 0
    salt, chosen, best, best_rank = high_half(next_state(walker)), 0, _LOWEST, 0
    now = either(counters.members == 0, ~_LOWEST, counters.removals)
    for vertex in members(sums.movable, (nobody + 63) >> 6):
        tally, gain = number_at(matrix, sums.tallies, vertex), number_at(matrix, sums.gains, vertex)
        leaving = either(tally == 0, vertex, tally - nobody)
        enters, leaves = tally != nobody + vertex, tally != 0
        change = gain * enters - number_at(matrix, sums.gains, leaving) * leaves
        change = either(is_blind, int(enters) - int(leaves), change)
        change = either(enters & (sums.barred_until[vertex] > now), _LOWEST, change)
        if change >= best:
            rank = (vertex ^ salt) * 0x9E3779B1 & 0xFFFF_FFFF
            if change > best or rank > best_rank:
                chosen, best, best_rank = vertex, change, rank
    return chosen


@helper
def _build(matrix: Numbers, walker: Walker, sums: _Sums, tenure: int) -> None:
    nobody, removals = sums.vertices, walker.counters.removals
    for tile in each(matrix.shape[1] // lanes(matrix)):
        at = tile * TILE_WORDS
        store(offset(sums.gains, at), load(offset(_row(matrix, nobody + 1), at)))
        store(offset(sums.tallies, at), spread(matrix, 0))
    for padding in between(nobody, matrix.shape[1]):
        put_number(matrix, sums.tallies, padding, 2 * nobody)
    for tile in each(matrix.shape[1] // TILE_WORDS):
        store(offset(sums.barred_until, tile * TILE_WORDS), spread(matrix, 0))
    for removal in between(max(removals - tenure, 0), removals):
        sums.barred_until[walker.counters.left[removal & RING - 1]] = removal + 1 + tenure
    _exchange(matrix, sums, nobody, nobody)
    for word in each((nobody + 63) >> 6):
        for bit in members(word_at(walker, MEMBERS, word), 1):
            _exchange(matrix, sums, 64 * word + bit, nobody)


@inline
def _exchange(matrix: Numbers, sums: _Sums, entering: int, leaving: int) -> None:
    nobody, absent = sums.vertices, spread(matrix, no_edge(matrix))
    entered, left = spread(matrix, nobody + entering), spread(matrix, nobody + leaving)
    for word in each(matrix.shape[1] >> 6):
        movable = 0
        for tile in range(64 // lanes(matrix)):
            at = (word * (64 // lanes(matrix)) + tile) * TILE_WORDS
            added = load(offset(_row(matrix, entering), at))
            taken = load(offset(_row(matrix, leaving), at))
            joins, joined = ones_above(matrix, added, absent), ones_above(matrix, taken, absent)
            change = minus(matrix, added & joins, taken & joined)
            store(offset(sums.gains, at), plus(matrix, load(offset(sums.gains, at)), change))
            change = minus(matrix, entered & ~joins, left & ~joined)
            tallies = plus(matrix, load(offset(sums.tallies, at)), change)
            store(offset(sums.tallies, at), tallies)
            movable |= above(matrix, spread(matrix, 2 * nobody), tallies) << tile * lanes(matrix)
        sums.movable[word] = movable


@inline
def _row(matrix: Numbers, vertex: int) -> Words:
    return words_at(matrix.ctypes.data + vertex * matrix.strides[0])
