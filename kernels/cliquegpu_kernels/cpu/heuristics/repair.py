"""Keep one vertex of each colour class, and repair one conflict at a time, after Rosin's ULSA.

Each class is a run of at most 64 vertices. SWAPPED_IN holds the members in conflict, and the
counter `conflicts` how many pairs there are.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.misses import (
    SAFE_STEPS,
    exchange_among_conflicts,
    planes_for_group,
)
from cliquegpu_kernels.cpu.primitives.moves import copy_row, dismiss, enrol
from cliquegpu_kernels.cpu.primitives.selection import random_below, select_any, select_bit
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.simd import either, has_bits, popcount, splat, stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    contains,
    exclude,
    non_neighbours_of,
    read,
    tile_of,
    view_graph,
    view_walker,
    weight_of,
    word_at,
    words_of,
    write,
)
from cliquegpu_kernels.layout import (
    BEST,
    MEMBERS,
    MISSES,
    NEAR,
    RING,
    SWAPPED_IN,
    TILE_VERTICES,
    TILE_WORDS,
    Batch,
    PackedGraph,
    Share,
    TwoAxes,
)

Spans: TypeAlias = NDArray[np.int64]
"""[n + 1, 2]: where each vertex's class starts and ends; and 0, 0 for no vertex."""

RECENT = 8  # members that entered longer ago count as equally old
JOLT_INTERVAL = 4096


@kernel
def advance_repair(
    packed: PackedGraph, batch: Batch, share: Share, steps: int, goal: int, spans: TwoAxes[Spans]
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
                    _pick_conflict(graph, view_walker(workspace, index), spans, scratch)
                for index in each(group):
                    _move(graph, view_walker(workspace, index), planes, spans, scratch)
                for index in each(group):
                    _recount(graph, view_walker(workspace, index), planes, goal)
        return_group(batch, share, first, group)


@inline
def _pick_conflict(graph: GraphView, walker: Walker, spans: Spans, scratch: Words) -> None:
    """Put one end in `leaving`, and the choices for the other in NEAR. Not before the last add."""
    counters = walker.counters
    is_full = counters.removals or spans[counters.entering, 1] == graph.vertices
    counters.leaving = graph.vertices
    if counters.members and is_full and counters.conflicts:
        counters.leaving = select_any(walker, SWAPPED_IN, scratch)
        non_neighbours = non_neighbours_of(graph, counters.leaving)
        for tile in each(walker.tiles):
            write(
                walker, NEAR, tile, read(walker, SWAPPED_IN, tile) & tile_of(non_neighbours, tile)
            )


@inline
def _move(graph: GraphView, walker: Walker, planes: int, spans: Spans, scratch: Words) -> None:
    """Replace the older end; or the newer, if the older would do harm and the newer does less."""
    counters = walker.counters
    member, other, other_age = counters.leaving, graph.vertices, 0
    first, end = 0, 0
    if member != graph.vertices:
        other = select_any(walker, NEAR, scratch)
        age, other_age = _age(walker, member), _age(walker, other)
        swaps = other_age > age
        member, other = either(swaps, other, member), either(swaps, member, other)
        other_age = min(age, other_age)
        first, end = spans[member, 0], spans[member, 1]
    elif not counters.removals and spans[counters.entering, 1] < graph.vertices:
        first = spans[counters.entering, 1]
        end = spans[first, 1]

    jolts = counters.removals % JOLT_INTERVAL == JOLT_INTERVAL - 1
    choices, change = _best_in_class(graph, walker, planes, first, end, member, jolts)
    if other != graph.vertices and (not choices or (change > 0 and other_age and not jolts)):
        start = spans[other, 0]
        rivals, rival = _best_in_class(graph, walker, planes, start, spans[other, 1], other, False)
        if rivals and (not choices or rival < change + random_below(walker, 2)):
            member, first, choices, change = other, start, rivals, rival
    if not choices:
        counters.leaving = counters.entering  # which leaves the counts alone
        return

    entering = first + select_bit(choices, random_below(walker, popcount(choices)))
    counters.entering, counters.leaving = entering, member
    counters.conflicts += _misses(walker, planes, entering)
    enrol(graph, walker, entering)
    if member != graph.vertices:
        counters.conflicts -= 1 + _misses(walker, planes, member)
        dismiss(graph, walker, member)
        counters.entered[counters.removals & (RING - 1)] = entering
        counters.removals += 1


@inline
def _age(walker: Walker, member: int) -> int:
    counters, age = walker.counters, RECENT
    for ago in range(RECENT - 1, -1, -1):
        is_it = counters.entered[(counters.removals - 1 - ago) & (RING - 1)] == member
        age = either(is_it and ago < counters.removals, ago, age)
    return age


@inline
def _best_in_class(
    graph: GraphView, walker: Walker, planes: int, first: int, end: int, member: int, jolts: bool
) -> tuple[int, int]:
    """The best replacements for `member`, as bits from `first` on; and the change in conflicts."""
    if first == end:
        return 0, 0
    choices, change = ~(-2 << (end - first - 1)), 0
    if member != graph.vertices:
        choices &= ~(1 << (member - first))
        change = -1 - _misses(walker, planes, member)
    if jolts:
        return choices, change
    shift = first & 63
    low, high = word_at(walker, MISSES, first >> 6), word_at(walker, MISSES, (end - 1) >> 6)
    for depth in each(planes):
        plane = planes - 1 - depth
        below, above = low[plane * TILE_WORDS], high[plane * TILE_WORDS]
        window = (below >> shift & ~(-2 << (63 - shift))) | above << 1 << (63 - shift)
        spared = choices & ~window
        choices = either(spared != 0, spared, choices)
        change += (spared == 0) << plane
    return choices, change


@inline
def _misses(walker: Walker, planes: int, vertex: int) -> int:
    count = 0
    for plane in each(planes):
        count += contains(walker, MISSES + plane, vertex) << plane
    return count


@inline
def _recount(graph: GraphView, walker: Walker, planes: int, goal: int) -> None:
    counters = walker.counters
    gained, lost = (
        non_neighbours_of(graph, counters.entering),
        non_neighbours_of(graph, counters.leaving),
    )
    exchange_among_conflicts(walker, planes, gained, lost)
    counters.steps += 1
    assured = (counters.members - counters.conflicts) * weight_of(graph, 0)
    if assured > counters.best_weight and counters.best_weight < goal:
        _keep_without_conflicts(graph, walker)


@inline
def _keep_without_conflicts(graph: GraphView, walker: Walker) -> None:
    counters = walker.counters
    copy_row(walker, MEMBERS, BEST)
    counters.best_size, counters.best_step = counters.members, counters.steps
    for tile in each(walker.tiles):
        for bit in members(words_of(walker, SWAPPED_IN, tile), TILE_WORDS):
            vertex, missed = tile * TILE_VERTICES + bit, splat(0)
            for other in each(walker.tiles):
                missed |= read(walker, BEST, other) & tile_of(
                    non_neighbours_of(graph, vertex), other
                )
            if has_bits(missed):
                exclude(walker, BEST, vertex)
                counters.best_size -= 1
    counters.best_weight = counters.best_size * weight_of(graph, 0)
