"""The graph."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu import bitmatrix

Weights: TypeAlias = NDArray[np.int64] | NDArray[np.float64]


class Graph:
    """An immutable, undirected, simple graph, with optional vertex weights.

    Get one from `cliquegpu.read`. The constructor is not public, since storage may change.
    """

    def __init__(self, adjacency: bitmatrix.Bits, weights: Weights | None = None) -> None:
        adjacency.setflags(write=False)
        if weights is not None:
            weights.setflags(write=False)
        self._adjacency = adjacency
        self._weights = weights
        self._edge_count = int(bitmatrix.degrees(adjacency).sum()) // 2

    @property
    def vertex_count(self) -> int:
        return len(self._adjacency)

    @property
    def edge_count(self) -> int:
        """Distinct edges, without self-loops."""
        return self._edge_count

    @property
    def labels(self) -> Sequence[int]:
        """The input's name for each vertex."""
        return range(1, self.vertex_count + 1)

    @property
    def weights(self) -> Weights | None:
        """Vertex weights in the order of `labels`, if any. They are floats if one is not whole."""
        return self._weights

    def __repr__(self) -> str:
        weighted = "" if self._weights is None else ", weighted"
        return f"<Graph: {self.vertex_count} vertices, {self.edge_count} edges{weighted}>"


def adjacency_of(graph: Graph) -> bitmatrix.Bits:
    """The library's own way in to the stored matrix."""
    return graph._adjacency
