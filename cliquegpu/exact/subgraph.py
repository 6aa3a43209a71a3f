"""The graph in the numbering and the layout that the exact kernels search."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact.stack import VIEW_HEADER, view_words
from cliquegpu_kernels.layout import Array

_renumber = CpuKernel("exact.subgraph", "renumber")


class Subgraph(NamedTuple):
    block: Array
    originals: Array
    """For each vertex here, its index in the input."""
    keeps_order: bool = False
    """Whether subproblems inherit the order, or are sorted by degeneracy again."""

    @classmethod
    def by_degeneracy(cls, non_neighbours: bitmatrix.Bits, vertices: Array, weights: Array) -> Self:
        return cls._renumbered(non_neighbours, vertices.copy(), weights, sorts=True)

    @classmethod
    def in_order(cls, non_neighbours: bitmatrix.Bits, vertices: Array, weights: Array) -> Self:
        return cls._renumbered(non_neighbours, vertices.copy(), weights, sorts=False)

    def reordered(self, order: Array) -> Self:
        block, _, _ = self.in_order(self.non_neighbours, order, self.weights)
        return type(self)(block, self.originals[order], keeps_order=True)

    def complement(self) -> Self:
        """Unweighted and by degeneracy. Its `originals` are the vertex numbers here."""
        everyone = np.arange(self.size)
        neighbours = self.non_neighbours ^ to_bits(everyone, self.size).view(np.uint64)
        bitmatrix.flip_diagonal(neighbours, everyone)
        return self.by_degeneracy(neighbours, everyone, np.ones_like(everyone))

    @property
    def size(self) -> int:
        return int(self.block[0])

    @property
    def weights(self) -> Array:
        return self.block[VIEW_HEADER + self.size : VIEW_HEADER + 2 * self.size]

    @property
    def non_neighbours(self) -> bitmatrix.Bits:
        return self.block[VIEW_HEADER + 2 * self.size :].view(np.uint64).reshape(self.size, -1)

    @classmethod
    def _renumbered(
        cls, non_neighbours: bitmatrix.Bits, order: Array, weights: Array, *, sorts: bool
    ) -> Self:
        size = len(order)
        require_memory(8 * view_words(size), f"an exact search of {size:,} vertices")
        subgraph = cls(np.empty(view_words(size), np.int64), order)
        subgraph.block[0] = size
        scratch = np.empty((4, 64 * non_neighbours.shape[1]), np.int64)
        _renumber(non_neighbours, order, sorts, subgraph.non_neighbours.view(np.int64), scratch)
        labels_in(subgraph.block)[:] = np.arange(size)
        subgraph.weights[:] = weights[order]
        return subgraph


def labels_in(block: Array) -> Array:
    return block[VIEW_HEADER : VIEW_HEADER + block[0]]


def to_bits(vertices: NDArray[np.intp], size: int) -> Array:
    flags = np.zeros(-(-size // 64) * 64, bool)
    flags[vertices] = True
    return bitmatrix.pack(flags).view(np.int64)


def from_bits(bits: Array, size: int) -> Array:
    return np.flatnonzero(bitmatrix.unpack(bits.view(np.uint64), size))
