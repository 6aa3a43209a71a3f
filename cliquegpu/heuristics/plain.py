"""Heuristics in NumPy. They are slow, but there is nothing to compile."""

import random

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.walkers import FINISHED
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array

_ROUND_CELLS = 1_000_000  # a step looks at every vertex
_FIXED_CELLS = 4000  # and Python adds as much as this
_TENURE = 7
_DEPTH = 4000  # steps between two restarts


class PlainWalker(Search):
    """Each step adds the vertex that gains the most, and drops the members that it misses."""

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__()
        assert isinstance(problem.adjacency, np.ndarray)
        self._matrix, self._complement = problem.adjacency, problem.complement
        self._weights, self._random = problem.vertex_weights, random.Random(seed)
        self._restart()

    def advance(self, round: Round) -> None:
        best_weight, best = self.incumbent, None
        for _ in range(1 + _ROUND_CELLS // (_FIXED_CELLS + len(self._weights))):
            self._step()
            if self._weight > best_weight:
                best_weight, best = self._weight, self._is_member.copy()
                if best_weight >= round.goal:
                    break
        if best is not None:
            self.offer(Clique.of(best.nonzero()[0].tolist(), best_weight, "plain tabu"))

    def _restart(self) -> None:
        self._gains, self._weight = self._weights.copy(), 0
        self._is_member = np.zeros(len(self._weights), bool)
        self._allowed_from = np.where(self._weights > 0, 0, INT64_MAX)

    def _step(self) -> None:
        self.steps += 1
        if self.steps % _DEPTH == 0:
            self._restart()
        allowed = (self._allowed_from <= self.steps).nonzero()[0]
        if not len(allowed):
            return
        if self._weight:
            gains = self._gains[allowed]
            allowed = allowed[gains == gains.max()]
        entering = int(allowed[self._random.randrange(len(allowed))])
        missed = self._missed_by(entering)
        for leaving in (missed & self._is_member).nonzero()[0].tolist():
            self._gains += self._weights[leaving] * self._missed_by(leaving)
            self._weight -= int(self._weights[leaving])
            self._is_member[leaving] = False
            self._allowed_from[leaving] = self.steps + _TENURE + self._random.randrange(_TENURE)
        self._gains -= self._weights[entering] * missed
        self._weight += int(self._weights[entering])
        self._is_member[entering], self._allowed_from[entering] = True, INT64_MAX

    def _missed_by(self, vertex: int) -> bitmatrix.Flags:
        row = self._matrix[vertex]
        return bitmatrix.unpack(row if self._complement else ~row, len(self._weights))


class PlainGreedy(Search):
    """An independent set on lists. Each round takes the free vertices that outrank those around."""

    def __init__(self, lists: Lists, weights: Array) -> None:
        super().__init__()
        self._lists, self._weights = lists, weights
        ties = np.random.default_rng(0).random(len(weights))  # an order would make long chains
        self._ranks = np.lexsort((ties, weights / (lists.degrees + 1))).argsort().astype(np.int32)
        self._is_free, self._is_member = weights > 0, np.zeros(len(weights), bool)

    def advance(self, round: Round) -> None:
        ranks = np.where(self._is_free, self._ranks, -1)
        is_taken = ranks > self._highest_around(ranks)
        self._is_member |= is_taken
        self._is_free &= ~is_taken & (self._highest_around(is_taken.astype(np.int8)) <= 0)
        members = np.flatnonzero(self._is_member).tolist()
        self.offer(Clique.of(members, int(self._weights[members].sum()), "greedy"))
        self.steps, self.stop_reason = self.steps + 1, None if self._is_free.any() else FINISHED

    def _highest_around(self, values: Array) -> Array:
        (starts, neighbours), highest = self._lists, np.full(len(values), -1)
        has_any = self._lists.degrees > 0
        highest[has_any] = np.maximum.reduceat(values[neighbours], starts[:-1][has_any])
        return highest
