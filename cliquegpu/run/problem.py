"""What a search is asked to solve. Its vertices are indices, and its weights whole numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.graph import Graph, adjacency_of
from cliquegpu.graph.packed import pack_graph
from cliquegpu.graph.weight_scale import weight_of
from cliquegpu_kernels.layout import Array, PackedGraph


class Problem(NamedTuple):
    adjacency: Bits | Lists | PackedGraph
    weights: Array | None = None
    complement: bool = False
    """Whether an independent set is sought. A packed graph has this and its weights built in."""
    edge_weights: Array | None = None
    """For each entry of the lists. With them, vertices may weigh less than 0."""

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

    @property
    def edges(self) -> EdgeWeights:
        """Of a problem that has edge weights."""
        assert self.edge_weights is not None
        return EdgeWeights(self.lists, self.edge_weights)

    def weight_of(self, members: Sequence[int]) -> int:
        on_edges = 0 if self.edge_weights is None else self.edges.total(members)
        return int(weight_of(members, self.weights)) + int(on_edges)

    def among(self, vertices: Array) -> "Problem":
        """Of a problem that has edge weights. The vertices are sorted."""
        lists, values = self.edges.among(vertices)
        return self.restricted_to(vertices, lists)._replace(edge_weights=values)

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
