"""The best set and the bound of each component, which the techniques on lists all work on."""

import numpy as np

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run.search import Clique
from cliquegpu_kernels.layout import Array


class ComponentSets:
    def __init__(self, graph: Conflicts, is_chosen: Flags, strategy: str | None) -> None:
        self.graph, self.components = graph, graph.components()
        self.sizes = np.bincount(self.components.labels)
        self.bounds = self.components.sums(graph.weights)
        self.is_chosen, self.best = is_chosen, Clique.of([], 0, strategy)
        self._weigh(strategy)

    @property
    def is_open(self) -> Flags:
        """By component."""
        return self.weights < self.bounds

    def vertices_of(self, component: int) -> Array:
        return np.flatnonzero(self.components.labels == component)

    def weights_of(self, is_chosen: Flags) -> Array:
        """By component."""
        return self.components.sums(self.graph.weights * is_chosen)

    def merge(self, other: Flags, strategy: str | None) -> None:
        """Where the two sets differ, take the heavier in each component of that difference."""
        differing = np.flatnonzero(self.is_chosen != other)
        part = self.graph.among(differing)
        components = part.components()
        gains = components.sums(np.where(other[differing], part.weights, -part.weights))
        self.is_chosen[differing[gains[components.labels] >= 0]] ^= True
        if (gains > 0).any():
            self._weigh(strategy)

    def offer(self, vertices: Array, members: Array, strategy: str | None) -> None:
        """Take a set of the component with these `vertices`, if it is heavier."""
        if self.graph.weights[members].sum() > self.weights[self.components.labels[vertices[0]]]:
            self.is_chosen[vertices] = False
            self.is_chosen[members] = True
            self._weigh(strategy)

    def _weigh(self, strategy: str | None) -> None:
        self.weights = self.weights_of(self.is_chosen)
        members = np.flatnonzero(self.is_chosen)
        self.best = Clique(int(self.weights.sum()), len(members), members.tolist, strategy)
