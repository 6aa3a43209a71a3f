"""Finds cliques and odd cycles whose vertices have more value than an independent set could."""

import numpy as np

from cliquegpu_kernels.cpu.bounds.layout import (
    LEAST_EXCESS,
    NEXT_SEED,
    ROOM,
    ROWS,
    STAMP,
    Separation,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array

_WHOLE = 1 << 14  # the length of an edge whose ends have no value
_HOP = 4  # what each edge adds, so that short cycles come first
_LONGEST = int(_WHOLE * (1 - 2 * LEAST_EXCESS))


@kernel
def find_cliques(look: Separation, most_uses: int, work: int) -> int:
    """A greedy clique from each seed that is in few so far. Returns what is left of the work."""
    tally, values, stamps, candidates = look.tally, look.values, look.stamps, look.space[0]
    while work > 0 and _has_room(look):
        vertex = look.seeds[tally[NEXT_SEED]]
        tally[NEXT_SEED] += 1
        if look.uses[vertex] >= most_uses:
            continue
        row, size, count, total = look.found[look.ends[tally[ROWS]] :], 0, 0, 0.0
        for other in look.neighbours[look.starts[vertex] : look.starts[vertex + 1]]:
            candidates[count], count = other, count + 1
        while True:
            row[size], size, total = vertex, size + 1, total + values[vertex]
            reach, best, work = total, -np.inf, work - 8 - 2 * count
            for other in candidates[:count]:
                reach += values[other]
                rank = look.ranks[other] - 0.1 * values[other] * look.uses[other]
                if rank > best:
                    best, vertex = rank, other
            if not count or reach < 1 + LEAST_EXCESS or size == ROOM:
                break
            tally[STAMP] += 1
            stamp, kept = tally[STAMP], 0
            for other in look.neighbours[look.starts[vertex] : look.starts[vertex + 1]]:
                stamps[np.uint32(other)] = stamp
            for other in candidates[:count]:
                candidates[kept] = other
                kept += stamps[np.uint32(other)] == stamp
            count, work = kept, work - (look.starts[vertex + 1] - look.starts[vertex])
        if total >= 1 + LEAST_EXCESS:
            _keep(look, size)
    return work


@kernel
def find_odd_cycles(look: Separation, most_visits: int, work: int) -> int:
    """The shortest through each seed that is in none so far. Returns what is left of the work.

    An edge is as long as its ends' values fall short of 1, and a cycle under 1 is violated. The
    search is Dijkstra's, on places: twice a vertex, plus the parity of the way there.
    """
    tally, values, stamps = look.tally, look.values, look.stamps
    lengths, parents, heap = look.space[0], look.space[1], look.heap
    while work > 0 and _has_room(look):
        seed = look.seeds[tally[NEXT_SEED]]
        tally[NEXT_SEED] += 1
        if look.uses[seed]:
            continue
        tally[STAMP] += 1
        stamp, count, shortest, one, other, visits = tally[STAMP], 1, _LONGEST, -1, -1, 0
        stamps[2 * seed], lengths[2 * seed], parents[2 * seed], heap[0] = stamp, 0, -1, 2 * seed
        while count and 2 * (heap[0] >> 32) < shortest and visits < most_visits:
            length, place = heap[0] >> 32, heap[0] & 0xFFFF_FFFF
            count, vertex = _pop(heap, count), place >> 1
            if length > lengths[place]:
                continue
            first, end, visits = look.starts[vertex], look.starts[vertex + 1], visits + 1
            work -= 30 + 2 * (end - first)
            for near in look.neighbours[first:end]:
                if values[near] < LEAST_EXCESS:
                    continue
                total = length + _HOP + int(_WHOLE * max(1 - values[vertex] - values[near], 0))
                twin = 2 * near + (place & 1)
                if stamps[twin] == stamp and total + lengths[twin] < shortest:
                    shortest, one, other = total + lengths[twin], place, twin
                is_nearer = stamps[twin ^ 1] != stamp or total < lengths[twin ^ 1]
                if is_nearer and 2 * total < shortest and count < len(heap):
                    stamps[twin ^ 1], lengths[twin ^ 1], parents[twin ^ 1] = stamp, total, place
                    count = _push(heap, count, total << 32 | twin ^ 1)
        if one >= 0:
            _keep_cycle(look, one, other)
    return work


@inline
def _has_room(look: Separation) -> bool:
    tally = look.tally
    has_seeds = tally[NEXT_SEED] < len(look.seeds) and tally[ROWS] + 1 < len(look.ends)
    return bool(has_seeds and look.ends[tally[ROWS]] + ROOM <= len(look.found))


@inline
def _keep(look: Separation, size: int) -> None:
    first = look.ends[look.tally[ROWS]]
    for vertex in look.found[first : first + size]:
        look.uses[vertex] += 1
    look.tally[ROWS] += 1
    look.ends[look.tally[ROWS]] = first + size


@inline
def _keep_cycle(look: Separation, one: int, other: int) -> None:
    """The ways from the seed to two neighbours, of equal parity, form an odd closed walk.

    Its even loops are cut out, and its first odd loop is kept.
    """
    parents, walk, size = look.space[1], look.space[2], 0
    while parents[one] >= 0 and size < ROOM:
        walk[size], size, one = one >> 1, size + 1, parents[one]
    for at in range(size // 2):
        walk[at], walk[size - 1 - at] = walk[size - 1 - at], walk[at]
    while other >= 0 and size < ROOM:
        walk[size], size, other = other >> 1, size + 1, parents[other]
    if size == ROOM:
        return
    row, length = look.found[look.ends[look.tally[ROWS]] :], 1
    row[0] = one >> 1
    for vertex in walk[:size]:
        earlier = _place_in(row, length, vertex)
        if earlier < length and (length - earlier) & 1:
            for at in range(length - earlier):
                row[at] = row[earlier + at]
            _keep(look, length - earlier)
            return
        row[earlier], length = vertex, earlier + 1


@inline
def _place_in(row: Vertices, length: int, vertex: int) -> int:
    place = 0
    while place < length and row[place] != vertex:
        place += 1
    return place


@inline
def _push(heap: Array, count: int, key: int) -> int:
    at = count
    while at and heap[(at - 1) >> 1] > key:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at] = key
    return count + 1


@inline
def _pop(heap: Array, count: int) -> int:
    count, at = count - 1, 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += child + 1 < count and heap[child + 1] < heap[child]
        if heap[child] >= heap[count]:
            break
        heap[at], at = heap[child], child
    heap[at] = heap[count]
    return count
