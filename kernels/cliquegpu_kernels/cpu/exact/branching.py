"""The branches of an unweighted node: as few candidates as leave no large clique among the rest.

The rest starts as `room` colour classes. It grows by recolouring, and then by any further class
that MaxSAT reasoning shows to be in conflict with those before it.
"""

from cliquegpu_kernels.cpu.exact.propagation import (
    COUNT_MASK,
    NO_CONFLICT,
    Assignment,
    Formula,
    add_vertex,
    assume,
    blame,
    formula_space,
    literals_of,
    propagate,
    relax,
    start_clause,
    term,
)
from cliquegpu_kernels.cpu.exact.stack import (
    EFFORT,
    MAX_CONFLICTS,
    NODE_EFFORT,
    RECOLOURS,
    USES_MAXSAT,
    Stack,
)
from cliquegpu_kernels.cpu.exact.subgraph import Rows, line_of, row_of
from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit

_MOST_EFFORT = 2 * NODE_EFFORT
_PASSES = 4  # over a set, for each literal that is propagated


@inline
def find_branches(stack: Stack, rows: Rows, candidates: Words, room: int, branches: Words) -> None:
    """Leave out of `branches` a set of candidates with no clique larger than `room`."""
    formula, words = formula_space(stack, rows), rows.words
    fitting = line_of(stack.spare_sets, 2)
    sets.copy(candidates, branches, words)
    classes = min(room, formula.capacity - MAX_CONFLICTS - 2)
    for colour in between(0, classes):
        if not _take_class(formula, colour, branches, fitting):
            return
    if classes < 2:
        return
    for word in each(words):
        formula.given.open[word] = candidates[word] ^ branches[word]
    formula.given.open[words] = 0
    if stack.state[RECOLOURS]:
        _recolour(stack, formula, classes, branches)
    if stack.state[USES_MAXSAT]:
        _absorb_conflicts(stack, formula, classes, branches)


@inline
def _take_class(formula: Formula, colour: int, uncoloured: Words, fitting: Words) -> bool:
    """Colour a greedy independent set. Returns whether any vertex is left."""
    words, literals = formula.rows.words, literals_of(formula, colour)
    sets.copy(uncoloured, fitting, words)
    tally = left = 0
    for word in each(words):
        bits, taken = fitting[word], 0
        while bits:
            vertex = 64 * word + lowest_bit(bits)
            row = row_of(formula.rows, vertex)
            taken |= bits & -bits
            bits &= row[word]
            sets.intersect(fitting, row, word + 1, words)
            formula.clause_of[vertex] = colour
            tally += term(vertex)
        literals[word] = taken
        uncoloured[word] ^= taken
        left |= uncoloured[word]
    literals[words] = 0
    formula.given.tallies[colour] = tally
    return left != 0


@inline
def _recolour(stack: Stack, formula: Formula, classes: int, uncoloured: Words) -> None:
    """Move a vertex on to a later class wherever that lets an uncoloured one take its place."""
    words = formula.rows.words
    movable, fitting = line_of(stack.spare_sets, 2), line_of(stack.spare_sets, 3)
    effort = 0
    for back in each(classes - 1):
        stack.state[EFFORT] += 3 * words
        later = classes - 1 - back
        sets.copy(formula.given.open, movable, words)
        _keep_fitting(formula, later, -1, movable)
        for word in each(words):
            while movable[word]:
                vertex = 64 * word + lowest_bit(movable[word])
                movable[word] &= movable[word] - 1
                colour = formula.clause_of[vertex]
                effort += (formula.given.tallies[colour] & COUNT_MASK) * words
                if effort > NODE_EFFORT:
                    return
                stack.state[EFFORT] += 3 * words
                sets.copy(uncoloured, fitting, words)
                _keep_fitting(formula, colour, vertex, fitting)
                for newcomer in members(fitting, words):
                    sets.flip(literals_of(formula, colour), vertex)
                    formula.given.tallies[colour] -= term(vertex)
                    add_vertex(formula, later, vertex)
                    add_vertex(formula, colour, newcomer)
                    sets.flip(uncoloured, newcomer)
                    sets.flip(formula.given.open, newcomer)
                    sets.intersect(movable, row_of(formula.rows, vertex), word, words)
                    break


