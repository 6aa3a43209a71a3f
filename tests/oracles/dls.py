"""DLS written for clarity: every set is recomputed from its definition, with no packed bits."""

from fractions import Fraction
from math import floor

import numpy as np

from cliquegpu_kernels import layout

MAX_PENALTY = 2**32 - 1


class NaiveWalker:
    def __init__(self, matrix, weights, random_state, delay):
        self.non_neighbours = ~matrix & ~np.eye(len(matrix), dtype=bool)
        self.weights = weights
        self.random = int(random_state) % 2**64
        self.delay = delay
        self.clique = set()
        self.used = set()
        self.plateau_start = set()
        self.penalties = np.zeros(len(matrix), np.int64)
        self.perturbations = 0
        self.last_in = None
        self.steps = 0
        self.best, self.best_weight, self.best_step = set(), -1, 0
        self.moves = set()

    def misses(self):
        return self.non_neighbours[list(self.clique)].sum(axis=0)

    def missing_exactly(self, count):
        return [v for v in np.flatnonzero(self.misses() == count).tolist() if v not in self.used]

    def below(self, bound):
        self.random = (self.random * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.random >> 32) * bound >> 32

    def least_penalised(self, vertices):
        lowest = self.penalties[vertices].min()
        ties = [v for v in vertices if self.penalties[v] == lowest]
        return ties[self.below(len(ties))]

    def choose_candidate(self, candidates):
        return self.least_penalised(candidates)

    def step(self):
        if candidates := self.missing_exactly(0):
            move, vertex = "add", self.choose_candidate(candidates)
        elif (level := self.missing_exactly(1)) and self.clique & self.plateau_start:
            move, vertex = "swap", self.least_penalised(level)
        else:
            move, vertex = "plateau left" if level else "stuck", self.perturb()
        self.moves.add(move)
        self.clique = {v for v in self.clique if not self.non_neighbours[vertex, v]} | {vertex}
        self.used = self.used | {vertex} if move in ("add", "swap") else set(self.clique)
        if move != "swap":
            self.plateau_start = set(self.clique)
        self.last_in = vertex
        self.end_step()

    def end_step(self):
        self.steps += 1
        if self.weight() > self.best_weight:
            self.best, self.best_weight, self.best_step = self.clique, self.weight(), self.steps

    def perturb(self):
        self.penalties[list(self.clique)] += 1
        self.penalties = np.minimum(self.penalties, MAX_PENALTY)
        self.perturbations += 1
        if self.perturbations % self.delay == 0:
            self.penalties = np.maximum(self.penalties - 1, 0)
        if self.delay == 1:
            return self.below(len(self.non_neighbours))
        self.clique = set()
        return self.last_in

    def weight(self):
        return int(self.weights[list(self.clique)].sum())


def merge_penalties(walkers):
    total = sum(len(walker.best) for walker in walkers)
    sums = sum(len(walker.best) * walker.penalties for walker in walkers)
    means = [floor(Fraction(int(value), total) + Fraction(1, 2)) for value in sums]
    for walker in walkers:
        walker.penalties = np.array(means)


def rows_of(batch, index, vertices):
    """A walker's rows as flags. Their padding must be empty."""
    by_row = np.ascontiguousarray(batch.bits[index].swapaxes(0, 1))
    rows = np.unpackbits(by_row.reshape(len(by_row), -1).view(np.uint8), axis=1, bitorder="little")
    assert not rows[:, vertices:].any()
    return rows[:, :vertices]


def vertex_set(flags):
    return set(np.flatnonzero(flags).tolist())


def numbers(planes):
    return (planes.astype(np.int64) << np.arange(len(planes))[:, None]).sum(axis=0)


def assert_same_state(batch, index, naive):
    """Compare a walker of a batch with the oracle."""
    rows = rows_of(batch, index, len(naive.non_neighbours))
    first_penalty = layout.MISSES + batch.miss_planes
    odd = rows[layout.MISSES]
    candidates = set(naive.missing_exactly(0))
    assert vertex_set(rows[layout.MEMBERS]) == naive.clique
    assert np.array_equal(numbers(rows[layout.MISSES : first_penalty]), naive.misses())
    assert vertex_set(rows[layout.NEAR] > odd) == candidates
    assert vertex_set(rows[layout.NEAR] & odd) == set(naive.missing_exactly(1))
    assert vertex_set(rows[layout.AVAILABLE] == 0) == naive.used
    assert vertex_set(rows[layout.BEST]) == naive.best
    assert np.array_equal(numbers(rows[first_penalty:]), naive.penalties)

    expected = {
        "steps": naive.steps,
        "members": len(naive.clique),
        "weight": naive.weight(),
        "has_candidates": bool(candidates),
        "overlap": len(naive.clique & naive.plateau_start),
        "penalty_planes": int(naive.penalties.max()).bit_length(),
        "best_size": len(naive.best),
        "best_weight": naive.best_weight,
        "best_step": naive.best_step,
    }
    assert {name: batch.counters[name][index] for name in expected} == expected
