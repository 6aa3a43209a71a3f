"""Annealing for graphs with few non-edges: force a vertex in, refill, and keep that or undo it.

It works on lists of non-neighbours, so a step costs the same whatever the size of the graph.
"""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics.kick_layout import MEMBER, Annealing, Focus
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.moves import dismiss, enrol, keep_if_best
from cliquegpu_kernels.cpu.primitives.selection import random_below
from cliquegpu_kernels.cpu.primitives.sharing import claim_walkers
from cliquegpu_kernels.cpu.primitives.simd import highest_bit, offset, words_at
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    view_graph,
    view_walker,
    weight_of,
)
from cliquegpu_kernels.layout import Batch, PackedGraph, Share


@kernel
def advance_kick(
    packed: PackedGraph, batch: Batch, share: Share, steps: int, goal: int, annealing: Annealing
) -> None:
    """Advance the first `share.walkers` walkers by `steps` kicks each."""
    graph = view_graph(packed)
    dropped = words_at(share.scratch.ctypes.data)
    while True:
        index = claim_walkers(share, 1)
        if index >= share.walkers:
            return
        walker, misses = view_walker(batch, index), annealing.misses[index]
        for _ in range(steps):
            walker.counters.steps += 1
            vertex = random_below(walker, graph.vertices)
            if misses[np.uint64(vertex)] != MEMBER:
                _kick(graph, walker, annealing, misses, vertex, dropped)
            keep_if_best(walker, goal)


@kernel
def advance_focused_kick(
    packed: PackedGraph,
    batch: Batch,
    share: Share,
    steps: int,
    goal: int,
    annealing: Annealing,
    focus: Focus,
) -> None:
    """Each kick goes to a random vertex of a random set that the walker is short of."""
    graph = view_graph(packed)
    moved = words_at(share.scratch.ctypes.data)
    while True:
        index = claim_walkers(share, 1)
        if index >= share.walkers:
            return
        walker, misses = view_walker(batch, index), annealing.misses[index]
        for _ in range(steps):
            walker.counters.steps += 1
            vertex = _focused_vertex(graph, walker, focus, index)
            if misses[np.uint64(vertex)] != MEMBER:
                drops, adds = _kick(graph, walker, annealing, misses, vertex, moved)
                for place in range(drops + adds - 1, -1, -1):
                    _count_lack(focus, index, moved[place], 1 if place < drops else -1)
            keep_if_best(walker, goal)


@inline
def _focused_vertex(graph: GraphView, walker: Walker, focus: Focus, index: int) -> int:
    listed = focus.listed[index]
    while listed[0]:
        place = 1 + random_below(walker, listed[0])
        row = listed[place]
        if focus.lacks[index, row] > 0:
            first = focus.starts[row]
            return int(focus.vertices[first + random_below(walker, focus.starts[row + 1] - first)])
        focus.is_listed[index, row], listed[place] = False, listed[listed[0]]
        listed[0] -= 1
    return random_below(walker, graph.vertices)


@inline
def _count_lack(focus: Focus, index: int, vertex: int, change: int) -> None:
    for row in focus.rows[focus.row_starts[vertex] : focus.row_starts[vertex + 1]]:
        focus.lacks[index, row] += change
        if focus.lacks[index, row] > 0 and not focus.is_listed[index, row]:
            focus.listed[index, 0] += 1
            focus.is_listed[index, row], focus.listed[index, focus.listed[index, 0]] = True, row


@inline
def _kick(
    graph: GraphView,
    walker: Walker,
    annealing: Annealing,
    misses: NDArray[np.int32],
    vertex: int,
    dropped: Words,
) -> tuple[int, int]:
    """Returns how many vertices have left and entered. `dropped` lists them in that order."""
    freed = offset(dropped, graph.vertices + 1)
    drops = frees = adds = loss = 0
    for place in between(annealing.starts[vertex], annealing.starts[vertex + 1]):
        member = _non_neighbour_at(annealing, place)
        if misses[np.uint64(member)] == MEMBER:
            dropped[drops] = member
            drops += 1
            loss += weight_of(graph, member)
            frees += _lift(annealing, misses, member, offset(freed, frees))

    # Those that enter are listed after those that were dropped.
    entering = vertex
    while True:
        if misses[np.uint64(entering)] == 0:
            _place(annealing, misses, entering)
            loss -= weight_of(graph, entering)
            dropped[drops + adds] = entering
            adds += 1
        if not frees:
            break
        place = random_below(walker, frees)
        frees -= 1
        entering, freed[place] = freed[place], freed[frees]

    is_kept = loss <= 0 or loss <= _tolerance(walker, annealing)
    for place in between(drops, drops + adds):
        if is_kept:
            enrol(graph, walker, dropped[place])
        else:
            _lift(annealing, misses, dropped[place], freed)
    for place in between(0, drops):
        if is_kept:
            dismiss(graph, walker, dropped[place])
        else:
            _place(annealing, misses, dropped[place])
    return drops * is_kept, adds * is_kept


@inline
def _tolerance(walker: Walker, annealing: Annealing) -> float:
    steps = walker.counters.steps
    phase = steps / (1 << highest_bit(steps)) - 1
    halvings = 30 - highest_bit(random_below(walker, 1 << 31))
    return float(halvings * annealing.hottest / (1 + phase * (annealing.cooling - 1)))


@inline
def _place(annealing: Annealing, misses: NDArray[np.int32], vertex: int) -> None:
    misses[np.uint64(vertex)] = MEMBER
    for place in between(annealing.starts[vertex], annealing.starts[vertex + 1]):
        misses[np.uint64(_non_neighbour_at(annealing, place))] += 1


@inline
def _lift(annealing: Annealing, misses: NDArray[np.int32], member: int, freed: Words) -> int:
    """Take a member out. Lists the vertices that this frees, and returns their number."""
    misses[np.uint64(member)] = 0
    count = 0
    for place in between(annealing.starts[member], annealing.starts[member + 1]):
        non_neighbour = _non_neighbour_at(annealing, place)
        misses[np.uint64(non_neighbour)] -= 1
        freed[count] = non_neighbour
        count += misses[np.uint64(non_neighbour)] == 0
    return count


@inline
def _non_neighbour_at(annealing: Annealing, place: int) -> int:
    """Unsigned indices, here and above, spare numba's test for negative ones."""
    return int(annealing.non_neighbours[np.uint64(place)])
