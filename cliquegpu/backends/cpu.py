"""Walkers on the CPU's cores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import best_of, blank_batch
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Kernel, Leader
from cliquegpu.graph.packed import aligned_zeros
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.layout import ANTS_IN_TURN, TILE_VERTICES, Batch, PackedGraph, Share
from cliquegpu_kernels.threads import ThreadPool

_GROUP = 4  # walkers that one thread interleaves; more would crowd the first-level cache


class CpuBackend:
    device = "cpu"

    def __init__(self, walkers: int | None, threads: int | None) -> None:
        threads = threads or usable_cores()
        self.walkers = walkers or default_walkers(threads)
        self._threads = min(threads, self.walkers)
        # Not prange: numba's default threading layers break under fork or concurrent callers.
        self._pool = ThreadPool(self._threads - 1)

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._graph, self._batch = graph, batch
        _, tiles, rows, _ = batch.bits.shape
        words = 3 * ANTS_IN_TURN * tiles * TILE_VERTICES
        self._workspaces = [
            (
                blank_batch(_GROUP, tiles, rows, batch.miss_planes),
                aligned_zeros((words,)).view(np.int64),
            )
            for _ in range(self._threads)
        ]

    def advance(self, kernel: Kernel, walkers: int, *arguments: object) -> int:
        claimed, group = np.zeros(1, np.int64), _group_size(walkers, self._threads)
        shares = [Share(claimed, walkers, group, *own) for own in self._workspaces]
        function = kernel.cpu.load()

        def run(share: Share) -> int:
            return function(self._graph, self._batch, share, *arguments) or 0

        return sum(self._pool.run_all(run, shares))

    def apply(self, kernel: Kernel, *arguments: object) -> None:
        kernel.cpu(self._batch, *arguments)

    def upload(self, array: NDArray[Any]) -> NDArray[Any]:
        return array

    def download(self, array: NDArray[Any]) -> NDArray[Any]:
        return array

    def overwrite(self, target: NDArray[Any], array: NDArray[Any]) -> None:
        target[...] = array

    def forget_best(self) -> None:
        self._batch.counters["best_weight"] = -1

    def leader(self, goal: int = INT64_MAX) -> Leader:
        counters = self._batch.counters
        weights = counters["best_weight"]
        heaviest = np.flatnonzero(weights >= min(weights.max(), goal))
        walker = int(heaviest[counters["best_step"][heaviest].argmin()])
        size, weight, step = counters[["best_size", "best_weight", "best_step"]][walker].item()
        return Leader(walker, size, weight, step)

    def best_clique(self, walker: int) -> list[int]:
        return best_of(self._batch.bits[walker])

    def state(self) -> Batch:
        return self._batch

    def set_state(self, batch: Batch) -> None:
        self._batch.bits[...], self._batch.counters[...] = batch.bits, batch.counters

    def close(self) -> None:
        self._pool.shutdown()


def default_walkers(threads: int) -> int:
    """Several groups for each thread let a fast core take work from a slow one."""
    return max(MIN_DEFAULT_WALKERS, 2 * _GROUP * threads)


def _group_size(walkers: int, threads: int) -> int:
    """The size that leaves the busiest thread the fewest walkers; of those, the largest."""
    if walkers >= 4 * _GROUP * threads:
        return _GROUP
    return min(range(_GROUP, 0, -1), key=lambda size: -(-walkers // (size * threads)) * size)
