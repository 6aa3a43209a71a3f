"""Prices for the rows of a relaxation, by the primal-dual hybrid gradient method.

Its steps are reflected and anchored, after Lu and Yang (2024). Each number is computed by one
thread alone, so the threads never change the result.
"""

import numpy as np

from cliquegpu_kernels.cpu.bounds.layout import Reals, Side
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.cpu.primitives.lockstep import must_end, scramble, wait_for_all
from cliquegpu_kernels.cpu.primitives.loops import between
from cliquegpu_kernels.layout import Array


@kernel
def iterate(
    vertices: Side, rows: Side, span: Array, age: int, count: int, threads: int, barrier: Array
) -> int:
    """`span` has this thread's vertices and rows, from and to. `age` counts from the restart.

    Returns how many of the `count` iterations it has made.
    """
    passed, zero, one = 0, np.float32(0), np.float32(1)
    for step in range(age, age + count):
        pull = np.float32(1 / (step + 2))
        for at in between(span[0], span[1]):
            vertex = np.uint64(at)
            gain = vertices.costs[vertex] - _sum_of(vertices, vertex, rows.point)
            value = vertices.point[vertex] + vertices.strides[vertex] * gain
            _move(vertices, vertex, min(max(value, zero), one), pull)
        passed = wait_for_all(barrier, threads, passed)
        for at in between(span[2], span[3]):
            row = np.uint64(at)
            excess = _sum_of(rows, row, vertices.reflection) - rows.costs[row]
            _move(rows, row, max(rows.point[row] + rows.strides[row] * excess, zero), pull)
        passed = wait_for_all(barrier, threads, passed)
        if must_end(barrier, passed):
            break
    return passed // 2


@inline
def _sum_of(side: Side, index: np.uint64, numbers: Reals) -> np.float32:
    total = np.float32(0)
    for entry in between(side.starts[index], side.starts[index + np.uint64(1)]):
        total += numbers[np.uint32(side.others[np.uint64(entry)])]
    return total


@inline
def _move(side: Side, index: np.uint64, proposal: np.float32, pull: np.float32) -> None:
    reflection = proposal + proposal - side.point[index]
    side.proposal[index], side.reflection[index] = proposal, reflection
    side.point[index] = reflection + pull * (side.anchor[index] - reflection)


@kernel
def transpose(starts: Array, others: Vertices, places: Array, owners: Vertices) -> None:
    """`places` has where the list of each of `others` starts in `owners`, and is used up."""
    for owner in range(len(starts) - 1):
        for other in others[starts[owner] : starts[owner + 1]]:
            owners[places[other]] = owner
            places[other] += 1


@kernel
def add_over(starts: Array, others: Vertices, amounts: Array, sums: Array) -> None:
    """Add to each of `sums` the amounts of those in its list."""
    for owner in range(len(starts) - 1):
        total = 0
        for other in others[starts[owner] : starts[owner + 1]]:
            total += amounts[np.uint32(other)]
        sums[owner] += total


@kernel
def digest_rows(starts: Array, members: Vertices, digests: Array) -> None:
    """The order within a row does not count."""
    for row in range(len(starts) - 1):
        for member in members[starts[row] : starts[row + 1]]:
            digests[row] += scramble(member)


@kernel
def take_in_order(starts: Array, neighbours: Vertices, order: Array, marks: Vertices) -> None:
    """A greedy independent set. `marks` start as 0, and end as 1 for its members."""
    for vertex in order:
        if not marks[vertex]:
            marks[vertex] = 1
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                marks[other] = -1
