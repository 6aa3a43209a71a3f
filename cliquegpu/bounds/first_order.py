"""A linear relaxation that a first-order method solves, in memory that is linear in its rows."""

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.crew import Crew
from cliquegpu.bounds.row_lists import RowLists
from cliquegpu.run import costs
from cliquegpu_kernels.cpu.bounds.layout import Reals, Side
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool, new_barrier

_iterate = CpuKernel("bounds.prices", "iterate")
_ENTRY_COST, _VARIABLE_COST = 1.2, 5  # effort, in one iteration
_ENTRIES_FOR_A_THREAD = 15_000  # with fewer, it would mostly wait for the others
_SLACK = 0.02  # a row with so much room and no price is idle
_MOST_IDLE = 3  # restarts in a row; it is then dropped, and may be found again
_BALANCES = 0.03, 30  # beyond these, one side would hardly move, and new rows find no response
_VALUE_UNIT = 1 << 20


class FirstOrder:
    """Its numbers are only proposals. Weights and prices are in `unit`s."""

    def __init__(self, weights: Array, pool: ThreadPool) -> None:
        self.unit, self._pool = float(weights.mean()), pool
        self._weights = (weights / self.unit).astype(np.float32)
        self.values, self.prices = np.ones_like(self._weights), np.zeros(0, np.float32)
        self.rows, self.balance = RowLists.none(), 1.0
        """The second is the length of the prices' steps, relative to that of the values'."""
        self._digests, self._idle = np.zeros(0, np.int64), np.zeros(0, np.int8)

    @functools.cached_property
    def _crew(self) -> Crew:
        return Crew(self._pool)

    @property
    def iteration_effort(self) -> int:
        variables = len(self.values) + len(self.prices)
        return int(2 * _ENTRY_COST * len(self.rows.members) + _VARIABLE_COST * variables)

    def add_rows(self, rows: RowLists, prices: Reals | None = None) -> int:
        """Returns how many of them were new."""
        digests, is_new = rows.digests(), np.zeros(len(rows.limits), bool)
        firsts = np.unique(np.append(self._digests, digests), return_index=True)[1]
        is_new[firsts[firsts >= len(self._digests)] - len(self._digests)] = True
        prices = np.zeros(len(is_new), np.float32) if prices is None else prices
        self.rows = self.rows.joined(rows.where(is_new))
        self.prices = np.append(self.prices, prices[is_new])
        self._digests = np.append(self._digests, digests[is_new])
        self._idle = np.append(self._idle, np.zeros(is_new.sum(), np.int8))
        return int(is_new.sum())

    def drop_idle_rows(self) -> None:
        sums = self.rows.sums((self.values * _VALUE_UNIT).astype(np.int64)) / _VALUE_UNIT
        self._idle = (self._idle + 1) * ((self.prices == 0) & (sums < self.rows.limits - _SLACK))
        is_kept = self._idle < _MOST_IDLE
        self.rows, self.prices = self.rows.where(is_kept), self.prices[is_kept]
        self._digests, self._idle = self._digests[is_kept], self._idle[is_kept]

    def restart(self, iterations: int) -> Iterator[int]:
        """So many iterations from the latest solution, in stages. It yields their effort."""
        vertices, rows = self._sides()
        wanted = len(rows.others) // _ENTRIES_FOR_A_THREAD
        most = min(self._crew.most, wanted) if wanted > 1 else 1
        spans = functools.cache(lambda threads: _spans(vertices, rows, threads))
        iterate = _iterate.load()

        def launch(age: int, count: int) -> int:
            threads, barrier = min(self._crew.size, most) if most > 1 else 1, new_barrier()

            def work(span: Array) -> int:
                return int(iterate(vertices, rows, span, age, count, threads, barrier))

            if most == 1:
                return work(spans(1)[0])
            return self._crew.run(work, spans(threads), [barrier] * (threads > 1))[0]

        yield 10 * self.iteration_effort
        at_once = max(most * costs.STAGE_EFFORT // self.iteration_effort, 1)
        for first in range(0, iterations, at_once):
            age, end = first, min(first + at_once, iterations)
            while age < end:
                age += launch(age, end - age)
            yield (end - first) * self.iteration_effort
        primal, dual = (
            float(np.sum((one.proposal - one.anchor) ** 2 / one.strides, dtype=float))
            for one in (vertices, rows)
        )
        if primal and dual:  # half way to where both would have moved equally far
            self.balance = float(np.clip(self.balance * (dual / primal) ** 0.25, *_BALANCES))
        self.values, self.prices = vertices.proposal, rows.proposal

    def _sides(self) -> tuple[Side, Side]:
        """With the strides of Pock and Chambolle (2011), each row scaled by its weights."""
        rows, lengths, size = self.rows, self.rows.lengths, len(self.values)
        scales = np.add.reduceat(self._weights[rows.members], rows.starts[:-1]) / lengths + 1e-9
        loads = np.bincount(rows.members, scales.repeat(lengths), size) + 1e-9
        return (
            _side(*rows.by_vertex(size), self._weights, 1 / (loads * self.balance), self.values),
            _side(*rows[:2], rows.limits, scales / lengths * self.balance, self.prices),
        )


def _side(
    starts: Array, others: Vertices, costs: ArrayLike, strides: ArrayLike, point: Reals
) -> Side:
    reals = np.asarray(costs, np.float32), np.asarray(strides, np.float32)
    return Side(starts, others, *reals, point, point.copy(), point.copy(), point.copy())


def _spans(vertices: Side, rows: Side, threads: int) -> list[Array]:
    cuts = np.array([_even_cuts(side.starts, threads) for side in (vertices, rows)])
    return [cuts[:, thread : thread + 2].flatten() for thread in range(threads)]


def _even_cuts(starts: Array, parts: int) -> Array:
    costs = starts + 2 * np.arange(len(starts))
    return costs.searchsorted(np.linspace(0, costs[-1], parts + 1))
