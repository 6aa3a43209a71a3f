"""The core order of a large, sparse graph, and a first look at the cliques of each vertex."""

import numpy as np

from cliquegpu_kernels.cpu.exact.subgraph import line_of
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import (
    BEST_SIZE,
    BEST_WEIGHT,
    NEXT_ROOT,
    Scan,
    Vertices,
)
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import either, offset, words_at
from cliquegpu_kernels.layout import Array, TwoAxes


@kernel
def order_by_core(
    starts: Array,
    neighbours: Vertices,
    space: TwoAxes[Vertices],
    later_starts: Array,
    later: Vertices,
) -> None:
    """Peel as Batagelj and Zaversnik do, and list for each vertex the neighbours peeled after it.

    `space` has four lines of n + 1 zeros. The first receives each vertex's place in that order.
    """
    vertices = len(starts) - 1
    places, order, degrees, firsts = space[0], space[1], space[2], space[3]
    for vertex in range(vertices):
        degrees[vertex] = starts[vertex + 1] - starts[vertex]
        firsts[degrees[vertex]] += 1
    for degree in range(vertices):
        firsts[degree + 1] += firsts[degree]
    for vertex in range(vertices):
        firsts[degrees[vertex]] -= 1
        places[vertex] = firsts[degrees[vertex]]
        order[places[vertex]] = vertex

    for place in range(vertices):
        vertex = order[place]
        for entry in range(starts[vertex], starts[vertex + 1]):
            other = neighbours[entry]
            if degrees[other] > degrees[vertex]:  # swap it to the front of its bin, and out of it
                front = firsts[degrees[other]]
                moved = order[front]
                order[places[other]], order[front] = moved, other
                places[moved], places[other] = places[other], front
                firsts[degrees[other]] += 1
                degrees[other] -= 1

    filled = 0
    for vertex in range(vertices):
        for entry in range(starts[vertex], starts[vertex + 1]):
            later[filled] = neighbours[entry]
            filled += places[neighbours[entry]] > places[vertex]
        later_starts[vertex + 1] = filled


@kernel
def bound_by_colours(scan: Scan, order: Vertices, colours: Vertices) -> None:
    """Colour from the innermost core outward, and bound each root by its later colours."""
    heaviest, later = line_of(scan.lines, 0), scan.later
    for place in range(len(scan.bounds) - 1, -1, -1):
        root = order[place]
        bound, most = scan.weights[root], 0
        for entry in between(scan.starts[root], scan.starts[root + 1]):
            other = np.uint32(later[entry])
            colour = colours[other]
            heaviest[colour] = max(heaviest[colour], scan.weights[other] + 1)  # 0 is for unused
            most = max(most, colour + 1)
        free = most
        for colour in range(most - 1, -1, -1):
            free = either(heaviest[colour] == 0, colour, free)
            bound += max(heaviest[colour] - 1, 0)
            heaviest[colour] = 0
        scan.bounds[root], colours[root] = bound, free


@kernel
def scan_roots(scan: Scan, effort: int) -> None:
    """Lower the bound of each next root that could beat the best clique, and try a greedy one."""
    tally = scan.tally
    while tally[NEXT_ROOT] < len(scan.roots) and effort > 0:
        root = scan.roots[tally[NEXT_ROOT]]
        tally[NEXT_ROOT] += 1
        if scan.bounds[root] <= tally[BEST_WEIGHT]:
            continue
        size = scan.starts[root + 1] - scan.starts[root]
        words = (size >> 6) + 1
        effort -= pack_later(scan, root, size, words)
        room = tally[BEST_WEIGHT] - scan.weights[root]
        peel(scan, size, words, room)
        bound = min(scan.weights[root] + _colouring_bound(scan, words), scan.bounds[root])
        # What was peeled cannot beat the best, but may equal it.
        scan.bounds[root] = max(bound, tally[BEST_WEIGHT])
        if bound > tally[BEST_WEIGHT]:
            _grow_greedily(scan, root, words)


