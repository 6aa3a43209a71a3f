"""Annealing of an independent set, one colour class at a time.

All vertices of a phase decide on the same gains, and then move. An outsider that enters pushes out
its neighbours. Each thread adds the changes to its own row of gains, and sums do not depend on
their order, so the threads never change the result.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics.cooling_layout import (
    BEST_WEIGHT,
    EFFORT,
    KEY,
    LANES,
    PHASE,
    STEPS,
    WAITING_TO_LEAVE,
    WEIGHT,
    Launch,
    SweepWalker,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.cpu.primitives.lists import fetch_lists_ahead
from cliquegpu_kernels.cpu.primitives.lockstep import (
    allowed_loss,
    must_end,
    scramble,
    take_byte,
    wait_for_all,
)
from cliquegpu_kernels.cpu.primitives.loops import between
from cliquegpu_kernels.cpu.primitives.lowering import WORD_IR
from cliquegpu_kernels.cpu.primitives.simd import emit_splat, lowest_bit
from cliquegpu_kernels.layout import Array

_STEP_EFFORT, _MOVE_EFFORT = 5, 20  # in nanoseconds, and a move takes one more for each neighbour


@kernel
def advance_anneal(walker: SweepWalker, launch: Launch, barrier: Array) -> None:
    """Each of `launch.threads` threads calls it. It ends with a phase, or at the last step."""
    thread, threads, tally, phases = launch.thread, launch.threads, walker.tally, walker.phases
    steps, phase, best = tally[STEPS], tally[PHASE], tally[BEST_WEIGHT]
    step_limit, first_weight = steps + launch.steps, tally[WEIGHT]
    weight = effort = own_change = own_effort = passed = 0
    while steps < step_limit and effort < launch.effort and not must_end(barrier, passed):
        first, count = phases[phase], min(phases[phase + 1] - phases[phase], step_limit - steps)
        start, end = first + count * thread // threads, first + count * (thread + 1) // threads
        moves = _decide(walker, launch, start, end, tally[KEY] + steps - first)
        passed = wait_for_all(barrier, threads, passed)
        change, spent = _move(walker, launch, moves)
        own_change, own_effort = (
            own_change + change,
            own_effort + spent + _STEP_EFFORT * (end - start),
        )
        walker.reports[thread, 0], walker.reports[thread, 1] = own_change, own_effort
        passed = wait_for_all(barrier, threads, passed)
        weight, effort = first_weight, 0
        for other in between(0, threads):
            weight, effort = weight + walker.reports[other, 0], effort + walker.reports[other, 1]
        steps, phase = steps + count, phase + 1 if phase + 2 < len(phases) else 0
        if weight > best and (not phase or steps == step_limit or effort >= launch.effort):
            best, size = weight, len(walker.best)
            source, target = walker.is_member, walker.best
            for vertex in range(size * thread // threads, size * (thread + 1) // threads):
                target[np.uint64(vertex)] = source[np.uint64(vertex)]
    if not thread:
        tally[STEPS], tally[PHASE], tally[WEIGHT], tally[BEST_WEIGHT] = steps, phase, weight, best
        tally[EFFORT] += effort


@inline
def _decide(walker: SweepWalker, launch: Launch, start: int, end: int, counter: int) -> int:
    """Lists the vertices that move. Those of one step share their allowance."""
    moving, count = walker.moving[launch.thread], 0
    most = (1 << 8 * walker.gains.itemsize - 1) - 1  # padding lies below its negative
    for step in between(start, end):
        random = scramble(counter + step)
        least = -min(allowed_loss(random, launch.temperature), most)
        allowed, level = _compare(walker.gains, step * LANES, least)
        if allowed:
            # Only a quarter of the swaps are made, which leaves time for the moves that gain.
            random = scramble(random)
            allowed &= ~(level & (random | scramble(random)))
            while allowed:
                moving[np.uint64(count)] = step * LANES + lowest_bit(allowed)
                allowed, count = allowed & (allowed - 1), count + 1
    return count


@inline
def _move(walker: SweepWalker, launch: Launch, moves: int) -> tuple[int, int]:
    """Returns the change of weight, and the effort."""
    moving, leaving = walker.moving[launch.thread], walker.leaving[launch.thread]
    gains, is_member = walker.gains[launch.thread], walker.is_member
    change = effort = count = 0
    for place in between(0, moves):
        vertex = _fetching_ahead(walker, moving, place, moves)
        if is_member[vertex]:
            leaving[np.uint64(count)] = vertex
            count += 1
        else:
            grade, first, end = _grade_and_list(walker, vertex)
            is_member[vertex] = 1
            gains[vertex] -= 2 * grade
            for entry in between(first, end):
                other = np.uint64(walker.neighbours[np.uint64(entry)])
                gains[other] -= grade
                leaving[np.uint64(count)] = other
                count += is_member[other]
            change, effort = change + grade, effort + _MOVE_EFFORT + end - first
        if count < WAITING_TO_LEAVE and place + 1 < moves:
            continue
        for later in between(0, count):
            vertex = _fetching_ahead(walker, leaving, later, count)
            # Two threads may both push it out.
            if is_member[vertex] and (
                launch.threads == 1 or take_byte(is_member.ctypes.data + vertex)
            ):
                grade, first, end = _grade_and_list(walker, vertex)
                is_member[vertex] = 0
                gains[vertex] += 2 * grade
                for entry in between(first, end):
                    gains[np.uint64(walker.neighbours[np.uint64(entry)])] += grade
                change, effort = change - grade, effort + _MOVE_EFFORT + end - first
        count = 0
    return change, effort


@inline
def _fetching_ahead(walker: SweepWalker, vertices: Vertices, place: int, count: int) -> Any:
    fetch_lists_ahead(walker.starts, walker.neighbours, vertices, place, count)
    return np.uint64(vertices[np.uint64(place)])


@inline
def _grade_and_list(walker: SweepWalker, vertex: Any) -> tuple[int, int, int]:
    grade = walker.grades[vertex if len(walker.grades) > 1 else np.uint64(0)]
    return int(grade), walker.starts[vertex], walker.starts[vertex + np.uint64(1)]


def _compare_lanes(_: Any, gains: Any, first: Any, least: Any) -> Any:
    """Two masks of the vertices from `first` on: with a gain of at least `least`, and of 0."""
    lanes = ir.VectorType(ir.IntType(gains.dtype.bitwidth), LANES)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(gains)(context, builder, values[0])
        rows, length = cgutils.unpack_tuple(builder, array.shape)

        def load(row: Any) -> Any:
            place = builder.gep(array.data, [builder.add(builder.mul(row, length), values[1])])
            return builder.load(builder.bitcast(place, lanes.as_pointer()), align=1)

        total = cgutils.alloca_once_value(builder, load(WORD_IR(0)))
        with cgutils.for_range(builder, rows, start=WORD_IR(1)) as loop:
            builder.store(builder.add(builder.load(total), load(loop.index)), total)
        masks = [
            builder.bitcast(builder.icmp_signed(test, builder.load(total), other), WORD_IR)
            for test, other in ((">=", emit_splat(builder, values[2], lanes)), ("==", lanes(None)))
        ]
        return context.make_tuple(builder, signature.return_type, masks)

    return types.UniTuple(types.int64, 2)(gains, types.int64, types.int64), generate


_compare: Any = intrinsic(_compare_lanes)


@kernel
def colour_breadth_first(
    starts: Array,
    neighbours: Vertices,
    order: Vertices,
    colours: Vertices,
    marks: Array,
    at: Array,
    work: int,
) -> None:
    """Goes on for about `work` entries. `at` counts the coloured, the queued and the roots tried.

    `colours` start as -2, and become -1 in the queue. `marks` are zeros, one more than any degree.
    """
    head, count, root = at[0], at[1], at[2]
    while head < len(order) and work > 0:
        if head == count:
            while colours[root] != -2:
                root += 1
            order[count], count = root, count + 1
        fetch_lists_ahead(starts, neighbours, order, head, count)
        vertex, head, colour = order[head], head + 1, 0
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            if colours[other] == -2:
                colours[other], order[count], count = -1, other, count + 1
            elif colours[other] >= 0:
                marks[colours[other]] = head
        while marks[colour] == head:
            colour += 1
        colours[vertex], work = colour, work - 1 - (starts[vertex + 1] - starts[vertex])
    at[0], at[1], at[2] = head, count, root


@kernel
def copy_lists(
    starts: Array, neighbours: Vertices, vertices: Vertices, places: Vertices, target: Vertices
) -> None:
    """The lists of `vertices`, one after another, with each neighbour as its place."""
    count = 0
    for at, vertex in enumerate(vertices):
        fetch_lists_ahead(starts, neighbours, vertices, at, len(vertices))
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            target[count], count = places[other], count + 1


@kernel
def add_around(
    starts: Array, neighbours: Vertices, vertices: Array, amounts: Array, sums: NDArray[np.int32]
) -> None:
    """Add each vertex's amount to the sums of its neighbours."""
    for at, vertex in enumerate(vertices):
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            sums[other] += amounts[at]
