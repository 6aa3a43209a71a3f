"""Dynamic programming over an elimination order.

A vertex's bag is its neighbours when it is eliminated, which then become a clique. Its table has,
for each subset of the bag, the best weight among itself and the vertices eliminated into it.
"""

import numpy as np

from cliquegpu_kernels.cpu.jit import expand, helper, kernel
from cliquegpu_kernels.cpu.presolve.editable import (
    ADJACENT,
    AROUND,
    append,
    look_around,
    make_room,
    neighbours_of,
    remove,
    room_to_grow,
)
from cliquegpu_kernels.cpu.presolve.editable_layout import (
    DEGREE,
    LENGTH,
    MASK,
    POOL_USED,
    START,
    WORK,
    Editable,
)
from cliquegpu_kernels.cpu.presolve.layout import BLOCK_BITS, NEVER, Flags, Tables, Vertices
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, popcount
from cliquegpu_kernels.layout import Array


@kernel
def order_by_fill(
    graph: Editable, widest: int, keys: Array, order: Array, count: int, work: int
) -> int:
    """Go on from `count` vertices, each time with the one that adds the fewest edges.

    `keys` is a tournament tree of 2n. Returns the new count, which stays the same at the end.
    """
    fields, vertices = graph.vertices, len(order)
    for vertex in range(vertices * (count == 0)):
        _rate(graph, vertex, widest, keys)
    end = graph.tally[WORK] + work
    while keys[1] != NEVER and graph.tally[WORK] < end:
        vertex = keys[1] & 0xFFFF_FFFF
        degree, wanted = fields[vertex, DEGREE], 0
        for other in neighbours_of(graph, vertex):
            wanted += room_to_grow(graph, other, degree)
        if graph.tally[POOL_USED] + wanted <= len(graph.pool) and look_around(graph, vertex):
            remove(graph, vertex)
            for place in range(degree):
                other = graph.scratch[AROUND, place]
                missing = (1 << degree) - 1 & ~graph.scratch[ADJACENT, place] & ~(1 << place)
                make_room(graph, other, popcount(missing))
                while missing:
                    append(graph, other, graph.scratch[AROUND, lowest_bit(missing)])
                    missing &= missing - 1
            for other in graph.pool[fields[vertex, START] : fields[vertex, START] + degree]:
                _rate(graph, other, widest, keys)
            order[count], count = vertex, count + 1
        _rate(graph, vertex, -1, keys)
    return count


@helper
def _rate(graph: Editable, vertex: int, widest: int, keys: Array) -> None:
    degree, place = graph.vertices[vertex, DEGREE], len(keys) // 2 + vertex
    keys[place] = NEVER
    if 0 <= degree <= widest and look_around(graph, vertex):
        fill = degree * (degree - 1)
        for adjacent in graph.scratch[ADJACENT, :degree]:
            fill -= popcount(adjacent)
        # The degree counts too, since the fill of vertices two steps from a change is out of date.
        keys[place] = (2 * fill + degree * degree) << 32 | vertex
    while place > 1:
        place >>= 1
        keys[place] = min(keys[2 * place], keys[2 * place + 1])


@kernel
def solve_by_tables(graph: Editable, tables: Tables, is_chosen: Flags) -> None:
    """`graph` holds the bags. `tables.order` is whole components, in the order of elimination."""
    ranks, first_child, sibling, start = tables.ranks, tables.first_child, tables.sibling, 0
    for rank, vertex in enumerate(tables.order):
        ranks[vertex], first_child[vertex] = rank, -1
    for vertex in tables.order:
        bag = _bag_of(graph, vertex)
        for place in range(1, len(bag)):  # by rank, so that a parent comes first
            while place and ranks[bag[place]] < ranks[bag[place - 1]]:
                bag[place], bag[place - 1], place = bag[place - 1], bag[place], place - 1
        if len(bag):
            sibling[vertex], first_child[bag[0]] = first_child[bag[0]], vertex
        tables.offsets[vertex] = start
        _fill_table(graph, tables, vertex)
        start += 1 << len(bag)
    for vertex in tables.order[::-1]:
        gain, child = tables.weights[vertex], first_child[vertex]
        while child >= 0:
            entry = tables.offsets[child]
            for place, other in enumerate(_bag_of(graph, child)):
                entry += is_chosen[other] << place
            gain += tables.entries[entry + 1] - tables.entries[entry]
            child = sibling[child]
        for other in tables.neighbours[tables.starts[vertex] : tables.starts[vertex + 1]]:
            gain = 0 if is_chosen[other] else gain
        is_chosen[vertex] = gain > 0


@expand
def _bag_of(graph: Editable, vertex: int) -> Vertices:
    start = graph.vertices[vertex, START]
    return graph.pool[start : start + graph.vertices[vertex, LENGTH]]


@helper
def _fill_table(graph: Editable, tables: Tables, vertex: int) -> None:
    fields, bag, entries, conflicts = graph.vertices, _bag_of(graph, vertex), tables.entries, 0
    without, within, steps = graph.scratch[0], graph.scratch[1], graph.scratch[2]
    same_without, same_within = graph.scratch[3], graph.scratch[4]
    for place, other in enumerate(bag):
        fields[other, MASK] = 1 << place
    for other in tables.neighbours[tables.starts[vertex] : tables.starts[vertex + 1]]:
        conflicts |= fields[other, MASK] if tables.ranks[other] > tables.ranks[vertex] else 0
    bits = min(len(bag), BLOCK_BITS)
    block = 1 << bits
    for low in range(block):
        same_without[low], same_within[low] = 0, tables.weights[vertex]
    for first in range(0, 1 << len(bag), block):
        # A child may give the same in every block, or the same throughout a block.
        all_without = all_within = 0
        for low in range(block):
            without[low] = within[low] = 0
        child = tables.first_child[vertex]
        while child >= 0:
            its_bag, shared, entry = _bag_of(graph, child), 0, tables.offsets[child]
            for place in range(1, len(its_bag)):
                shared |= fields[its_bag[place], MASK]
                entry += (first & fields[its_bag[place], MASK] != 0) << place
            if not shared & block - 1:
                all_without += entries[entry]
                all_within += entries[entry + 1]
            elif shared >= block:
                _add_entries(entries[entry:], shared, bits, steps, without, within)
            elif not first:
                _add_entries(entries[entry:], shared, bits, steps, same_without, same_within)
            child = tables.sibling[child]
        table = entries[tables.offsets[vertex] + first :]
        for low in range(block):
            best = without[low] + same_without[low] + all_without
            other = within[low] + same_within[low] + all_within
            table[low] = best if first + low & conflicts else max(best, other)


@helper
def _add_entries(
    table: Array, shared: int, bits: int, steps: Array, without: Array, within: Array
) -> None:
    """`steps` leads from each subset in a block to its entry in a child's table."""
    steps[0], step = 0, 2
    for bit in range(bits):
        for low in range(1 << bit):
            steps[np.uint64((1 << bit) + low)] = steps[low] + step * (shared >> bit & 1)
        step <<= shared >> bit & 1
    for low in range(1 << bits):
        without[low] += table[np.uint64(steps[low])]
        within[low] += table[np.uint64(steps[low] + 1)]
