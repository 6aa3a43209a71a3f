"""`repair` on plain sets, with every count worked out afresh."""

import numpy as np

from cliquegpu_kernels.cpu.heuristics.repair import JOLT_INTERVAL, RECENT
from oracles.dls import NaiveWalker
from oracles.tabu import latest, least


class NaiveRepair(NaiveWalker):
    def __init__(self, matrix, random_state, classes):
        super().__init__(matrix, np.ones(len(matrix), int), random_state, delay=1)
        self.classes = [one.tolist() for one in classes]
        self.entered = []

    def any_of(self, vertices):
        return sorted(vertices)[self.below(len(vertices))]

    def in_conflict(self):
        misses = self.misses()
        return sorted(member for member in self.clique if misses[member])

    def conflicts(self):
        return int(self.misses()[list(self.clique)].sum()) // 2

    def age(self, member):
        recent = latest(self.entered, RECENT)
        return recent.index(member) if member in recent else RECENT

    def replacements(self, member, takes_any=False):
        """The best others of its class, and how they would change the number of conflicts."""
        (own,) = (one for one in self.classes if member in one)
        others, misses = [v for v in own if v != member], self.misses()
        if takes_any or not others:
            return others, -1 - misses[member]
        best = least(others, misses)
        return best, misses[best[0]] - 1 - misses[member]

    def step(self):
        if len(self.clique) < len(self.classes):
            self.moves.add("fill")
            chosen = self.any_of(least(self.classes[len(self.clique)], self.misses()))
            self.clique = self.clique | {chosen}
        elif self.in_conflict():
            self.repair()
        self.steps += 1
        if len(self.clique) - self.conflicts() > self.best_weight:
            self.best = set(self.clique)
            for member in self.in_conflict():
                if self.non_neighbours[member, list(self.best)].any():
                    self.best.remove(member)
            self.best_weight, self.best_step = len(self.best), self.steps

    def repair(self):
        one = self.any_of(self.in_conflict())
        other = self.any_of([v for v in self.clique if self.non_neighbours[one, v]])
        older, newer = (other, one) if self.age(other) > self.age(one) else (one, other)
        jolts = len(self.entered) % JOLT_INTERVAL == JOLT_INTERVAL - 1
        leaving, (choices, change) = older, self.replacements(older, takes_any=jolts)
        if not choices or (change > 0 and self.age(newer) and not jolts):
            rivals, rival_change = self.replacements(newer)
            if rivals and (not choices or rival_change < change + self.below(2)):
                leaving, choices = newer, rivals
        if choices:
            self.moves.add("jolt" if jolts else "older" if leaving == older else "newer")
            self.entered.append(self.any_of(choices))
            self.clique = self.clique - {leaving} | {self.entered[-1]}
