"""Annealing of an independent set by ejection chains.

A chain forces a vertex in, and then again and again the best of those that this has nearly freed.
That covers swaps of one member for several, and alternating paths. Its best prefix is proposed.

The threads try a batch of chains on the same set, each on a copy of its own. Then every thread
makes all the proposals that still hold, in one order. So the threads never change the result.
"""

from typing import NamedTuple

import numpy as np

from cliquegpu_kernels.cpu.heuristics.cooling_layout import (
    BEST_WEIGHT,
    CANDIDATES,
    EFFORT,
    KEY,
    LOSS_BITS,
    LOSSES,
    PROPOSAL_EFFORT,
    PROPOSAL_HEADER,
    PROPOSAL_LOSS_BITS,
    PROPOSAL_LOSSES,
    PROPOSALS_END,
    STEPS,
    WEIGHT,
    Bytes,
    ChainWalker,
    Launch,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.cpu.primitives.lockstep import allowed_loss, must_end, scramble, wait_for_all
from cliquegpu_kernels.cpu.primitives.loops import between
from cliquegpu_kernels.cpu.primitives.simd import either, high_half, highest_bit
from cliquegpu_kernels.layout import Array

_MOST_DRAWS = 16  # for a first vertex that does not lose much
_MOVE_EFFORT = 40  # in nanoseconds, with its undoing; and two for each neighbour
_LOWEST = -(2**62)


class _Copy(NamedTuple):
    """One thread's view of the walker."""

    starts: Array
    neighbours: Vertices
    grades: Vertices
    is_member: Bytes
    cells: Vertices
    candidates: Vertices
    moved: Vertices


@kernel
def advance_chains(walker: ChainWalker, launch: Launch, barrier: Array) -> None:
    """Each of `launch.threads` threads calls it. It ends with a batch, or at the last step."""
    thread, threads, tally = launch.thread, launch.threads, walker.tally
    scratch, is_member = walker.scratch[thread], walker.is_member[thread]
    own = _Copy(
        walker.starts,
        walker.neighbours,
        walker.grades,
        is_member,
        walker.cells[thread],
        scratch[: CANDIDATES + 1],
        scratch[CANDIDATES + 1 :],
    )
    steps, weight, best, key = tally[STEPS], tally[WEIGHT], tally[BEST_WEIGHT], tally[KEY]
    step_limit, effort, losses, loss_bits, passed = steps + launch.steps, 0, 0, 0, 0
    while steps < step_limit and effort < launch.effort and not must_end(barrier, passed):
        count, proposals = min(walker.batch, step_limit - steps), walker.proposals[passed & 1]
        mine = proposals[thread]
        mine[PROPOSALS_END] = PROPOSAL_HEADER
        mine[PROPOSAL_EFFORT] = mine[PROPOSAL_LOSSES] = mine[PROPOSAL_LOSS_BITS] = 0
        for step in between(
            steps + count * thread // threads, steps + count * (thread + 1) // threads
        ):
            _propose(walker, own, mine, scramble(key + step), step % 2**30 + 1, launch.temperature)
        passed, steps = wait_for_all(barrier, threads, passed), steps + count
        for other in between(0, threads):
            theirs = proposals[other]
            weight, effort = weight + _make_proposals(own, theirs), effort + theirs[PROPOSAL_EFFORT]
            losses, loss_bits = (
                losses + theirs[PROPOSAL_LOSSES],
                loss_bits + theirs[PROPOSAL_LOSS_BITS],
            )
        if weight > best and not thread:
            best, target = weight, walker.best
            for vertex in range(len(target)):
                target[vertex] = is_member[vertex]
    if not thread:
        tally[STEPS], tally[WEIGHT], tally[BEST_WEIGHT] = steps, weight, best
        tally[EFFORT] += effort
        tally[LOSSES] += losses
        tally[LOSS_BITS] += loss_bits


@inline
def _propose(
    walker: ChainWalker, own: _Copy, mine: Array, random: int, stamp: int, temperature: int
) -> None:
    """Follow one chain, and undo it. Those stamped are next to a vertex that has entered."""
    vertex = -1
    for _ in range(_MOST_DRAWS):
        drawn, random = (random & 0xFFFFFFFF) * len(own.is_member) >> 32, scramble(random)
        is_near = -_gain(own, drawn) <= allowed_loss(random, walker.first_loss)
        if is_near and not own.is_member[np.uint64(drawn)] and own.grades[np.uint64(drawn)]:
            vertex = drawn
            break
    record, least, limit = mine[PROPOSALS_END], -walker.later_loss, walker.whole_loss
    length = best_length = moved = count = gain = 0
    best_gain, effort = _LOWEST, _MOVE_EFFORT
    while vertex >= 0:
        gain += _gain(own, vertex)
        mine[record + 2 + length], length, first = vertex, length + 1, moved
        moved = _enter(own, vertex, moved, stamp)
        for place in between(first, moved - 1):
            count = _leave(own, own.moved[np.uint64(place)], count, least, stamp)
        if gain >= best_gain:
            best_gain, best_length = gain, length
        random = scramble(random)
        vertex, count = _best_candidate(own, count, stamp, random, walker.noise)
        if (
            vertex >= 0
            and _gain(own, vertex) <= 0
            and (best_gain > 0 or gain + _gain(own, vertex) < -limit)
        ):
            break
        if length == walker.longest:
            break
    mine[PROPOSAL_EFFORT] += effort + _undo(own, moved)
    if length and best_gain < 0:
        mine[PROPOSAL_LOSSES] += 1
        mine[PROPOSAL_LOSS_BITS] += highest_bit(-best_gain)
    if length and -best_gain <= allowed_loss(scramble(random), temperature):
        mine[record], mine[record + 1] = best_gain, best_length
        mine[PROPOSALS_END] = record + 2 + best_length


@inline
def _make_proposals(own: _Copy, proposals: Array) -> int:
    """Keep each that is as good as it was, or loses nothing. Returns the gain."""
    record, total = PROPOSAL_HEADER, 0
    while record < proposals[PROPOSALS_END]:
        end, gain, moved = record + 2 + proposals[record + 1], 0, 0
        for place in between(record + 2, end):
            vertex = proposals[place]
            if not own.is_member[np.uint64(vertex)]:
                gain, first = gain + _gain(own, vertex), moved
                moved = _enter(own, vertex, moved, 0)
                for later in between(first, moved - 1):
                    _flip(own, own.moved[np.uint64(later)])
        if gain >= min(proposals[record], 0):
            total += gain
        else:
            _undo(own, moved)
        record = end
    return total


@inline
def _gain(own: _Copy, vertex: int) -> int:
    return int(own.cells[np.uint64(2 * vertex)])


@inline
def _enter(own: _Copy, vertex: int, moved: int, stamp: int) -> int:
    """Lists the members that must now leave, and then itself. Returns the end of that list."""
    grade, cells = own.grades[np.uint64(vertex)], own.cells
    for entry in between(own.starts[np.uint64(vertex)], own.starts[np.uint64(vertex + 1)]):
        other = np.int64(own.neighbours[np.uint64(entry)])
        cells[np.uint64(2 * other)] -= grade
        cells[np.uint64(2 * other + 1)] = stamp
        own.moved[np.uint64(moved)] = other
        moved += own.is_member[np.uint64(other)]
    own.is_member[np.uint64(vertex)], cells[np.uint64(2 * vertex + 1)] = 1, stamp
    own.moved[np.uint64(moved)] = vertex
    return moved + 1


@inline
def _leave(own: _Copy, member: int, count: int, least: int, stamp: int) -> int:
    """Its neighbours with a gain of at least `least` join the candidates. Returns their number."""
    grade, cells = own.grades[np.uint64(member)], own.cells
    own.is_member[np.uint64(member)] = 0
    for entry in between(own.starts[np.uint64(member)], own.starts[np.uint64(member + 1)]):
        other = np.int64(own.neighbours[np.uint64(entry)])
        gain = cells[np.uint64(2 * other)] + grade
        cells[np.uint64(2 * other)], own.candidates[np.uint64(count)] = gain, other
        count += (gain >= least) & (cells[np.uint64(2 * other + 1)] != stamp) & (count < CANDIDATES)
    return count


@inline
def _best_candidate(own: _Copy, count: int, stamp: int, random: int, noise: int) -> tuple[int, int]:
    """It, or -1; and how many are left, now that those stamped meanwhile are dropped."""
    best, highest, kept = -1, _LOWEST, 0
    for place in between(0, count):
        vertex = int(own.candidates[np.uint64(place)])
        is_free = (own.cells[np.uint64(2 * vertex + 1)] != stamp) & (
            own.grades[np.uint64(vertex)] > 0
        )
        own.candidates[np.uint64(kept)], random = vertex, random * 0x5851F42D4C957F2D + 1
        score = either(
            is_free, (_gain(own, vertex) << 8) + ((high_half(random) >> 16) * noise >> 16), _LOWEST
        )
        best, highest, kept = (
            either(score > highest, vertex, best),
            max(score, highest),
            kept + is_free,
        )
    return best, kept


@inline
def _flip(own: _Copy, vertex: int) -> int:
    """Returns its degree."""
    grade, first, end = (
        own.grades[np.uint64(vertex)],
        own.starts[np.uint64(vertex)],
        own.starts[np.uint64(vertex + 1)],
    )
    change = either(own.is_member[np.uint64(vertex)] != 0, grade, -grade)
    own.is_member[np.uint64(vertex)] ^= 1
    for entry in between(first, end):
        own.cells[np.uint64(2 * np.int64(own.neighbours[np.uint64(entry)]))] += change
    return int(end - first)


@inline
def _undo(own: _Copy, moved: int) -> int:
    """Returns the effort of making and undoing the moves."""
    effort = 0
    for place in between(0, moved):
        effort += _MOVE_EFFORT + 2 * _flip(own, own.moved[np.uint64(place)])
    return effort
