"""Rules that shrink a graph and keep the weight of its heaviest independent set.

See Akiba and Iwata (2016), and for weights Lamm et al. (2019).
"""

from cliquegpu_kernels.cpu.jit import helper, inline, kernel
from cliquegpu_kernels.cpu.presolve.editable import (
    ADJACENT,
    AROUND,
    add_weight,
    end_record,
    enqueue,
    look_around,
    neighbours_of,
    new_stamp,
    remove,
    take,
    write,
)
from cliquegpu_kernels.cpu.presolve.editable_layout import (
    DEGREE,
    DOMINATION,
    FIRST_WAITING,
    FOLD,
    FUNNEL,
    LAST,
    LOG_USED,
    MARK,
    MASK,
    MOST_NEIGHBOURS,
    NEIGHBOURHOOD,
    NEXT_WAITING,
    NOT_WAITING,
    OFFSET,
    POOL_WANTED,
    REMOVED,
    SIMPLICIAL,
    SPARE_LOG,
    STRUCTION,
    UNCONFINED,
    UNLESS_ANY,
    VERTICES,
    WEIGHT,
    WORK,
    Editable,
)
from cliquegpu_kernels.cpu.presolve.struction import (
    SETS,
    list_heavier_sets,
    replace_by_sets,
    weight_around,
)
from cliquegpu_kernels.cpu.primitives.simd import popcount

_MOST_CONFINING = 6  # vertices; a longer chain seldom ends in a removal


@kernel
def apply_rules(
    graph: Editable, rules: int, edges_for_a_vertex: int, is_first: bool, work: int
) -> bool:
    """`rules` has a bit for each. Returns False when the work is done, or more room is needed."""
    fields, tally = graph.vertices, graph.tally
    for vertex in range(tally[VERTICES] * is_first):
        if fields[vertex, DEGREE] != REMOVED:
            enqueue(graph, vertex)
    end = tally[WORK] + work
    while tally[FIRST_WAITING] != LAST:
        vertex = tally[FIRST_WAITING]
        has_room = tally[VERTICES] + MOST_NEIGHBOURS < len(fields) and not tally[POOL_WANTED]
        if tally[WORK] > end or not has_room or tally[LOG_USED] + SPARE_LOG > len(graph.log):
            return False
        tally[FIRST_WAITING] = fields[vertex, NEXT_WAITING]
        fields[vertex, NEXT_WAITING] = NOT_WAITING
        if fields[vertex, DEGREE] != REMOVED:
            rule = _reduce_at(graph, vertex, rules, edges_for_a_vertex)
            if rule >= 0:
                tally[rule] += 1
            if tally[POOL_WANTED]:
                enqueue(graph, vertex)
    return True


@helper
def _reduce_at(graph: Editable, vertex: int, rules: int, edges_for_a_vertex: int) -> int:
    """Returns the rule that fired, or -1."""
    fields, adjacent = graph.vertices, graph.scratch[ADJACENT]
    degree, weight = fields[vertex, DEGREE], fields[vertex, WEIGHT]
    if not look_around(graph, vertex):
        return -1
    everyone, links = (1 << degree) - 1, 0
    if rules >> NEIGHBOURHOOD & 1 and weight_around(graph, everyone) <= weight:
        take(graph, vertex)
        return NEIGHBOURHOOD
    for place in range(degree):
        links += popcount(adjacent[place])
    if rules >> SIMPLICIAL & 1 and links == degree * (degree - 1):
        _transfer_weight(graph, vertex)
        return SIMPLICIAL
    for place in range(degree * (rules >> DOMINATION & 1)):
        # No set gains by holding this neighbour, and whichever others it allows, for the vertex.
        other = graph.scratch[AROUND, place]
        if (
            fields[other, WEIGHT] <= weight
            and weight_around(graph, everyone & ~adjacent[place]) <= weight
        ):
            remove(graph, other)
            return DOMINATION
    if rules >> FOLD:
        count = list_heavier_sets(graph, vertex, degree)
        rule = _kind_of_struction(graph, degree, count)
        if (
            count >= 0
            and rules >> rule & 1
            and replace_by_sets(graph, vertex, count, edges_for_a_vertex)
        ):
            return rule
    if rules >> UNCONFINED & 1 and _is_unconfined(graph, vertex):
        remove(graph, vertex)
        return UNCONFINED
    return -1


@inline
def _kind_of_struction(graph: Editable, degree: int, count: int) -> int:
    """A fold has one heavier set at most, or two neighbours. A funnel's sets share a vertex."""
    shared = -1
    for members in graph.scratch[SETS, : max(count, 0)]:
        shared &= members
    return FOLD if degree <= 2 or count <= 1 else FUNNEL if shared else STRUCTION


@helper
def _transfer_weight(graph: Editable, vertex: int) -> None:
    """Its neighbours are a clique, so a set has it or one of them. Each gives up its weight."""
    fields, start = graph.vertices, graph.tally[LOG_USED]
    degree, weight = fields[vertex, DEGREE], fields[vertex, WEIGHT]
    graph.tally[OFFSET] += weight
    remove(graph, vertex)
    for other in graph.scratch[AROUND, :degree]:
        if fields[other, WEIGHT] <= weight:
            remove(graph, other)
        else:
            add_weight(graph, other, -weight)
            write(graph, other)
    end_record(graph, start, vertex, UNLESS_ANY)


@helper
def _is_unconfined(graph: Editable, vertex: int) -> bool:
    """Suppose that every heaviest set holds it. That forces others in, until a swap refutes it.

    The neighbours of the forced vertices are listed, each with the weight of those as its MASK.
    """
    fields, border = graph.vertices, graph.scratch[SETS]
    is_border, is_forced, count, forced = new_stamp(graph), new_stamp(graph), 0, vertex
    for _ in range(_MOST_CONFINING):
        fields[forced, MARK] = is_forced
        for other in neighbours_of(graph, forced):
            if fields[other, MARK] != is_border:
                fields[other, MARK], fields[other, MASK], border[count] = is_border, 0, other
                count += 1
            fields[other, MASK] += fields[forced, WEIGHT]
        forced = -1
        for child in border[:count]:
            spare = fields[child, WEIGHT] - fields[child, MASK]
            if spare < 0 or fields[child, DEGREE] > 4 * MOST_NEIGHBOURS:
                continue
            outside, last = 0, -1
            for other in neighbours_of(graph, child):
                if fields[other, MARK] != is_border and fields[other, MARK] != is_forced:
                    outside, last, spare = outside + 1, other, spare - fields[other, WEIGHT]
                    if spare < 0 and outside > 1:
                        break
            if spare >= 0:
                return True
            if outside == 1 and fields[last, DEGREE] <= MOST_NEIGHBOURS:
                forced = last
        if forced < 0:
            break
    return False
