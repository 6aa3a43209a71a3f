"""Symmetric adjacency as sorted lists, for graphs too large and sparse for a matrix."""

from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix

Ends: TypeAlias = NDArray[np.integer[Any]]
"""[2, m]: the two ends of each edge."""


class Lists(NamedTuple):
    starts: NDArray[np.int64]
    """[n + 1]: where each vertex's list begins."""
    neighbours: NDArray[np.int32]

    @classmethod
    def of_edges(cls, vertices: int, blocks: list[Ends]) -> Self:
        """The edges may repeat, but not loop. `blocks` is emptied, to save memory."""
        keys, filled = np.empty(sum(block.size for block in blocks), np.int64), 0
        while blocks:
            block = blocks.pop().astype(np.int64)
            keys[filled : filled + block.size] = (block << 32 | block[::-1]).ravel()
            filled += block.size
        keys.sort()
        is_new = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
        if not is_new.all():
            keys = keys[is_new]
        return cls(keys.searchsorted(np.arange(vertices + 1) << 32), keys.astype(np.int32))

    @property
    def vertex_count(self) -> int:
        return len(self.starts) - 1

    @property
    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def of(self, vertex: int) -> NDArray[np.int32]:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def entries(self, vertices: NDArray[np.int64]) -> Ends:
        """Every entry in the lists of `vertices`: its owner's place among them, and itself."""
        firsts = self.starts[vertices]
        counts = self.starts[vertices + 1] - firsts
        places = np.arange(counts.sum()) + (firsts - counts.cumsum() + counts).repeat(counts)
        return np.stack([np.arange(len(vertices)).repeat(counts), self.neighbours[places]])

    def among(self, vertices: NDArray[np.int64]) -> Ends:
        """The entries between `vertices`, which are sorted, by their places there."""
        ends = self.entries(vertices)
        if 16 * ends.shape[1] > len(self.starts):  # then a table by vertex pays for itself
            table = np.zeros(len(self.starts), np.int64)
            table[vertices] = np.arange(len(vertices))
            places = table[ends[1]]
        else:
            places = vertices.searchsorted(ends[1])
        is_inside = vertices.take(places, mode="clip") == ends[1]
        return np.stack([ends[0, is_inside], places[is_inside]])

    def induced(self, vertices: NDArray[np.int64]) -> "Lists":
        """The lists among the sorted `vertices`, by their places there."""
        owners, neighbours = self.among(vertices)
        return Lists(owners.searchsorted(np.arange(len(vertices) + 1)), neighbours.astype(np.int32))

    def submatrix(self, vertices: NDArray[np.int64]) -> bitmatrix.Bits:
        """The adjacency among the sorted `vertices`. An edge may be listed at one end only."""
        matrix = bitmatrix.empty(len(vertices))
        bitmatrix.add_edges(matrix, self.among(vertices))
        return matrix
