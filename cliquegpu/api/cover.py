"""A lightest vertex cover, as all that a heaviest independent set leaves out."""

import math
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, looped_in, storage_of
from cliquegpu.graph.weight_scale import WeightScale, as_written, weight_of
from cliquegpu.graph.weight_values import Weights
from cliquegpu_kernels.layout import Array


class Cover(NamedTuple):
    whole: Graph
    weights: Weights | None
    searched: Array
    """The vertices without a self-loop. The others are in every cover."""

    @classmethod
    def of(cls, graph: Graph, weights: Weights | None) -> Self:
        return cls(graph, weights, np.delete(np.arange(graph.vertex_count), looped_in(graph)))

    def searched_graph(self) -> tuple[Graph, Weights | None]:
        kept, stored = self.searched, storage_of(self.whole)
        if len(kept) == self.whole.vertex_count:
            return self.whole, self.weights
        if isinstance(stored, Lists):
            adjacency: Lists | bitmatrix.Bits = stored.induced(kept)
        else:
            bitmatrix.copy_submatrix(stored, kept, matrix := bitmatrix.empty(len(kept)))
            adjacency = matrix
        labels = [self.whole.labels[vertex] for vertex in kept.tolist()]
        return Graph(adjacency, None, labels), None if self.weights is None else self.weights[kept]

    def set_target(self, cover_target: float, scale: WeightScale) -> int:
        """What an independent set must weigh, in units, to leave so light a cover."""
        weights = [self.whole.vertex_count] if self.weights is None else self.weights.tolist()
        lacking = sum(map(as_written, weights)) - as_written(cover_target)
        return min(max(math.ceil(lacking / (scale.unit or 1)), 1), 2**63 - 1)

    def without(self, independent_set: list[int]) -> tuple[list[object], float]:
        """The labels of the cover, and its weight."""
        members = np.delete(
            np.arange(self.whole.vertex_count), self.searched[independent_set]
        ).tolist()
        return [self.whole.labels[member] for member in members], weight_of(members, self.weights)
