"""`kick` on plain sets, with every count worked out afresh."""

import numpy as np

from oracles.dls import NaiveWalker


class NaiveKick(NaiveWalker):
    def __init__(self, matrix, weights, random_state, hottest, cooling):
        super().__init__(matrix, weights, random_state, delay=1)
        self.hottest, self.cooling = hottest, cooling

    def is_free(self, vertex):
        return vertex not in self.clique and not self.misses()[vertex]

    def step(self):
        vertex = self.below(len(self.non_neighbours))
        if vertex not in self.clique:
            before, weight_before = self.clique, self.weight()
            self.force_in(vertex)
            loss = weight_before - self.weight()
            if loss <= 0:
                self.moves.add("gain" if loss else "level")
            elif loss <= self.tolerance():
                self.moves.add("loss")
            else:
                self.moves.add("undo")
                self.clique = before
        self.end_step()

    def force_in(self, vertex):
        freed = []
        for member in sorted(v for v in self.clique if self.non_neighbours[vertex, v]):
            self.clique = self.clique - {member}
            others = np.flatnonzero(self.non_neighbours[member]).tolist()
            freed += [other for other in others if self.is_free(other)]
        self.clique = self.clique | {vertex}
        while freed:
            place = self.below(len(freed))
            freed[place], freed[-1] = freed[-1], freed[place]
            if self.is_free(other := freed.pop()):
                self.moves.add("refill")
                self.clique = self.clique | {other}

    def tolerance(self):
        """Each cycle of cooling begins at a step whose number is a power of two."""
        step = self.steps + 1
        phase = step / 2 ** (step.bit_length() - 1) - 1
        halvings = 31 - self.below(2**31).bit_length()
        return halvings * self.hottest / (1 + phase * (self.cooling - 1))
