"""MaxCLQ by Li and Quan: their Algorithm 1 as a loop, and their Algorithm 2."""

from cliquegpu_kernels.cpu.exact import sets
from cliquegpu_kernels.cpu.exact.frames import (
    count_effort,
    count_node,
    descend,
    frame_at,
    must_pause,
    room_of,
)
from cliquegpu_kernels.cpu.exact.propagation import (
    COUNT_MASK,
    NO_CONFLICT,
    SATISFIED,
    Assignment,
    Formula,
    add_vertex,
    assume,
    blame,
    formula_space,
    literals_of,
    start_clause,
)
from cliquegpu_kernels.cpu.exact.stack import (
    BASE,
    CLASSES,
    DEPTH,
    EFFORT,
    EXHAUSTED,
    FOUND,
    IS_NEW,
    LONELIEST,
    MAXSAT_NODES,
    MAXSAT_PRUNED,
    MAXSAT_SUBSETS,
    NODE_EFFORT,
    PAUSED,
    ROOT_BOUND,
    UNCOLOURED,
    USES_MAXSAT,
    Stack,
)
from cliquegpu_kernels.cpu.exact.subgraph import Rows, line_of, list_members, row_of, sorting_space
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words

_PLACES = 1 << 32  # a key counts non-neighbours in multiples of this, and the rest is a place


@kernel
def explore_maxclq(stack: Stack) -> int:
    """Like `explore`. A frame is a node again each time that it has lost a vertex."""
    state = stack.state
    while state[DEPTH] >= state[BASE]:
        depth = state[DEPTH]
        frame = frame_at(stack, depth)
        rows, room = frame.graph.rows, room_of(stack, frame)
        formula = formula_space(stack, rows)
        if not state[UNCOLOURED]:
            if must_pause(stack):
                return PAUSED
            size = sets.count(frame.candidates, rows.words)
            count_node(stack, size, rows.words)
            if size == 0 and room < 0:
                state[IS_NEW] = False
                return FOUND
            _begin_partition(stack, rows, frame.candidates, size)
        _partition(stack, formula)
        if state[UNCOLOURED]:
            return PAUSED
        bound = _overestimate(stack, formula, frame.candidates, room)
        count_effort(stack)
        if depth == 0:
            state[ROOT_BOUND] = bound
        state[IS_NEW] = bound > room
        if bound > room:
            descend(stack, depth, frame, state[LONELIEST])
            state[DEPTH] += 1
        else:
            state[DEPTH] -= 1
    return EXHAUSTED


@inline
def _overestimate(stack: Stack, formula: Formula, candidates: Words, room: int) -> int:
    """An upper bound on the cliques of the candidates, which are coloured."""
    rows, state = formula.rows, stack.state
    classes: int = state[CLASSES]
    if classes <= room or not (classes and state[USES_MAXSAT]):
        return classes
    sets.copy(candidates, formula.given.open, rows.words)
    formula.given.open[rows.words] = 0
    subsets = _count_inconsistent_subsets(stack, formula, classes)
    if state[IS_NEW]:  # only counted this way does the rate match the paper's tables
        state[MAXSAT_NODES] += 1
        state[MAXSAT_PRUNED] += classes - subsets <= room
        state[MAXSAT_SUBSETS] += subsets
    return classes - subsets


@inline
def _begin_partition(stack: Stack, rows: Rows, candidates: Words, size: int) -> None:
    """Count the degrees, and note the vertex of minimum degree."""
    vertices, place_of, keys, _, _ = sorting_space(stack.by_vertex, stack.spare_sets)
    sets.copy(candidates, line_of(stack.spare_sets, 2), rows.words)
    list_members(candidates, rows.words, vertices)
    highest = 0
    for place in between(0, size):
        non_neighbours = sets.count_common(row_of(rows, vertices[place]), candidates, rows.words)
        place_of[vertices[place]], keys[place] = place, non_neighbours * _PLACES + place
        highest = max(highest, keys[place])
    stack.state[LONELIEST] = vertices[highest & (_PLACES - 1)]
    stack.state[UNCOLOURED], stack.state[CLASSES] = size, 0


@inline
def _partition(stack: Stack, formula: Formula) -> None:
    """Put each vertex in the first class that fits, by highest degree among the uncoloured.

    In a large node, one call colours only some of them.
    """
    rows, words = formula.rows, formula.rows.words
    vertices, place_of, keys, _, _ = sorting_space(stack.by_vertex, stack.spare_sets)
    uncoloured, affected = line_of(stack.spare_sets, 2), line_of(stack.spare_sets, 3)
    size, classes = stack.state[UNCOLOURED], stack.state[CLASSES]
    left = 0 if size * size < NODE_EFFORT else max(size - 1 - NODE_EFFORT // size, 0)
    for end in range(size - 1, left - 1, -1):
        lowest = keys[end]
        for place in range(end):
            lowest = min(lowest, keys[place])
        place = lowest & (_PLACES - 1)
        vertex, vertices[place] = vertices[place], vertices[end]
        place_of[vertices[end]], keys[place] = place, keys[end] - end + place
        sets.flip(uncoloured, vertex)
        row = row_of(rows, vertex)
        for word in each(words):
            affected[word] = uncoloured[word] & row[word]
        for other in members(affected, words):
            keys[place_of[other]] -= _PLACES

        colour = 0
        while colour < classes and _has_neighbour(literals_of(formula, colour), row, words):
            colour += 1
        if colour == classes:
            start_clause(formula, colour)
            classes += 1
        add_vertex(formula, colour, vertex)
    stack.state[UNCOLOURED], stack.state[CLASSES] = left, classes


@inline
def _has_neighbour(bits: Words, non_neighbours: Words, words: int) -> bool:
    neighbours = 0
    for word in each(words):
        neighbours |= bits[word] & ~non_neighbours[word]
    return neighbours != 0


@inline
def _count_inconsistent_subsets(stack: Stack, formula: Formula, classes: int) -> int:
    """Test the clauses from the smallest up, and remove each subset that is found."""
    tallies, words = formula.given.tallies, formula.rows.words
    involved = line_of(stack.by_class, 3)
    largest = 0
    for clause in each(classes):
        largest = max(largest, tallies[clause] & COUNT_MASK)
    subsets = 0
    for size in range(1, largest + 1):
        for back in each(classes):
            clause = classes - 1 - back
            if stack.state[EFFORT] > 4 * NODE_EFFORT:
                return subsets
            if tallies[clause] & COUNT_MASK == size and _all_fail(stack, formula, classes, clause):
                subsets += 1
                for other in each(classes):
                    if involved[other] or other == clause:
                        tallies[other] += SATISFIED
                        for word in each(words):
                            formula.given.open[word] &= ~literals_of(formula, other)[word]
    return subsets


@inline
def _all_fail(stack: Stack, formula: Formula, classes: int, clause: int) -> bool:
    """Whether each literal of a clause is a failed literal. Flags the clauses that fail them."""
    now = Assignment(line_of(stack.spare_sets, 4), line_of(stack.by_class, 4))
    involved = line_of(stack.by_class, 3)
    sets.clear(involved, classes)
    for vertex in members(literals_of(formula, clause), formula.rows.words):
        empty, length = assume(formula, classes, now, vertex, clause)
        stack.state[EFFORT] += classes + length * formula.rows.words
        if empty == NO_CONFLICT:
            return False
        blame(formula, empty, length, involved)
    return True
