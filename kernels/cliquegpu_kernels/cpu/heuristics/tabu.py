"""Tabu search at a fixed size: swap until no two members are non-neighbours, then add one more.

AVAILABLE holds the vertices, members or not, that are free to move. Between steps, SWAPPED_IN holds
the members in conflict and NEAR is empty. Within one, they are the choices to leave and to enter.
"""

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each
from cliquegpu_kernels.cpu.primitives.lowering import Tile, Words
from cliquegpu_kernels.cpu.primitives.misses import (
    SAFE_STEPS,
    exchange_among_conflicts,
    planes_for_group,
)
from cliquegpu_kernels.cpu.primitives.moves import (
    clear_row,
    dismiss_as_tabu,
    drop_all,
    enrol,
    free_outsiders,
    keep_if_best,
)
from cliquegpu_kernels.cpu.primitives.penalties import keep_lowest
from cliquegpu_kernels.cpu.primitives.selection import select_any
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.simd import either, has_bits, splat, stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    include,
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
    MIN_MISS_PLANES,
    MISSES,
    NEAR,
    SWAPPED_IN,
    Batch,
    PackedGraph,
    Share,
    TabuSettings,
)


@kernel
def advance_tabu(
    packed: PackedGraph, batch: Batch, share: Share, steps: int, goal: int, settings: TabuSettings
) -> None:
    """Advance the first `share.walkers` walkers by `steps` steps each."""
    graph, workspace = view_graph(packed), share.workspace
    scratch = stack_words(batch.bits.shape[1])
    while True:
        first, group = borrow_group(batch, share)
        if not group:
            return
        planes = workspace.miss_planes
        for done in range(0, steps, SAFE_STEPS):
            planes = planes_for_group(workspace, group, planes)
            for _ in each(min(SAFE_STEPS, steps - done)):
                for index in each(group):
                    _list_choices(graph, view_walker(workspace, index), planes, settings.depth)
                for index in each(group):
                    _choose_leaving(view_walker(workspace, index), scratch)
                for index in each(group):
                    _prefer_its_non_neighbours(graph, view_walker(workspace, index))
                for index in each(group):
                    _move(graph, view_walker(workspace, index), settings, scratch)
                for index in each(group):
                    _recount(graph, view_walker(workspace, index), planes, goal)
        for index in each(group):
            clear_row(view_walker(workspace, index), NEAR)
        return_group(batch, share, first, group)


@inline
def _list_choices(graph: GraphView, walker: Walker, planes: int, depth: int) -> None:
    """Fill NEAR and, unless the step is an add, SWAPPED_IN."""
    counters = walker.counters
    restarts = counters.members == graph.vertices or counters.removals >= depth
    if restarts or not counters.conflicts:
        if restarts:
            drop_all(walker, planes)
        free_outsiders(graph, walker)
        for tile in each(walker.tiles):
            write(walker, NEAR, tile, read(walker, AVAILABLE, tile))
            write(walker, AVAILABLE, tile, read(walker, NEAR, tile) | read(walker, MEMBERS, tile))
        counters.conflicts = counters.removals = 0
        counters.leaving = graph.vertices
    elif counters.removals % JOLT_INTERVAL == JOLT_INTERVAL - 1:
        _list_free(walker, SWAPPED_IN, splat(0))
        _list_free(walker, NEAR, splat(-1))
        return
    elif _list_best(walker, planes):
        return
    else:
        _list_free(walker, NEAR, splat(-1))
    keep_lowest(walker, NEAR, MISSES, planes)


@inline
def _list_free(walker: Walker, row: int, outside: Tile) -> None:
    for tile in each(walker.tiles):
        free = read(walker, AVAILABLE, tile) & (read(walker, MEMBERS, tile) ^ outside)
        write(walker, row, tile, free)


@inline
def _list_best(walker: Walker, planes: int) -> bool:
    """The free members that miss most, counting up to two, and the free outsiders that miss least.

    False, and only the members, in the rare case that each such outsider misses four or more.
    """
    member_of_one = member_of_two = even = under_two = zero = splat(0)
    for tile in each(walker.tiles):
        ones, twos = read(walker, MISSES, tile), read(walker, MISSES + 1, tile)
        more = read(walker, MISSES + 2, tile)
        for plane in range(3, MIN_MISS_PLANES):
            more |= read(walker, MISSES + plane, tile)
        for plane in between(MIN_MISS_PLANES, planes):
            more |= read(walker, MISSES + plane, tile)
        free, members = read(walker, AVAILABLE, tile), read(walker, MEMBERS, tile)
        worst, near = free & members & (twos | more), free & ~members & ~more
        write(walker, SWAPPED_IN, tile, worst)
        write(walker, NEAR, tile, near)
        member_of_one |= free & members & ones
        member_of_two |= worst
        even |= near & ~ones
        under_two |= near & ~twos
        zero |= near & ~twos & ~ones

    takes_fewer, takes_any = _unless(has_bits(member_of_two)), _unless(has_bits(member_of_one))
    is_low = has_bits(under_two)
    two_allowed = _unless(is_low)
    one_allowed = _unless(either(is_low, has_bits(zero), has_bits(even)) != 0)
    found = splat(0)
    for tile in each(walker.tiles):
        ones, twos = read(walker, MISSES, tile), read(walker, MISSES + 1, tile)
        others = read(walker, AVAILABLE, tile) & read(walker, MEMBERS, tile) & (ones | takes_any)
        write(walker, SWAPPED_IN, tile, read(walker, SWAPPED_IN, tile) | others & takes_fewer)
        near = read(walker, NEAR, tile) & (~ones | one_allowed) & (~twos | two_allowed)
        write(walker, NEAR, tile, near)
        found |= near
    return has_bits(found)


@inline
def _unless(condition: bool) -> Tile:
    return splat(either(condition, 0, -1))


@inline
def _choose_leaving(walker: Walker, scratch: Words) -> None:
    if walker.counters.conflicts:
        walker.counters.leaving = select_any(walker, SWAPPED_IN, scratch)


@inline
def _prefer_its_non_neighbours(graph: GraphView, walker: Walker) -> None:
    """One that misses the leaving member will miss one fewer."""
    non_neighbours, found = non_neighbours_of(graph, walker.counters.leaving), splat(0)
    for tile in each(walker.tiles):
        found |= read(walker, NEAR, tile) & tile_of(non_neighbours, tile)
    takes_any = _unless(has_bits(found))
    for tile in each(walker.tiles):
        write(
            walker,
            NEAR,
            tile,
            read(walker, NEAR, tile) & (tile_of(non_neighbours, tile) | takes_any),
        )


@inline
def _move(graph: GraphView, walker: Walker, settings: TabuSettings, scratch: Words) -> None:
    counters = walker.counters
    entering = counters.entering = select_any(walker, NEAR, scratch)
    enrol(graph, walker, entering)
    if not counters.conflicts:
        include(walker, AVAILABLE, entering)
        return
    dismiss_as_tabu(graph, walker, settings)


@inline
def _recount(graph: GraphView, walker: Walker, planes: int, goal: int) -> None:
    counters = walker.counters
    gained, lost = (
        non_neighbours_of(graph, counters.entering),
        non_neighbours_of(graph, counters.leaving),
    )
    counters.conflicts = exchange_among_conflicts(walker, planes, gained, lost)
    counters.steps += 1
    if not counters.conflicts:
        keep_if_best(walker, goal)
