"""The best set and the bound of each component, which the techniques on lists all work on."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.run.search import Clique
from cliquegpu_kernels.layout import Array

_merge_sets = CpuKernel("presolve.components", "merge_sets")
_weigh = CpuKernel("presolve.components", "weigh_components")
MOST_ENTRIES_TO_MERGE = 10_000_000  # a larger difference of two sets would end runs late


class ComponentSets:
    def __init__(
        self,
        graph: Conflicts,
        is_chosen: Flags,
        strategy: str | None,
        components: Components | None = None,
    ) -> None:
        self.graph, self.components = graph, components or graph.components()
        self.sizes = np.bincount(self.components.labels)
        self.bounds = self.weights_of(np.ones(graph.size, bool))
        self.is_chosen, self.weights = is_chosen, self.weights_of(is_chosen)
        self._announce(strategy)

    @property
    def is_open(self) -> Flags:
        """By component."""
        return self.weights < self.bounds

    def vertices_of(self, component: int) -> Array:
        return np.flatnonzero(self.components.labels == component)

    def weights_of(self, is_chosen: Flags) -> Array:
        """By component."""
        sums = np.zeros(len(self.components.is_odd), np.int64)
        _weigh(self.components.labels, self.graph.weights, is_chosen, sums)
        return sums

    def merge(self, other: Flags, strategy: str | None) -> None:
        """Where the two sets differ, take the heavier in each component of that difference."""
        graph, differs = self.graph, self.is_chosen != other
        if np.count_nonzero(differs) * graph.cost <= MOST_ENTRIES_TO_MERGE * graph.size:
            queue, labels = np.empty(graph.size, np.int32), self.components.labels
            _merge_sets(
                *graph.lists, graph.weights, self.is_chosen, differs, queue, labels, self.weights
            )
        elif (is_heavier := (weights := self.weights_of(other)) > self.weights).any():
            np.copyto(
                self.is_chosen, other, where=is_heavier.all() or is_heavier[self.components.labels]
            )
            self.weights[is_heavier] = weights[is_heavier]
        if self.weights.sum() > self.best.weight:
            self._announce(strategy)

    def merge_walker(self, other: Flags, strategy: str) -> int:
        """Returns its weight. A walker may hold vertices that weigh nothing."""
        other = other & (self.graph.weights > 0)
        self.merge(other, strategy)
        return int(self.weights_of(other).sum())

    def offer(self, vertices: Array, members: Array, strategy: str | None) -> None:
        """Take a set of the component with these `vertices`, if it is heavier."""
        component, weight = self.components.labels[vertices[0]], self.graph.weights[members].sum()
        if weight > self.weights[component]:
            self.is_chosen[vertices], self.weights[component] = False, weight
            self.is_chosen[members] = True
            self._announce(strategy)

    def _announce(self, strategy: str | None) -> None:
        members = np.flatnonzero(self.is_chosen)
        self.best = Clique(int(self.weights.sum()), len(members), members.tolist, strategy)
