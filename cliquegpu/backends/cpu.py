"""Walkers on the CPU's cores."""

import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Leader
from cliquegpu.backends.state import best_of, blank_batch, new_batch
from cliquegpu.machine import usable_cores
from cliquegpu_kernels.cpu.colouring import colouring_bound
from cliquegpu_kernels.cpu.dls import advance_dls
from cliquegpu_kernels.cpu.merge import merge_penalties
from cliquegpu_kernels.cpu.sharing import Share
from cliquegpu_kernels.layout import Batch, PackedGraph

_GROUP = 4  # walkers that one thread interleaves; more would crowd the first-level cache


class CpuBackend:
    device = "cpu"

    def __init__(self, walkers: int | None, threads: int | None) -> None:
        compile_walkers()
        threads = threads or usable_cores()
        # Several groups for each thread let a fast core take work from a slow one.
        self.walkers = walkers or max(MIN_DEFAULT_WALKERS, 2 * _GROUP * threads)
        self._threads = min(threads, self.walkers)
        # Not prange: numba's default threading layers break under fork or concurrent callers.
        self._pool = ThreadPoolExecutor(self._threads, "cliquegpu")

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._graph = graph
        self._batch = batch
        _, tiles, rows, _ = batch.bits.shape
        self._desks = [
            blank_batch(_GROUP, tiles, rows, batch.miss_planes) for _ in range(self._threads)
        ]

    def upper_bound(self) -> int:
        return colouring_bound(self._graph)

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        claimed, group = np.zeros(1, np.int64), _group_size(walkers, self._threads)

        def work(desk: Batch) -> None:
            share = Share(claimed, walkers, group, desk)
            advance_dls(self._graph, self._batch, share, steps, penalty_delay, goal)

        helpers = [self._pool.submit(work, desk) for desk in self._desks[1:]]
        work(self._desks[0])
        for helper in helpers:
            helper.result()

    def merge_penalties(self) -> None:
        merge_penalties(self._batch)

    def leader(self) -> Leader:
        counters = self._batch.counters
        heaviest = np.flatnonzero(counters["best_weight"] == counters["best_weight"].max())
        walker = int(heaviest[counters["best_step"][heaviest].argmin()])
        size, weight, step = counters[["best_size", "best_weight", "best_step"]][walker].item()
        return Leader(walker, size, weight, step)

    def best_clique(self, walker: int) -> list[int]:
        return best_of(self._batch.bits[walker])

    def state(self) -> Batch:
        return self._batch

    def close(self) -> None:
        self._pool.shutdown()


def _group_size(walkers: int, threads: int) -> int:
    """The size that leaves the busiest thread the fewest walkers; of those, the largest."""
    if walkers >= 4 * _GROUP * threads:
        return _GROUP
    return min(range(_GROUP, 0, -1), key=lambda size: -(-walkers // (size * threads)) * size)


@functools.cache
def compile_walkers() -> None:
    with compiling() as graph:
        batch = new_batch(graph, 0, 0, penalties=False)
        colouring_bound(graph)
        advance_dls(graph, batch, Share(np.zeros(1, np.int64), 0, 1, batch), 0, 1, 0)
        merge_penalties(batch)
