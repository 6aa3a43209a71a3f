"""What a search is asked to solve. Its vertices are indices, and its weights whole numbers."""

from typing import NamedTuple

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.graph import Graph, adjacency_of
from cliquegpu.graph.packed import pack_graph
from cliquegpu_kernels.layout import Array, PackedGraph


class Problem(NamedTuple):
    adjacency: Bits | Lists | PackedGraph
    weights: Array | None = None
    complement: bool = False
    """Whether an independent set is sought. A packed graph has this and its weights built in."""

    @property
    def vertex_count(self) -> int:
        adjacency = self.adjacency
        return len(adjacency) if isinstance(adjacency, np.ndarray) else adjacency.vertex_count

    @property
    def vertex_weights(self) -> Array:
        return np.ones(self.vertex_count, np.int64) if self.weights is None else self.weights

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None and bool((self.weights != self.weights[:1]).any())

    @property
    def lists(self) -> Lists:
        """Of a problem that is stored so."""
        assert isinstance(self.adjacency, Lists)
        return self.adjacency

    def restricted_to(self, vertices: Array, adjacency: Bits | Lists | PackedGraph) -> "Problem":
        """The same problem on some of the vertices, given the adjacency among them."""
        weights = None if self.weights is None else self.weights[vertices]
        return Problem(adjacency, weights, self.complement)

    def pack(self) -> PackedGraph:
        adjacency = self.adjacency
        if isinstance(adjacency, PackedGraph):
            return adjacency
        matrix = adjacency_of(Graph(adjacency)) if isinstance(adjacency, Lists) else adjacency
        return pack_graph(matrix, self.weights, self.complement)
