"""The two-stage tabu search on plain sets, with every count worked out afresh."""

import numpy as np

from cliquegpu_kernels.layout import JOLT_INTERVAL, TILE_WORDS, tiles_for
from oracles.tabu import NaiveTabu, least


class NaiveTwoStage(NaiveTabu):
    def any_of(self, vertices):
        """The next from a random word modulo 64, then a random lap, then a random bit."""
        draw, words = self.below(2**32), TILE_WORDS * tiles_for(len(self.weights))
        word = following({v // 64 % 64 for v in vertices}, (draw >> 16) * min(words, 64) >> 16)
        lap = (draw >> 6 & 1023) * len(range(word, words, 64)) >> 10
        word += 64 * following({v // 4096 for v in vertices if v // 64 % 64 == word}, lap)
        return 64 * word + following({v % 64 for v in vertices if v // 64 == word}, draw % 64)

    def step(self):
        if not self.outsiders() or len(self.left) >= self.settings.depth:
            self.moves.add("restart")
            self.clique, self.left, self.entered = set(), [], []
        tabu, misses = self.tabu(), self.misses()
        entering = self.any_of(least(self.outsiders() - tabu, misses))
        free, self.clique = self.clique - tabu, self.clique | {entering}
        if self.is_clique():
            self.moves.add("add")
            self.left, self.entered = [], []
            self.end_step()
            return
        if len(self.left) % JOLT_INTERVAL == JOLT_INTERVAL - 1:
            self.moves.add("jolt")
        else:
            self.moves.add("far swap" if misses[entering] > 2 else "swap")
            free = least(free, -np.minimum(self.misses(), 2))
        leaving = self.any_of(free)
        self.clique = self.clique - {leaving}
        self.left.append(leaving)
        self.entered.append(entering)
        self.steps += 1


def following(numbers, start):
    return min((number for number in numbers if number >= start), default=min(numbers))
