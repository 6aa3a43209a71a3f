"""Symmetric adjacency as sorted lists, for graphs too large and sparse for a matrix."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix

Ends: TypeAlias = NDArray[np.integer[Any]]
"""[2, m]: the two ends of each edge."""
_BLOCK_ENTRIES = 1 << 15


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

    @property
    def owners(self) -> NDArray[np.int32]:
        """Of each entry."""
        return np.arange(self.vertex_count, dtype=np.int32).repeat(self.degrees)

    def of(self, vertex: int) -> NDArray[np.int32]:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def equals(self, other: "Lists") -> bool:
        is_aligned = np.array_equal(self.starts, other.starts)
        return is_aligned and np.array_equal(self.neighbours, other.neighbours)

    def blocks(self) -> Iterator[tuple[slice, NDArray[np.int32]]]:
        """Runs of vertices, each with all its entries, which are few enough for the cache."""
        cuts = self.starts.searchsorted(np.arange(0, len(self.neighbours), _BLOCK_ENTRIES)).tolist()
        for first, end in itertools.pairwise([*cuts, self.vertex_count]):
            yield slice(first, end), self.neighbours[self.starts[first] : self.starts[end]]

    def is_undirected(self) -> bool:
        """Whether each entry names another vertex that names it back.

        It compares sums of hashes with fresh keys, since a transposition takes ten times as long.
        """
        keys, balance = np.random.default_rng().integers(2**63, size=2, dtype=np.uint64) * 2 + 1, 0
        for rows, entries in self.blocks():
            owners = np.arange(rows.start, rows.stop, dtype=np.int32).repeat(
                np.diff(self.starts[rows.start : rows.stop + 1])
            )
            if (owners == entries).any() or entries.view(np.uint32).max(
                initial=0
            ) >= self.vertex_count:
                return False
            hashes = np.maximum(owners, entries).astype(np.uint64) << 32
            hashes |= np.minimum(owners, entries).view(np.uint32)
            for key in keys:
                hashes *= key
                hashes ^= hashes >> 32
            hashes *= np.sign(owners - entries).astype(np.int64).view(np.uint64)
            balance += int(hashes.sum())
        return balance % 2**64 == 0

    def entries(self, vertices: NDArray[np.int64]) -> Ends:
        """Every entry in the lists of `vertices`: its owner's place among them, and itself."""
        owners, places = self.entry_places(vertices)
        return np.stack([owners, self.neighbours[places]])

    def entry_places(self, vertices: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Like `entries`, but with each entry's place in `neighbours`."""
        firsts = self.starts[vertices]
        counts = self.starts[vertices + 1] - firsts
        places = np.arange(counts.sum()) + (firsts - counts.cumsum() + counts).repeat(counts)
        return np.arange(len(vertices)).repeat(counts), places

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
