"""The graph in the numbering and the layout that the exact kernels search."""

from collections.abc import Generator
from typing import NamedTuple, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact.stack import VIEW_HEADER, view_words
from cliquegpu_kernels.layout import Array

_renumber = CpuKernel("exact.subgraph", "renumber")

STAGE_CELLS = 13_000_000  # of a matrix, that are renumbered in some 20 ms

Made = TypeVar("Made")
Staged: TypeAlias = Generator[None, None, Made]
"""Work that yields between its stages, where a search can pause. A small graph needs one."""


class Subgraph(NamedTuple):
    block: Array
    originals: Array
    """For each vertex here, its index in the input."""
    keeps_order: bool = False
    """Whether subproblems inherit the order, or are sorted by degeneracy again."""

    @classmethod
    def empty(cls) -> Self:
        return cls(np.zeros(view_words(0), np.int64), np.zeros(0, np.int64))

    @classmethod
    def of(
        cls, non_neighbours: bitmatrix.Bits, vertices: Array, weights: Array, *, sorts: bool
    ) -> Staged[Self]:
        """In the order of `vertices` or, if it `sorts`, by degeneracy."""
        size, order = len(vertices), vertices.copy()
        require_memory(8 * view_words(size), f"an exact search of {size:,} vertices")
        subgraph = cls(np.empty(view_words(size), np.int64), order)
        subgraph.block[0] = size
        target = subgraph.non_neighbours.view(np.int64)
        scratch = np.empty((4, 64 * non_neighbours.shape[1]), np.int64)
        first, at_once = 0 if sorts else 2 * size, STAGE_CELLS // scratch.shape[1] + 1
        for start in range(first, 3 * size, at_once):
            if start > first:
                yield
            _renumber(non_neighbours, order, start, min(start + at_once, 3 * size), target, scratch)
        labels_in(subgraph.block)[:] = np.arange(size)
        subgraph.weights[:] = weights[order]
        return subgraph

    def reordered(self, order: Array) -> Staged[Self]:
        block, _, _ = yield from self.of(self.non_neighbours, order, self.weights, sorts=False)
        return type(self)(block, self.originals[order], keeps_order=True)

    def complement(self) -> Staged[Self]:
        """Unweighted and by degeneracy. Its `originals` are the vertex numbers here."""
        everyone = np.arange(self.size)
        neighbours = self.non_neighbours ^ to_bits(everyone, self.size).view(np.uint64)
        bitmatrix.flip_diagonal(neighbours, everyone)
        return (yield from self.of(neighbours, everyone, np.ones_like(everyone), sorts=True))

    @property
    def size(self) -> int:
        return int(self.block[0])

    @property
    def weights(self) -> Array:
        return self.block[VIEW_HEADER + self.size : VIEW_HEADER + 2 * self.size]

    @property
    def non_neighbours(self) -> bitmatrix.Bits:
        return self.block[VIEW_HEADER + 2 * self.size :].view(np.uint64).reshape(self.size, -1)


def labels_in(block: Array) -> Array:
    return block[VIEW_HEADER : VIEW_HEADER + block[0]]


def to_bits(vertices: NDArray[np.intp], size: int) -> Array:
    flags = np.zeros(-(-size // 64) * 64, bool)
    flags[vertices] = True
    return bitmatrix.pack(flags).view(np.int64)


def from_bits(bits: Array, size: int) -> Array:
    return np.flatnonzero(bitmatrix.unpack(bits.view(np.uint64), size))
