"""Rows for the linear relaxation: sets of vertices, each with the most that a clique can hold."""

import math

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu_kernels.layout import Array, PackedGraph

_find_violated_sets = CpuKernel("exact.rows", "find_violated_sets")
_cover_by_sets = CpuKernel("exact.rows", "cover_by_sets")
_label_blocks = CpuKernel("exact.rows", "label_blocks")

LARGEST_BLOCK = 48  # vertices; its optimum then takes a few milliseconds at most
_MOST_NON_NEIGHBOURS_FOR_BLOCKS = 48
_HIGHEST_DENSITY = 0.5  # of non-edges; past it, cliques are small and the tree is shallow
_JOINING_SHARE = 0.25
_SWEEPS, _SAMPLES = 6, 6
_MOST_CUTS = 150  # at a time; more would mostly repeat each other
_STRUCTURE = 2  # times the size that independent sets would have by chance
_KERNEL_WORK = 40  # of its own units make one of a proof


class Constraints:
    def __init__(self, graph: PackedGraph) -> None:
        self._graph, self._vertices = graph, graph.vertex_count
        self._rows = graph.non_neighbours.view(np.int64)
        self._space = np.zeros((3, max(self._vertices, self._rows.shape[1])), np.int64)
        self.work = 0

    def has_large_sets(self) -> bool:
        """Whether a few independent sets are far larger than those of a random graph."""
        counts = self._graph.non_neighbour_counts
        if (density := max(float(counts.mean()), 1) / self._vertices) > _HIGHEST_DENSITY:
            return False
        sets = self._cover(counts.argsort(kind="stable")[len(counts) // 2 :], _SAMPLES)
        by_chance = 1 + math.log(self._vertices) / -math.log(density)
        return bool(np.mean([len(one) for one in sets]) >= _STRUCTURE * by_chance)

    def cover(self) -> list[Array]:
        order = (-self._graph.vertex_weights).argsort(kind="stable")
        return self._cover(order, self._vertices)

    def violated(self, values: NDArray[np.float64]) -> list[Array]:
        seeds = np.flatnonzero(values > 1e-4)
        seeds = seeds[(-values[seeds]).argsort(kind="stable")]
        found = np.empty((_MOST_CUTS, self._rows.shape[1]), np.int64)
        return self._as_lists(
            found, *_find_violated_sets(self._rows, values, seeds, found, self._space)
        )

    def blocks(self) -> list[Array]:
        """Small groups that hold most of the non-edges, or none if there are no such groups."""
        counts = self._graph.non_neighbour_counts
        if counts.mean() > _MOST_NON_NEIGHBOURS_FOR_BLOCKS:
            return []
        labels = np.arange(self._vertices)
        _label_blocks(self._rows, labels, np.zeros_like(labels), _SWEEPS)
        self.work += _SWEEPS * int(counts.sum()) * self._rows.shape[1] // _KERNEL_WORK
        others = bitmatrix.to_lists(self._graph.non_neighbours[:-2])[1]
        labels = _joined_halves(labels, labels.repeat(counts), labels[others])
        sizes, owners = np.bincount(labels), labels.repeat(counts)
        is_block, is_inside = (sizes > 4) & (sizes <= LARGEST_BLOCK), owners == labels[others]
        if 2 * np.count_nonzero(is_inside & is_block[owners]) < len(owners):
            return []
        return [np.flatnonzero(labels == label) for label in np.flatnonzero(is_block)]

    def _cover(self, order: Array, most: int) -> list[Array]:
        found = np.empty((most, self._rows.shape[1]), np.int64)
        return self._as_lists(found, *_cover_by_sets(self._rows, order, found, self._space))

    def _as_lists(self, found: Array, count: int, work: int) -> list[Array]:
        self.work += work // _KERNEL_WORK
        distinct = {row.tobytes(): row for row in found[:count].view(np.uint64)}
        return [bitmatrix.unpack(row, self._vertices).nonzero()[0] for row in distinct.values()]


def _joined_halves(labels: Array, owners: Array, others: Array) -> Array:
    """Propagation can leave a block in parts, between which many pairs are non-edges."""
    sizes, joined = np.bincount(labels), np.arange(len(labels))
    pairs, counts = np.unique(owners * len(labels) + others, return_counts=True)
    ones, others = np.divmod(pairs, len(labels))
    shares = counts / (sizes[ones] * sizes[others]) * (ones > others)
    for at in (-shares).argsort(kind="stable")[: np.count_nonzero(shares >= _JOINING_SHARE)]:
        one, other = joined[ones[at]], joined[others[at]]
        if counts[at] > 4 and one != other and sizes[one] + sizes[other] <= LARGEST_BLOCK:
            joined[joined == one], sizes[other] = other, sizes[one] + sizes[other]
    return joined[labels]
