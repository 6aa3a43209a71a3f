"""The maximal cliques of a graph, root by root, a few thousand at a time."""

import heapq
import itertools
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.roots import Roots
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact import maximal_layout as layout
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_list_maximal = CpuKernel("exact.maximal", "list_maximal")
_ROUND_WORK = 5_000_000  # a few hundredths of a second, so that Ctrl-C is prompt
_ROUND_CLIQUES, _ROUND_MEMBERS = 1024, 1 << 15
_FEWEST_TO_RAISE_THE_BAR = 8


class Found(NamedTuple):
    """It is valid until the next is asked for."""

    members: NDArray[np.int32]
    """Of all its cliques in turn, each in order."""
    ends: list[int]


class MaximalCliques:
    def __init__(self, lists: Lists, weights: Array, min_size: int) -> None:
        self._lists, self._weights, self._min_size = lists, weights, min_size
        by_size = Roots(lists, np.ones_like(weights))
        self._later, self._roots = by_size.later, by_size.above(min_size - 1)

    def in_rounds(self) -> Iterator[Found]:
        task, goes_on = self._task(self._roots, np.zeros(1, np.int64)), True
        task.state[layout.MOST_FOUND] = _ROUND_CLIQUES
        while goes_on:
            goes_on = _list_maximal(task, _ROUND_WORK)
            if ends := task.found[0, : task.state[layout.FOUND]].tolist():
                yield Found(task.members[: ends[-1]], ends)

    def heaviest(self, count: int) -> Iterator[Found]:
        """Of cliques that weigh the same, those met first."""
        bounds = Roots(self._lists, self._weights.clip(min=0)).bounds
        task = self._task(self._roots, np.zeros(1, np.int64))._replace(bounds=bounds)
        heap, met, goes_on = list[tuple[int, int, bytes]](), itertools.count(0, -1), True
        task.state[layout.MOST_FOUND] = min(
            max(count // 8, _FEWEST_TO_RAISE_THE_BAR), _ROUND_CLIQUES
        )
        while goes_on:
            goes_on = _list_maximal(task, _ROUND_WORK)
            ends, weights = task.found[:, : task.state[layout.FOUND]].tolist()
            for start, end, weight in zip([0, *ends], ends, weights, strict=False):
                entry = weight, next(met), task.members[start:end].tobytes()
                (heapq.heappush if len(heap) < count else heapq.heappushpop)(heap, entry)
            if len(heap) == count:
                task.state[layout.BAR], task.state[layout.HAS_BAR] = heap[0][0], True
        for _, _, members in sorted(heap, reverse=True):
            yield Found(clique := np.frombuffer(members, np.int32), [len(clique)])

    def count(self, threads: int) -> int:
        """The roots with the most candidates go first, so that the threads end together."""
        roots = self._roots[(-self._later.degrees[self._roots]).argsort(kind="stable")]
        claimed, must_stop = np.zeros(1, np.int64), threading.Event()
        tasks = [self._task(roots, claimed) for _ in range(threads)]
        list_maximal = _list_maximal.load()

        def count_own(task: layout.Enumeration) -> int:
            total, goes_on = 0, True
            while goes_on and not must_stop.is_set():
                goes_on = list_maximal(task, _ROUND_WORK)
                total += int(task.state[layout.FOUND])
            return total

        with ThreadPool(threads) as pool:
            try:
                return sum(pool.map(count_own, tasks))
            finally:
                must_stop.set()

    def _task(self, roots: Array, claimed: Array) -> layout.Enumeration:
        degrees, words = self._lists.degrees, self._later.degrees // 64 + 1
        deepest = int(self._later.degrees.max()) + 2
        rows = int(((degrees + 1) * words).max())
        frames = deepest * (layout.FIRST_SET + layout.SETS * int(words.max()))
        require_memory(8 * (rows + frames) + 12 * len(degrees), "listing the maximal cliques")
        state = np.zeros(layout.STATE_WORDS, np.int64)
        state[layout.DEPTH], state[layout.MIN_SIZE] = -1, self._min_size
        return layout.Enumeration(
            *self._lists,
            *self._later,
            weights=self._weights,
            bounds=self._weights,  # unread without a bar
            roots=roots,
            claimed=claimed,
            state=state,
            places=np.full(len(degrees), -1, np.int32),
            rows=np.empty(rows + layout.STATE_WORDS, np.int64),
            outsiders=np.empty(degrees.max() + layout.STATE_WORDS, np.int64),
            frames=np.empty(frames + layout.STATE_WORDS, np.int64),
            members=np.empty(2 * max(_ROUND_MEMBERS, deepest), np.int32),
            found=np.empty((2, _ROUND_CLIQUES), np.int64),
        )
