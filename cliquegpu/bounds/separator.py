"""Looks for the cliques and odd cycles that a fractional solution violates."""

import functools
from collections.abc import Generator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.row_lists import RowLists
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.run import costs
from cliquegpu_kernels.cpu.bounds import layout
from cliquegpu_kernels.cpu.bounds.layout import ROOM, Reals, Separation
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_CLIQUES = CpuKernel("bounds.separation", "find_cliques")
_CYCLES = CpuKernel("bounds.separation", "find_odd_cycles")
_WORK_COST = 2  # effort for a unit of the kernels' work
_MOST_USES = 2  # a vertex in so many new cliques starts no other; they would be nearly the same
_NOISE = 0.5  # in the order of a clique's candidates, so that each look finds others
_ENTRIES_FOR_A_VERTEX = 12  # the most that one look adds


class Separator:
    def __init__(self, lists: Lists, pool: ThreadPool, threads: int) -> None:
        """The threads divide the seeds. Each needs some 90 bytes for each vertex."""
        self._lists, self._pool, self._size = lists, pool, lists.vertex_count
        self._looks = [self._new_look(threads) for _ in range(threads)]

    def cliques(
        self, values: Reals, gains: Reals, seeds: Array, random: "np.random.Generator"
    ) -> Generator[int, None, RowLists]:
        """Each is made maximal, by the vertices whose `gains` are nearest to giving them value."""
        ranks = values * (1 + _NOISE * random.random(self._size, np.float32)) + np.tanh(gains) / 100
        return self._look(_CLIQUES, _MOST_USES, values, ranks.astype(np.float32), seeds, 2**62)

    def odd_cycles(
        self, values: Reals, seeds: Array, most_visits: int, effort: int
    ) -> Generator[int, None, RowLists]:
        rows = yield from self._look(_CYCLES, most_visits, values, values, seeds, effort)
        return rows._replace(limits=rows.lengths // 2)

    def _look(
        self,
        kernel: CpuKernel,
        setting: int,
        values: Reals,
        ranks: Reals,
        seeds: Array,
        effort: int,
    ) -> Generator[int, None, RowLists]:
        parts, looks = np.array_split(seeds.astype(np.int32), len(self._looks)), []
        for part, look in zip(parts, self._looks, strict=True):
            look.uses[:] = look.tally[[layout.NEXT_SEED, layout.ROWS]] = 0
            looks.append(look._replace(values=values, ranks=ranks, seeds=part))
        find, busy = kernel.load(), looks
        while busy and effort > 0:
            work = min(costs.STAGE_EFFORT, effort // len(busy)) // _WORK_COST + 1
            left = self._pool.run_all(lambda look: find(look, setting, work), busy)  # noqa: B023
            yield (spent := _WORK_COST * (work * len(busy) - sum(left)))
            busy = [look for look, rest in zip(busy, left, strict=True) if rest <= 0]
            effort -= spent
        return functools.reduce(RowLists.joined, map(_rows_of, looks))

    def _new_look(self, threads: int) -> Separation:
        size, rows, nothing = self._size, self._size // threads + 2, np.zeros(0, np.float32)
        return Separation(
            *self._lists,
            values=nothing,
            ranks=nothing,
            seeds=np.zeros(0, np.int32),
            uses=np.zeros(size, np.int32),
            stamps=np.zeros(2 * size, np.int64),
            space=np.zeros((3, max(2 * size, ROOM)), np.int32),
            heap=np.zeros(ROOM, np.int64),
            found=np.zeros(_ENTRIES_FOR_A_VERTEX * rows + ROOM, np.int32),
            ends=np.zeros(rows, np.int64),
            tally=np.zeros(3, np.int64),
        )


def _rows_of(look: Separation) -> RowLists:
    ends = look.ends[: look.tally[layout.ROWS] + 1]
    return RowLists(ends.copy(), look.found[: ends[-1]].copy(), np.ones(len(ends) - 1, np.int64))
