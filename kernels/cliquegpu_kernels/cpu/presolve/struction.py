"""The extended struction of Gellner et al. (2021), of which folds and funnels are small cases.

A vertex is worth giving up only for an independent set of its neighbours that is heavier. So its
weight is set aside, and it and its neighbours give way to a clique with a vertex for each set.
"""

from cliquegpu_kernels.cpu.jit import helper
from cliquegpu_kernels.cpu.presolve.editable import (
    ADJACENT,
    AROUND,
    add_weight,
    append,
    end_record,
    make_room,
    neighbours_of,
    new_stamp,
    remove,
    room_to_grow,
    write,
)
from cliquegpu_kernels.cpu.presolve.editable_layout import (
    BRINGS_ALL,
    DEGREE,
    LENGTH,
    LOG_USED,
    MARK,
    MASK,
    MOST_SCANNED,
    NEXT_WAITING,
    NOT_WAITING,
    OFFSET,
    POOL_USED,
    POOL_WANTED,
    ROOM,
    STAMP,
    START,
    TOTAL,
    UNLESS_ANY,
    VERTICES,
    WEIGHT,
    WORK,
    Editable,
)
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, popcount

SETS, _GAINS, _STACK, _OUTER = 2, 3, 4, 5  # lines of scratch space
_MOST_STEPS = 400


@helper
def weight_around(graph: Editable, places: int) -> int:
    weight = 0
    while places:
        weight += graph.vertices[graph.scratch[AROUND, lowest_bit(places)], WEIGHT]
        places &= places - 1
    return weight


@helper
def list_heavier_sets(graph: Editable, vertex: int, most: int) -> int:
    """Returns their number, or -1 if they are more than `most`, or take too long to list."""
    fields, scratch, stack = graph.vertices, graph.scratch, graph.scratch[_STACK]
    stack[0], stack[1], stack[2] = 0, (1 << fields[vertex, DEGREE]) - 1, -fields[vertex, WEIGHT]
    count = top = 0
    for _ in range(_MOST_STEPS):
        members, candidates, gain = stack[top], stack[top + 1], stack[top + 2]
        graph.tally[WORK] += 4
        if not candidates or gain + weight_around(graph, candidates) <= 0:
            if not top:
                return count
            top -= 3
            continue
        place = lowest_bit(candidates)
        stack[top + 1] = candidates = candidates & candidates - 1
        top += 3
        stack[top], stack[top + 1] = members | 1 << place, candidates & ~scratch[ADJACENT, place]
        stack[top + 2] = gain + fields[scratch[AROUND, place], WEIGHT]
        if stack[top + 2] > 0:
            if count == most:
                break
            scratch[SETS, count], scratch[_GAINS, count] = stack[top], stack[top + 2]
            count += 1
    return -1


@helper
def replace_by_sets(graph: Editable, vertex: int, count: int, edges_for_a_vertex: int) -> bool:
    """Unless it adds more than so many edges for each vertex that it saves, or room is short."""
    fields, tally, scratch = graph.vertices, graph.tally, graph.scratch
    degree, sets, outer = fields[vertex, DEGREE], scratch[SETS], scratch[_OUTER]
    outer_count, old_edges = _list_outer(graph, vertex)
    if outer_count < 0:
        return False
    new_edges, wanted = count * (count - 1) // 2, count * (count + outer_count)
    for other in outer[:outer_count]:
        wanted += room_to_grow(graph, other, count)
        for members in sets[:count]:
            new_edges += members & fields[other, MASK] != 0
    total = tally[TOTAL] - fields[vertex, WEIGHT] - weight_around(graph, (1 << degree) - 1)
    for gain in scratch[_GAINS, :count]:
        if gain > 2**63 - 1 - tally[OFFSET] - fields[vertex, WEIGHT] - total:
            return False  # a bound could overflow
        total += gain
    if new_edges - old_edges > edges_for_a_vertex * (degree + 1 - count):
        return False
    if tally[POOL_USED] + wanted > len(graph.pool):
        tally[POOL_WANTED] = wanted
        return False

    tally[OFFSET] += fields[vertex, WEIGHT]
    remove(graph, vertex)
    start = tally[LOG_USED]
    for other in scratch[AROUND, :degree]:
        write(graph, other)
        remove(graph, other)
    end_record(graph, start, vertex, UNLESS_ANY)
    for other in outer[:outer_count]:
        make_room(graph, other, count)
    first = tally[VERTICES]
    tally[VERTICES] += count
    for new in range(first, first + count):
        _add_set(graph, new, sets[new - first], outer_count)
        for other in range(first, first + count):
            if other != new:
                append(graph, new, other)
        fields[new, ROOM] = fields[new, LENGTH]
        tally[POOL_USED] += fields[new, LENGTH]
    for new in range(first, first + count):
        add_weight(graph, new, scratch[_GAINS, new - first])
    return True


@helper
def _list_outer(graph: Editable, vertex: int) -> tuple[int, int]:
    """The vertices two steps away, each with its neighbours among those one step away as its MASK.

    Returns their number, or -1 for too many, and the number of edges that would be removed.
    """
    fields, inner, count, entries, shared = graph.vertices, graph.tally[STAMP], 0, 0, 0
    for place in range(fields[vertex, DEGREE]):
        entries += fields[graph.scratch[AROUND, place], DEGREE]
        shared += popcount(graph.scratch[ADJACENT, place])
    if entries > MOST_SCANNED:
        return -1, 0
    fields[vertex, MARK], stamp = inner, new_stamp(graph)
    for place in range(fields[vertex, DEGREE]):
        for other in neighbours_of(graph, graph.scratch[AROUND, place]):
            if fields[other, MARK] == stamp:
                fields[other, MASK] |= 1 << place
            elif fields[other, MARK] != inner:
                fields[other, MARK], fields[other, MASK] = stamp, 1 << place
                graph.scratch[_OUTER, count] = other
                count += 1
    return count, entries - shared // 2


@helper
def _add_set(graph: Editable, new: int, members: int, outer_count: int) -> None:
    fields, start = graph.vertices, graph.tally[LOG_USED]
    fields[new, WEIGHT] = fields[new, DEGREE] = fields[new, LENGTH] = fields[new, MARK] = 0
    fields[new, START], fields[new, NEXT_WAITING] = graph.tally[POOL_USED], NOT_WAITING
    for other in graph.scratch[_OUTER, :outer_count]:
        if fields[other, MASK] & members:
            append(graph, new, other)
            append(graph, other, new)
    while members:
        write(graph, graph.scratch[AROUND, lowest_bit(members)])
        members &= members - 1
    end_record(graph, start, new, BRINGS_ALL)
