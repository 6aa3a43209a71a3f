"""Edits of a graph in lists. Each edit queues the vertices that a rule might now fit."""

from cliquegpu_kernels.cpu.jit import expand, helper, inline, kernel
from cliquegpu_kernels.cpu.presolve.editable_layout import (
    BRINGS_ALL,
    DEGREE,
    FIRST_WAITING,
    LAST,
    LAST_WAITING,
    LENGTH,
    LOG_USED,
    MARK,
    MASK,
    MOST_NEIGHBOURS,
    MOST_SCANNED,
    NEXT_WAITING,
    NOT_WAITING,
    OFFSET,
    POOL_USED,
    REMOVED,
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
from cliquegpu_kernels.cpu.presolve.layout import Flags, Vertices
from cliquegpu_kernels.layout import Array

AROUND, ADJACENT = 0, 1  # the lines of scratch space that `look_around` fills


@expand
def neighbours_of(graph: Editable, vertex: int) -> Vertices:
    start = _compact(graph.vertices, graph.pool, graph.tally, vertex)
    return graph.pool[start : start + graph.vertices[vertex, LENGTH]]


@inline
def _compact(fields: Array, pool: Vertices, tally: Array, vertex: int) -> int:
    tally[WORK] += fields[vertex, LENGTH] + 1
    if fields[vertex, LENGTH] > fields[vertex, DEGREE]:
        _drop_removed(fields, pool, vertex)
    return int(fields[vertex, START])


@helper
def _drop_removed(fields: Array, pool: Vertices, vertex: int) -> None:
    kept = start = fields[vertex, START]
    for entry in range(start, start + fields[vertex, LENGTH]):
        pool[kept] = pool[entry]
        kept += fields[pool[entry], DEGREE] != REMOVED
    fields[vertex, LENGTH] = kept - start


@inline
def new_stamp(graph: Editable) -> int:
    graph.tally[STAMP] += 1
    return int(graph.tally[STAMP])


@helper
def enqueue(graph: Editable, vertex: int) -> None:
    fields, tally = graph.vertices, graph.tally
    if fields[vertex, NEXT_WAITING] == NOT_WAITING:
        if tally[FIRST_WAITING] == LAST:
            tally[FIRST_WAITING] = vertex
        else:
            fields[tally[LAST_WAITING], NEXT_WAITING] = vertex
        fields[vertex, NEXT_WAITING], tally[LAST_WAITING] = LAST, vertex


@helper
def remove(graph: Editable, vertex: int) -> None:
    """Its own list stays as it is now."""
    for other in neighbours_of(graph, vertex):
        graph.vertices[other, DEGREE] -= 1
        enqueue(graph, other)
    graph.vertices[vertex, DEGREE] = REMOVED
    graph.tally[TOTAL] -= graph.vertices[vertex, WEIGHT]


@helper
def take(graph: Editable, vertex: int) -> None:
    graph.tally[OFFSET] += graph.vertices[vertex, WEIGHT]
    end_record(graph, graph.tally[LOG_USED], vertex, UNLESS_ANY)
    neighbours = neighbours_of(graph, vertex)
    remove(graph, vertex)
    for other in neighbours:
        remove(graph, other)


@helper
def add_weight(graph: Editable, vertex: int, change: int) -> None:
    graph.vertices[vertex, WEIGHT] += change
    graph.tally[TOTAL] += change
    enqueue(graph, vertex)
    if graph.vertices[vertex, DEGREE] <= MOST_NEIGHBOURS:
        for other in neighbours_of(graph, vertex):
            enqueue(graph, other)


@helper
def make_room(graph: Editable, vertex: int, extra: int) -> None:
    """It may take up to `room_to_grow` of the pool."""
    fields = graph.vertices
    if fields[vertex, LENGTH] + extra > fields[vertex, ROOM]:
        start = graph.tally[POOL_USED]
        for place, other in enumerate(neighbours_of(graph, vertex)):
            graph.pool[start + place] = other
        fields[vertex, START], fields[vertex, ROOM] = start, 2 * (fields[vertex, DEGREE] + extra)
        graph.tally[POOL_USED] += fields[vertex, ROOM]


@inline
def room_to_grow(graph: Editable, vertex: int, extra: int) -> int:
    return int(2 * (graph.vertices[vertex, DEGREE] + extra))


@inline
def append(graph: Editable, vertex: int, other: int) -> None:
    """One direction of a new edge."""
    fields = graph.vertices
    graph.pool[fields[vertex, START] + fields[vertex, LENGTH]] = other
    fields[vertex, LENGTH] += 1
    fields[vertex, DEGREE] += 1


@inline
def write(graph: Editable, word: int) -> None:
    graph.log[graph.tally[LOG_USED]] = word
    graph.tally[LOG_USED] += 1


@helper
def end_record(graph: Editable, start: int, vertex: int, kind: int) -> None:
    write(graph, graph.tally[LOG_USED] - start)
    write(graph, vertex)
    write(graph, kind)


@helper
def look_around(graph: Editable, vertex: int) -> bool:
    """List its neighbours, and for each the set of those adjacent to it, unless that is costly.

    The neighbours keep the latest stamp as their MARK, and their place as their MASK.
    """
    fields, around, adjacent = graph.vertices, graph.scratch[AROUND], graph.scratch[ADJACENT]
    if fields[vertex, DEGREE] > MOST_NEIGHBOURS:
        return False
    stamp, entries, most, hub = new_stamp(graph), 0, 0, 0
    for place, other in enumerate(neighbours_of(graph, vertex)):
        around[place], adjacent[place] = other, 0
        fields[other, MARK], fields[other, MASK] = stamp, place
        entries += fields[other, DEGREE]
        if fields[other, DEGREE] > most:
            most, hub = fields[other, DEGREE], place
    if entries - most > MOST_SCANNED:
        return False
    for place in range(fields[vertex, DEGREE]):
        if place != hub:  # the others' lists tell all about the longest
            for other in neighbours_of(graph, around[place]):
                if fields[other, MARK] == stamp:
                    adjacent[place] |= 1 << fields[other, MASK]
            adjacent[hub] |= (adjacent[place] >> hub & 1) << place
    return True


@kernel
def load(graph: Editable, starts: Array, neighbours: Vertices, weights: Array) -> None:
    fields, tally = graph.vertices, graph.tally
    for entry in range(len(neighbours)):
        graph.pool[entry] = neighbours[entry]
    for vertex in range(len(weights)):
        degree = starts[vertex + 1] - starts[vertex]
        fields[vertex, WEIGHT], fields[vertex, START] = weights[vertex], starts[vertex]
        fields[vertex, DEGREE] = fields[vertex, LENGTH] = fields[vertex, ROOM] = degree
        fields[vertex, MARK], fields[vertex, NEXT_WAITING] = 0, NOT_WAITING
        tally[TOTAL] += weights[vertex]
    tally[VERTICES], tally[POOL_USED], tally[FIRST_WAITING] = len(weights), len(neighbours), LAST


@kernel
def export(graph: Editable, kept: Array, starts: Array, neighbours: Vertices) -> None:
    """The sorted lists of the vertices that are left. `starts` is already filled."""
    fields = graph.vertices
    for place, vertex in enumerate(kept):
        fields[vertex, MASK] = starts[place]
    for place, vertex in enumerate(kept):
        for other in neighbours_of(graph, vertex):
            neighbours[fields[other, MASK]] = place
            fields[other, MASK] += 1


@kernel
def settle(graph: Editable, taken: Array, dropped: Array) -> None:
    for vertex in taken:
        take(graph, vertex)
    for vertex in dropped:
        if graph.vertices[vertex, DEGREE] != REMOVED:
            remove(graph, vertex)


@kernel
def lift(log: Vertices, is_chosen: Flags) -> None:
    """Extend an independent set of the vertices that were left to one of the first graph."""
    end = len(log)
    while end:
        count, vertex, kind = log[end - 3], log[end - 2], log[end - 1]
        end -= count + 3
        if kind == UNLESS_ANY:
            is_chosen[vertex] = True
        for other in log[end : end + count]:
            if kind == BRINGS_ALL:
                is_chosen[other] |= is_chosen[vertex]
            elif is_chosen[other]:
                is_chosen[vertex] = False
