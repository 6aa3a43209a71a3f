"""Tabu search in two stages: add the outsider that misses least, then remove the worst member.

It finds as much in a step as `tabu.py`, and its steps are cheaper. They need no counting of sets,
and one pass updates the miss counts. That pass comes first, so between steps the counts still lack
the exchange of `entering` for `leaving`. AVAILABLE holds the vertices that are free to move.
"""

from typing import Annotated

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import Count, each, unrolled
from cliquegpu_kernels.cpu.primitives.lowering import Tile, Words
from cliquegpu_kernels.cpu.primitives.misses import SAFE_STEPS, exchange_in_tile, planes_for_group
from cliquegpu_kernels.cpu.primitives.moves import dismiss_as_tabu, drop_all, enrol, keep_if_best
from cliquegpu_kernels.cpu.primitives.penalties import keep_lowest
from cliquegpu_kernels.cpu.primitives.selection import flag_words, select_next
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.simd import either, has_bits, offset, splat, stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    all_vertices,
    non_neighbours_of,
    read,
    tile_of,
    view_graph,
    view_walker,
    write,
)
from cliquegpu_kernels.layout import (
    AVAILABLE,
    JOLT_INTERVAL,
    MEMBERS,
    MISSES,
    MOST_UNROLLED_TILES,
    NEAR,
    SWAPPED_IN,
    Batch,
    PackedGraph,
    Share,
    TabuSettings,
)


@kernel
def advance_two_stage(
    packed: PackedGraph,
    batch: Batch,
    share: Share,
    steps: int,
    goal: int,
    settings: TabuSettings,
    tiles: Annotated[Count, MOST_UNROLLED_TILES],
) -> None:
    """Advance the first `share.walkers` walkers, whose rows have `tiles`, by `steps` steps each."""
    graph, workspace = view_graph(packed), share.workspace
    notes = stack_words(2 * share.group)  # what each walker's stage passes on to its next
    while True:
        first, group = borrow_group(batch, share)
        if not group:
            return
        planes = workspace.miss_planes
        for done in range(0, steps, SAFE_STEPS):
            planes = planes_for_group(workspace, group, planes)
            for _ in each(min(SAFE_STEPS, steps - done)):
                for index in each(group):
                    walker = view_walker(workspace, index)
                    notes[2 * index] = _list_outsiders(graph, walker, tiles, planes, settings.depth)
                for index in each(group):
                    walker = view_walker(workspace, index)
                    walker.counters.entering = select_next(walker, NEAR, notes[2 * index])
                for index in each(group):
                    walker = view_walker(workspace, index)
                    _list_members(graph, walker, tiles, offset(notes, 2 * index))
                for index in each(group):
                    walker = view_walker(workspace, index)
                    _move(graph, walker, settings, offset(notes, 2 * index), goal)
        return_group(batch, share, first, group)


@inline
def _list_outsiders(graph: GraphView, walker: Walker, tiles: Count, planes: int, depth: int) -> int:
    """Update the counts, and put the free outsiders that miss least in NEAR. Returns its flags.

    SWAPPED_IN receives the vertices that miss two or more.
    """
    counters = walker.counters
    if counters.members == graph.vertices or counters.removals >= depth:
        drop_all(walker, planes)
        _free_all(graph, walker)
        counters.entering = graph.vertices
    gained = non_neighbours_of(graph, counters.entering)
    lost = non_neighbours_of(graph, counters.leaving)
    under_one = under_two = splat(0)
    for tile in unrolled(tiles):
        ones, twos, more = exchange_in_tile(walker, planes, tile, gained, lost)
        near = _free_outsiders(walker, tile) & ~(more | ones & twos)
        write(walker, NEAR, tile, near)
        write(walker, SWAPPED_IN, tile, twos | more)
        under_two |= near & ~twos
        under_one |= near & ~twos & ~ones

    bars_one, bars_two = _all_if(has_bits(under_one)), _all_if(has_bits(under_two))
    flags = 0
    for tile in unrolled(tiles):
        barred = read(walker, MISSES, tile) & bars_one | read(walker, SWAPPED_IN, tile) & bars_two
        near = read(walker, NEAR, tile) & ~barred
        write(walker, NEAR, tile, near)
        flags |= flag_words(near, tile)
    if flags:
        return flags

    for tile in each(walker.tiles):  # they all miss three or more
        write(walker, NEAR, tile, _free_outsiders(walker, tile))
    keep_lowest(walker, NEAR, MISSES, planes)
    for tile in each(walker.tiles):
        flags |= flag_words(read(walker, NEAR, tile), tile)
    return flags


@inline
def _list_members(graph: GraphView, walker: Walker, tiles: Count, notes: Words) -> None:
    """Find the free members that will miss most once `entering` is in, counting up to two.

    `notes` receives the row that holds them and its flags, which are 0 if there is no conflict.
    """
    gained, conflicted = non_neighbours_of(graph, walker.counters.entering), splat(0)
    worst_flags = flags = 0
    for tile in unrolled(tiles):
        members, new = read(walker, MEMBERS, tile), tile_of(gained, tile)
        ones, several = read(walker, MISSES, tile), read(walker, SWAPPED_IN, tile)
        missing = members & (ones | several | new)
        conflicted |= missing
        free = missing & read(walker, AVAILABLE, tile)
        worst = free & (several | ones & new)
        write(walker, NEAR, tile, free)
        write(walker, SWAPPED_IN, tile, worst)
        flags |= flag_words(free, tile)
        worst_flags |= flag_words(worst, tile)
    notes[0] = either(worst_flags != 0, SWAPPED_IN, NEAR)
    notes[1] = either(worst_flags != 0, worst_flags, flags)

    jolts = walker.counters.removals & (JOLT_INTERVAL - 1) == JOLT_INTERVAL - 1
    if (jolts or not flags) and has_bits(conflicted):
        notes[0], notes[1] = NEAR, 0
        for tile in each(walker.tiles):
            free = read(walker, MEMBERS, tile) & read(walker, AVAILABLE, tile)
            write(walker, NEAR, tile, free)
            notes[1] |= flag_words(free, tile)


@inline
def _move(
    graph: GraphView, walker: Walker, settings: TabuSettings, notes: Words, goal: int
) -> None:
    counters = walker.counters
    counters.steps += 1
    enrol(graph, walker, counters.entering)
    if not notes[1]:
        keep_if_best(walker, goal)
        _free_all(graph, walker)
        return
    counters.leaving = select_next(walker, notes[0], notes[1])
    dismiss_as_tabu(graph, walker, settings)


@inline
def _free_all(graph: GraphView, walker: Walker) -> None:
    for tile in each(walker.tiles):
        write(walker, AVAILABLE, tile, tile_of(all_vertices(graph), tile))
    walker.counters.removals, walker.counters.leaving = 0, graph.vertices


@inline
def _free_outsiders(walker: Walker, tile: int) -> Tile:
    return read(walker, AVAILABLE, tile) & ~read(walker, MEMBERS, tile)


@inline
def _all_if(condition: bool) -> Tile:
    return splat(either(condition, -1, 0))
