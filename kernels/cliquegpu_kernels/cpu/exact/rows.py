"""Finds rows for the linear relaxation: sets of which a clique can hold only one, or few."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, popcount
from cliquegpu_kernels.layout import Array, TwoAxes

_MOST_WORK = 40_000_000  # in one call; later cuts find what it leaves
_RECOUNTS = 3  # after so many vertices have joined, the degrees among candidates hardly change


@kernel
def find_violated_sets(
    rows: TwoAxes[Array],
    values: NDArray[np.float64],
    seeds: Array,
    found: TwoAxes[Array],
    space: TwoAxes[Array],
) -> tuple[int, int]:
    """From each seed, a greedy independent set whose values exceed 1, made maximal.

    `rows` are the non-neighbours, and `seeds` the vertices of positive value, the highest first.
    `found` receives the sets as bits, and `space` is [3, n]. Returns their number, and the work.
    """
    count, work, words = 0, 0, rows.shape[1]
    candidates, uses = space[0], space[2]
    for vertex in seeds:
        uses[vertex] = 0
    for seed in seeds:
        if count == len(found) or work > _MOST_WORK:
            break
        if uses[seed] > 1:
            continue
        members, total = found[count], values[seed]
        for word in range(words):
            members[word], candidates[word] = 0, rows[seed, word]
        members[seed >> 6] = 1 << (seed & 63)
        for most_uses in (0, len(found)):  # unused vertices first, so that the sets differ
            for other in seeds:
                if candidates[other >> 6] >> (other & 63) & 1 and uses[other] <= most_uses:
                    total += values[other]
                    _join(rows, other, members, candidates)
        work += 2 * len(seeds)
        if total > 1.01:
            work += _extend(rows, members, candidates, space[1])
            for other in seeds:
                uses[other] += members[other >> 6] >> (other & 63) & 1
            count += 1
    return count, work


@kernel
def cover_by_sets(
    rows: TwoAxes[Array], order: Array, found: TwoAxes[Array], space: TwoAxes[Array]
) -> tuple[int, int]:
    """Large independent sets, until they hold all of `order` or fill `found`; else as above."""
    count, work, candidates, covered = 0, 0, space[0], space[2]
    for word in range(rows.shape[1]):
        covered[word] = 0
    for seed in order:
        if count < len(found) and work <= _MOST_WORK and not covered[seed >> 6] >> (seed & 63) & 1:
            for word in range(rows.shape[1]):
                found[count, word], candidates[word] = 0, rows[seed, word]
            found[count, seed >> 6] = 1 << (seed & 63)
            work += _extend(rows, found[count], candidates, space[1])
            for word in range(rows.shape[1]):
                covered[word] |= found[count, word]
            count += 1
    return count, work


@inline
def _join(rows: Array, vertex: int, members: Array, candidates: Array) -> None:
    members[vertex >> 6] |= 1 << (vertex & 63)
    for word in range(rows.shape[1]):
        candidates[word] &= rows[vertex, word]


@inline
def _extend(rows: Array, members: Array, candidates: Array, degrees: Array) -> int:
    """Each time by the candidate that leaves the most others."""
    words, work = rows.shape[1], 0
    for joined in range(len(degrees)):
        best = -1
        for word in range(words):
            bits = candidates[word]
            while bits:
                vertex, bits = 64 * word + lowest_bit(bits), bits & bits - 1
                if joined < _RECOUNTS:
                    degree = 0
                    for other in range(words):
                        degree += popcount(candidates[other] & rows[vertex, other])
                    degrees[vertex], work = degree, work + words
                work += 2
                if best < 0 or degrees[vertex] > degrees[best]:
                    best = vertex
        if best < 0:
            break
        _join(rows, best, members, candidates)
    return work


@kernel
def label_blocks(rows: TwoAxes[Array], labels: Array, votes: Array, sweeps: int) -> None:
    """Label propagation among non-neighbours, where a pair counts by the third ones it shares."""
    for _ in range(sweeps):
        for vertex in range(len(labels)):
            best = labels[vertex]
            for is_counting in (True, False):
                for word in range(rows.shape[1]):
                    bits = rows[vertex, word]
                    while bits:
                        other, bits = 64 * word + lowest_bit(bits), bits & bits - 1
                        if not is_counting:
                            votes[labels[other]] = 0
                            continue
                        for place in range(rows.shape[1]):
                            votes[labels[other]] += popcount(
                                rows[vertex, place] & rows[other, place]
                            )
                        if votes[labels[other]] > votes[best]:
                            best = labels[other]
            labels[vertex] = best