@inline
def row_of(scan: Scan, place: int, words: int) -> Words:
    return offset(words_at(scan.rows.ctypes.data), place * words)


@inline
def pack_later(scan: Scan, root: int, size: int, words: int) -> int:
    """Fill the rows, the weights in line 0, and the set of all in line 1. Returns the effort."""
    first, weights, alive = scan.starts[root], line_of(scan.lines, 0), line_of(scan.lines, 1)
    sets.clear(alive, words)
    for place in range(size):
        vertex = scan.later[first + place]
        scan.places[vertex], weights[place] = place, scan.weights[vertex]
        sets.clear(row_of(scan, place, words), words)
        sets.flip(alive, place)
    effort, found = 20 + size * words, line_of(scan.lines, 2)
    for place in range(size):
        vertex = scan.later[first + place]
        effort += 20 + scan.starts[vertex + 1] - scan.starts[vertex]
        count = 0
        for entry in between(scan.starts[vertex], scan.starts[vertex + 1]):
            found[count] = other = scan.places[np.uint32(scan.later[np.uint64(entry)])]
            count += other >= 0  # no predictor could learn a branch here
        for at in between(0, count):
            sets.flip(row_of(scan, place, words), found[at])
            sets.flip(row_of(scan, found[at], words), place)
    for place in range(size):
        scan.places[scan.later[first + place]] = -1
    return effort


@inline
def peel(scan: Scan, size: int, words: int, room: int) -> None:
    """Drop vertices whose neighbours are too light. Line 2 gets the weight around the others."""
    weights, alive, around = line_of(scan.lines, 0), line_of(scan.lines, 1), line_of(scan.lines, 2)
    doomed, count, is_uniform = line_of(scan.lines, 3), 0, True
    for place in between(0, size):
        is_uniform &= weights[place] == weights[0]
    for place in range(size):
        total = weights[place]
        if is_uniform:
            total *= 1 + sets.count(row_of(scan, place, words), words)
        else:
            for other in members(row_of(scan, place, words), words):
                total += weights[other]
        around[place] = total
        doomed[count] = place
        count += around[place] <= room
    if count == size:
        sets.clear(alive, words)
        return
    while count:
        count -= 1
        place = doomed[count]
        sets.flip(alive, place)
        for other in members(row_of(scan, place, words), words):
            if around[other] > room:
                around[other] -= weights[place]
                doomed[count] = other
                count += around[other] <= room


@inline
def _colouring_bound(scan: Scan, words: int) -> int:
    weights, uncoloured = line_of(scan.lines, 0), line_of(scan.lines, 3)
    fitting, bound = offset(uncoloured, words), 0
    sets.copy(line_of(scan.lines, 1), uncoloured, words)
    while not sets.is_empty(uncoloured, words):
        sets.copy(uncoloured, fitting, words)
        heaviest, place = 0, sets.last(fitting, words)
        while place >= 0:
            heaviest = max(heaviest, weights[place])
            sets.flip(uncoloured, place)
            sets.flip(fitting, place)
            for word in each(words):
                fitting[word] &= ~row_of(scan, place, words)[word]
            place = sets.last(fitting, words)
        bound += heaviest
    return bound


@inline
def _grow_greedily(scan: Scan, root: int, words: int) -> None:
    weights, alive, around = line_of(scan.lines, 0), line_of(scan.lines, 1), line_of(scan.lines, 2)
    clique, size, weight = line_of(scan.lines, 3), 1, scan.weights[root]
    clique[0] = root
    while not sets.is_empty(alive, words):
        chosen = sets.last(alive, words)
        for place in members(alive, words):
            if around[place] > around[chosen]:
                chosen = place
        clique[size] = scan.later[scan.starts[root] + chosen]
        size, weight = size + 1, weight + weights[chosen]
        sets.intersect(alive, row_of(scan, chosen, words), 0, words)
    if weight > scan.tally[BEST_WEIGHT]:
        scan.tally[BEST_WEIGHT], scan.tally[BEST_SIZE] = weight, size
        for place in range(size):
            scan.best[place] = clique[place]
