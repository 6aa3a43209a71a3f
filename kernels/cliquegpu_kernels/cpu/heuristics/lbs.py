"""The operators of the Integration of Variables method: add a free vertex, or drop a member."""

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.misses import exchange, keep_candidates
from cliquegpu_kernels.cpu.primitives.moves import dismiss, enrol, keep_if_best
from cliquegpu_kernels.cpu.primitives.selection import random_below, select_any
from cliquegpu_kernels.cpu.primitives.sharing import borrow_group, return_group
from cliquegpu_kernels.cpu.primitives.simd import stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    include,
    non_neighbours_of,
    view_graph,
    view_walker,
)
from cliquegpu_kernels.layout import (
    AVAILABLE,
    CHANCE_SCALE,
    MEMBERS,
    NEAR,
    UNPLACED,
    Batch,
    PackedGraph,
    Share,
)


@kernel
def advance_lbs(
    packed: PackedGraph, batch: Batch, share: Share, steps: int, goal: int, add_chance: int
) -> None:
    """Advance the first `share.walkers` walkers by `steps` steps each."""
    graph = view_graph(packed)
    scratch = stack_words(batch.bits.shape[1])
    while True:
        first, group = borrow_group(batch, share)
        if not group:
            return
        for _ in each(steps):
            for index in each(group):
                _choose(graph, view_walker(share.workspace, index), add_chance, scratch)
            for index in each(group):
                _apply(graph, view_walker(share.workspace, index), batch.miss_planes, goal)
        return_group(batch, share, first, group)


@inline
def _choose(graph: GraphView, walker: Walker, add_chance: int, scratch: Words) -> None:
    """Where the operator drawn has no vertex to work on, the other one applies."""
    counters = walker.counters
    if counters.leaving == UNPLACED:
        counters.leaving = graph.vertices
        return
    wants_to_add = random_below(walker, CHANCE_SCALE) < add_chance
    counters.entering = counters.leaving = graph.vertices
    if counters.has_candidates and (wants_to_add or counters.members == 0):
        keep_candidates(walker)
        counters.entering = select_any(walker, NEAR, scratch)
    else:
        counters.leaving = select_any(walker, MEMBERS, scratch)


@inline
def _apply(graph: GraphView, walker: Walker, planes: int, goal: int) -> None:
    counters = walker.counters
    if counters.leaving == graph.vertices:
        enrol(graph, walker, counters.entering)
    else:
        dismiss(graph, walker, counters.leaving)
        include(walker, AVAILABLE, counters.leaving)
    gained, lost = (
        non_neighbours_of(graph, counters.entering),
        non_neighbours_of(graph, counters.leaving),
    )
    exchange(walker, planes, gained, lost)
    counters.steps += 1
    keep_if_best(walker, goal)