@inline
def _keep_fitting(formula: Formula, colour: int, ignored: int, bits: Words) -> None:
    """Narrow a set to the vertices with no neighbour in a class."""
    for member in members(literals_of(formula, colour), formula.rows.words):
        row, mask = row_of(formula.rows, member), -(member == ignored)
        left = 0
        for word in each(formula.rows.words):
            bits[word] &= row[word] | mask
            left |= bits[word]
        if not left:
            return


@inline
def _absorb_conflicts(stack: Stack, formula: Formula, clauses: int, branches: Words) -> None:
    """Add independent sets of failed literals. Each is one more clause, and one more conflict."""
    words = formula.rows.words
    fitting, untried = line_of(stack.spare_sets, 2), line_of(stack.spare_sets, 3)
    involved = line_of(stack.by_class, 3)
    sets.copy(branches, untried, words)
    conflicts, tests = 0, NODE_EFFORT // (4 * sets.count(formula.given.open, words))
    while conflicts < MAX_CONFLICTS and tests and not sets.is_empty(untried, words):
        sets.copy(untried, fitting, words)
        sets.clear(involved, clauses)
        start_clause(formula, clauses)
        for word in each(words):
            while fitting[word] and tests:
                tests = (tests - 1) * (stack.state[EFFORT] < _MOST_EFFORT)
                vertex = 64 * word + lowest_bit(fitting[word])
                sets.flip(fitting, vertex)
                sets.flip(untried, vertex)
                if _fails(stack, formula, clauses, vertex, involved):
                    sets.flip(branches, vertex)
                    add_vertex(formula, clauses, vertex)
                    sets.intersect(fitting, row_of(formula.rows, vertex), word, words)
        if formula.given.tallies[clauses]:
            for word in each(words):
                formula.given.open[word] |= literals_of(formula, clauses)[word]
            involved[clauses] = -1
            clauses += 1
            relax(formula, clauses, involved, conflicts)
            conflicts += 1


@inline
def _fails(stack: Stack, formula: Formula, clauses: int, vertex: int, involved: Words) -> bool:
    """Whether a vertex contradicts the clauses. If so, flags those that it takes."""
    now = Assignment(line_of(stack.spare_sets, 4), line_of(stack.by_class, 4))
    empty, length = assume(formula, clauses, now, vertex)
    stack.state[EFFORT] += 3 * clauses + _PASSES * length * formula.rows.words
    if empty != NO_CONFLICT:
        blame(formula, empty, length, involved)
        return True
    suspects = line_of(stack.by_class, 6)
    for back in each(clauses):
        clause = clauses - 1 - back
        if stack.state[EFFORT] > _MOST_EFFORT:
            return False
        if now.tallies[clause] & COUNT_MASK == 2 and _both_fail(
            stack, formula, clauses, now, length, clause, suspects
        ):
            for other in each(clauses):
                involved[other] |= suspects[other]
            return True
    return False


@inline
def _both_fail(
    stack: Stack,
    formula: Formula,
    clauses: int,
    now: Assignment,
    length: int,
    clause: int,
    suspects: Words,
) -> bool:
    """Try each open literal of a clause, on top of what has been propagated."""
    trial = Assignment(line_of(stack.spare_sets, 5), line_of(stack.by_class, 5))
    words, is_first = formula.rows.words + 1, True
    for literal in members(literals_of(formula, clause), words):
        if not now.open[literal >> 6] >> (literal & 63) & 1:
            continue
        sets.copy(now.open, trial.open, words)
        sets.copy_tiles(now.tallies, trial.tallies, clauses)
        empty, longer = propagate(formula, trial, literal, clause, length, 0)
        stack.state[EFFORT] += clauses // 4 + _PASSES * (longer - length) * words
        if empty == NO_CONFLICT:
            return False
        if is_first:
            sets.clear(suspects, clauses)
            is_first = False
        blame(formula, empty, longer, suspects)
    return True
