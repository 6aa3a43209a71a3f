"""The cliques of one size, maximal or not."""

import math
import threading
from collections.abc import Iterator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.roots import Roots
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact import sized_layout as layout
from cliquegpu_kernels.cpu.exact.sized_layout import Sized
from cliquegpu_kernels.cpu.presolve.layout import Scan, Vertices
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_list_of_size = CpuKernel("exact.sized", "list_of_size")
_count_by_pivots = CpuKernel("exact.sized", "count_by_pivots")
_ROUND_WORK = 20_000_000  # a few hundredths of a second, so that Ctrl-C is prompt
_ROUND_MEMBERS = 1 << 11  # more would outlive the youngest generation of Python's collector


class SizedCliques:
    def __init__(self, lists: Lists) -> None:
        """The graph has a vertex."""
        self._roots = Roots(lists, np.ones(lists.vertex_count, np.int64))
        self._largest = int(self._roots.bounds.max())

    def in_rounds(self, size: int) -> Iterator[Vertices]:
        """Arrays with a sorted row for each clique."""
        if size == 1:
            yield np.arange(len(self._roots.bounds), dtype=np.int32)[:, None]
        if not 1 < size <= self._largest:
            return
        scan, task = self._task(self._roots.above(size - 1), size, np.zeros(1, np.int64), 0)
        task = task._replace(found=np.zeros((_ROUND_MEMBERS // size + 1, size), np.int32))
        goes_on = True
        while goes_on:
            goes_on = _list_of_size(scan, task, _ROUND_WORK)
            yield np.sort(task.found[: task.state[layout.FOUND]])

    def counts(self, size: int | None, threads: int) -> dict[int, int]:
        """By size, for that one or for all. A size that has none is left out."""
        if size and size > self._largest:
            return {}
        leaves, totals = self._count_leaves(size or 0, threads), dict[int, int]()
        for held, pivots in np.argwhere(leaves).tolist():
            for taken in [size - held] if size else range(pivots + 1):
                ways = int(leaves[held, pivots]) * math.comb(pivots, taken)
                totals[held + taken] = totals.get(held + taken, 0) + ways
        return {one: total for one, total in sorted(totals.items()) if total}

    def _count_leaves(self, size: int, threads: int) -> Array:
        """The roots with the most candidates go first, so that the threads end together."""
        roots = self._roots.above(max(size, 1) - 1)
        roots = roots[(-self._roots.later.degrees[roots]).argsort(kind="stable")]
        claimed, must_stop = np.zeros(1, np.int64), threading.Event()
        threads = min(threads, len(roots) // 16 + 1)
        tasks = [self._task(roots, size, claimed, self._largest + 2) for _ in range(threads)]
        count = _count_by_pivots.load()

        def count_own(task: tuple[Scan, Sized]) -> None:
            while count(*task, _ROUND_WORK) and not must_stop.is_set():
                pass

        with ThreadPool(threads) as pool:
            try:
                list(pool.map(count_own, tasks))
            finally:
                must_stop.set()
        leaves: Array = np.sum([task.leaves for _, task in tasks], axis=0)
        return leaves

    def _task(self, roots: Array, size: int, claimed: Array, side: int) -> tuple[Scan, Sized]:
        scan, state = self._roots.workspace(roots), np.zeros(layout.STATE_WORDS, np.int64)
        frames = (self._largest + 2) * (3 + 2 * (len(scan.best) // 64 + 1)) + layout.STATE_WORDS
        require_memory(8 * (frames + side**2), "counting cliques")
        state[layout.DEPTH] = -1
        leaves, nothing = np.zeros((side, side), np.int64), np.zeros((0, 0), np.int32)
        return scan, Sized(size, claimed, state, np.zeros(frames, np.int64), leaves, nothing)
