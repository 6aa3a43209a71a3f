"""Tabu search for heavy cliques: bring in the vertex that gains most, and drop what it misses.

Moves are judged by grades: weights cut to a few bits. The penalty planes hold each vertex's cost,
which is the grades of the members that it misses, plus the highest grade less its own.
"""

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.moves import (
    clear_row,
    dismiss,
    enrol,
    free_outsiders,
    keep_if_best,
)
from cliquegpu_kernels.cpu.primitives.penalties import keep_least_penalised
from cliquegpu_kernels.cpu.primitives.selection import random_below, select_any
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.simd import (
    either,
    has_bits,
    highest_bit,
    nonzero_words,
    offset,
    splat,
    stack_words,
)
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    include,
    non_neighbours_of,
    read,
    tile_of,
    view_graph,
    view_walker,
    word_at,
    write,
)
from cliquegpu_kernels.layout import (
    AVAILABLE,
    JOLT_ODDS,
    MEMBERS,
    NEAR,
    PENALTY_PLANES,
    RING,
    TILE_WORDS,
    Batch,
    Grades,
    PackedGraph,
    Share,
    TabuSettings,
)


@kernel
def advance_weighted_tabu(
    packed: PackedGraph,
    batch: Batch,
    share: Share,
    steps: int,
    goal: int,
    settings: TabuSettings,
    grades: Grades,
) -> None:
    """Advance the first `share.walkers` walkers by `steps` steps each."""
    graph, workspace = view_graph(packed), share.workspace
    scratch = stack_words(batch.bits.shape[1] + 3 * PENALTY_PLANES)
    while True:
        first, group = borrow_group(batch, share)
        if not group:
            return
        for _ in each(steps):
            for index in each(group):
                _choose(graph, view_walker(workspace, index), settings.depth, scratch)
            for index in each(group):
                _move(graph, view_walker(workspace, index), settings.tenure, goal)
            for index in each(group):
                _update_costs(graph, view_walker(workspace, index), grades, scratch)
        for index in each(group):
            clear_row(view_walker(workspace, index), NEAR)
        return_group(batch, share, first, group)


@inline
def _choose(graph: GraphView, walker: Walker, depth: int, scratch: Words) -> None:
    """A restart makes room for the row of all vertices, which drops every member."""
    counters = walker.counters
    if counters.conflicts:
        return
    free = splat(0)
    for tile in each(walker.tiles):
        write(walker, NEAR, tile, read(walker, AVAILABLE, tile))
        free |= read(walker, AVAILABLE, tile)
    if counters.removals >= depth or not has_bits(free):
        counters.entering = graph.vertices + 1
        return
    if counters.members and random_below(walker, JOLT_ODDS):
        keep_least_penalised(walker, NEAR)
    counters.entering = select_any(walker, NEAR, scratch)


@inline
def _move(graph: GraphView, walker: Walker, tenure: int, goal: int) -> None:
    """Drop the last member that `entering` misses. If none is left then, it enters."""
    counters = walker.counters
    non_neighbours = non_neighbours_of(graph, counters.entering)
    leaving, has_more = _last_missed(graph, walker, non_neighbours)
    counters.leaving, counters.conflicts = leaving, has_more
    if leaving != graph.vertices:
        dismiss(graph, walker, leaving)
        now = counters.removals
        counters.left[now & (RING - 1)] = leaving
        counters.removals = now + 1
        if now >= tenure:
            include(walker, AVAILABLE, counters.left[(now - tenure) & (RING - 1)])
    counters.steps += 1
    if has_more:
        return
    if counters.entering < graph.vertices:
        enrol(graph, walker, counters.entering)
    else:
        free_outsiders(graph, walker)
        counters.removals = 0
    keep_if_best(walker, goal)


@inline
def _last_missed(graph: GraphView, walker: Walker, non_neighbours: Words) -> tuple[int, bool]:
    """The highest member among `non_neighbours`, or no vertex; and whether there is another."""
    its_tile = its_words = earlier = 0
    for tile in each(walker.tiles):
        words = nonzero_words(tile_of(non_neighbours, tile) & read(walker, MEMBERS, tile))
        earlier |= either(words != 0, its_words, 0)
        its_tile, its_words = (
            either(words != 0, tile, its_tile),
            either(words != 0, words, its_words),
        )
    if not its_words:
        return graph.vertices, False
    word = its_tile * TILE_WORDS + highest_bit(its_words)
    missed = non_neighbours[word] & word_at(walker, MEMBERS, word)[0]
    others = earlier | its_words & (its_words - 1) | missed & (missed - 1)
    return 64 * word + highest_bit(missed), others != 0


@inline
def _update_costs(graph: GraphView, walker: Walker, grades: Grades, scratch: Words) -> None:
    """Add one of three two's-complement amounts to each non-neighbour of the two that moved."""
    counters = walker.counters
    entered = either(counters.conflicts != 0, graph.vertices, counters.entering)
    entered = min(entered, graph.vertices)
    gained, lost = non_neighbours_of(graph, entered), non_neighbours_of(graph, counters.leaving)
    rise, fall = int(grades[entered]), -int(grades[counters.leaving])
    planes = counters.penalty_planes  # no fewer than the bits of any grade
    for plane in between(0, planes + 1):
        masks = offset(scratch, 3 * plane)
        masks[0], masks[1] = -(rise >> plane & 1), -(fall >> plane & 1)
        masks[2] = -((rise + fall) >> plane & 1)

    overflow = splat(0)
    for tile in each(walker.tiles):
        both = tile_of(gained, tile) & tile_of(lost, tile)
        rising, falling = tile_of(gained, tile) ^ both, tile_of(lost, tile) ^ both
        carry = bits = splat(0)
        for plane in each(planes + 1):
            masks, row = offset(scratch, 3 * plane), walker.first_penalty_row + plane
            added = rising & splat(masks[0]) | falling & splat(masks[1]) | both & splat(masks[2])
            old = read(walker, row, tile)
            bits = old ^ added ^ carry
            carry = old & added | carry & (old ^ added)
            write(walker, row, tile, bits)
        overflow |= bits
    counters.penalty_planes += has_bits(overflow)
