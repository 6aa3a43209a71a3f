"""The tabu searches on plain sets, with every count worked out afresh."""

import numpy as np

from cliquegpu_kernels.layout import JOLT_INTERVAL, JOLT_ODDS
from oracles.dls import NaiveWalker


class NaiveTabu(NaiveWalker):
    def __init__(self, matrix, weights, random_state, settings):
        super().__init__(matrix, weights, random_state, delay=1)
        self.settings = settings
        self.left, self.entered = [], []

    def any_of(self, vertices):
        return sorted(vertices)[self.below(len(vertices))]

    def outsiders(self):
        return set(range(len(self.non_neighbours))) - self.clique

    def tabu(self):
        out = min(self.settings.tenure, len(self.outsiders()) - 1)
        inside = min(self.settings.member_tenure, len(self.clique) - 1)
        return {*latest(self.left, out), *latest(self.entered, inside)}

    def is_clique(self):
        return not self.misses()[list(self.clique)].any()

    def step(self):
        if not self.outsiders() or len(self.left) >= self.settings.depth:
            self.moves.add("restart")
            self.clique = set()
        misses = self.misses()
        if self.is_clique():
            self.moves.add("add")
            self.left, self.entered = [], []
            self.clique = self.clique | {self.any_of(least(self.outsiders(), misses))}
        else:
            self.swap(misses)
        if self.is_clique():
            self.end_step()
        else:
            self.steps += 1

    def swap(self, misses):
        members, outsiders = self.clique - self.tabu(), self.outsiders() - self.tabu()
        if len(self.left) % JOLT_INTERVAL == JOLT_INTERVAL - 1:
            self.moves.add("jolt")
        else:
            members, outsiders = least(members, -np.minimum(misses, 2)), least(outsiders, misses)
            self.moves.add("far swap" if misses[outsiders[0]] > 3 else "swap")
        leaving = self.any_of(members)
        entering = self.any_of(
            [v for v in outsiders if self.non_neighbours[leaving, v]] or outsiders
        )
        self.clique = self.clique - {leaving} | {entering}
        self.left.append(leaving)
        self.entered.append(entering)


class NaiveWeightedTabu(NaiveTabu):
    def __init__(self, matrix, weights, random_state, settings, grades):
        super().__init__(matrix, weights, random_state, settings)
        self.grades = grades[:-1].astype(np.int64)
        self.waiting = None

    def tabu(self):
        return {*self.clique, *latest(self.left, self.settings.tenure)}

    def costs(self):
        members = list(self.clique)
        return self.grades.max() - self.grades + self.grades[members] @ self.non_neighbours[members]

    def choose(self):
        free = self.outsiders() - self.tabu()
        if not free or len(self.left) >= self.settings.depth:
            return "restart"
        if self.clique and self.below(JOLT_ODDS):
            return self.any_of(least(free, self.costs()))
        self.moves.add("jolt" if self.clique else "start")
        return self.any_of(free)

    def step(self):
        vertex = self.choose() if self.waiting is None else self.waiting
        missed = sorted(
            v for v in self.clique if vertex == "restart" or self.non_neighbours[vertex, v]
        )
        self.left += missed[-1:]
        self.clique = self.clique - set(missed[-1:])
        self.waiting = vertex if len(missed) > 1 else None
        self.moves.add(["add", "swap", "drop"][min(len(missed), 2)])
        if self.waiting is not None:
            self.steps += 1
            return
        if vertex == "restart":
            self.moves.add("restart")
            self.left = []
        else:
            self.clique = self.clique | {vertex}
        self.end_step()


def latest(vertices, count):
    return vertices[::-1][: max(count, 0)]


def least(vertices, numbers):
    lowest = min(numbers[v] for v in vertices)
    return [v for v in vertices if numbers[v] == lowest]
