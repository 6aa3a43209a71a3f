"""The bound of a graph on lists by cliques and odd cycles, which falls as long as it has effort."""

from collections.abc import Generator, Iterator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.certificate import FixedPoint
from cliquegpu.bounds.first_order import FirstOrder
from cliquegpu.bounds.priced_rows import PricedRows
from cliquegpu.bounds.row_lists import RowLists
from cliquegpu.bounds.separator import Separator
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.run.switches import is_on
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.threads import ThreadPool

_take_in_order = CpuKernel("bounds.prices", "take_in_order")
_FIRST_ITERATIONS, _ITERATIONS = 20, 100  # between two looks for rows; at first most are missing
_FEW_CLIQUES = 0.03  # of the rows; once a look adds no more, odd cycles are sought too
_FEWEST_VISITS, _MOST_VISITS = 40, 2500  # of a search for a cycle; it grows while none are found
_LEAST_VALUE = 0.05
_VERTICES_FOR_A_THREAD, _MOST_LOOKING_THREADS = 2000, 4
_TRIAL_STEPS = 12  # before its gains are judged, since the first steps only find rows
_WORTHWHILE_FALL = 0.1  # of the gap, which the later half of its effort should close
_ROUNDING_COST = 60  # effort for a vertex, to make a set of its solution and merge that


class ListRelaxation(Search):
    """A step is one look for violated rows, and the iterations that follow it."""

    name = "relaxation"

    def __init__(self, sets: ComponentSets, job: Job, saved: State | None) -> None:
        super().__init__()
        self._sets, self._job, self._saved = sets, job, saved
        self._pool = self.resources.enter_context(ThreadPool(job.threads - 1))
        self._stages, self._visits = self._improve(), _FEWEST_VISITS
        self._program: FirstOrder | None = None
        self.priced: PricedRows | None = None
        """The prices that gave the lowest bound."""
        self._history: list[list[float]] = [*saved["history"]] if saved else []
        """After each step: the effort so far, and that bound."""
        self.effort = int(self._history[-1][0]) if self._history else 0

    def advance(self, round: Round) -> None:
        end, first_step = self.effort + round.effort, self.steps
        while self.effort < end and self.steps == first_step:
            self.effort += next(self._stages)

    @property
    def is_gaining(self) -> bool:
        """Whether the later half of its effort has closed a good part of the gap."""
        if len(self._history) < _TRIAL_STEPS:
            return True
        effort, bound = self._history[-1]
        earlier = next((one for then, one in self._history[::-1] if 2 * then <= effort), np.inf)
        return bool(earlier - bound > _WORTHWHILE_FALL * (bound - self._sets.best.weight))

    def snapshot(self) -> State | None:
        if not (program := self._program):
            return self._saved
        rows, values = program.rows.renamed(self._order), np.empty_like(program.values)
        values[self._order] = program.values
        return schema.LIST_RELAXATION(
            rows=schema.LISTS(lengths=rows.lengths.astype(np.int32), vertices=rows.members),
            limits=rows.limits.astype(np.int32),
            prices=program.prices,
            values=values,
            balance=program.balance,
            history=[*self._history],
        )

    def _improve(self) -> Iterator[int]:
        separator, program = yield from self._set_up()
        while True:
            random = np.random.default_rng(
                [self._job.seed % 2**64, len(self._history), len(program.prices)]
            )
            program.drop_idle_rows()
            is_early = yield from self._add_rows(separator, program, random)
            if len(program.prices):
                yield from program.restart(_FIRST_ITERATIONS if is_early else _ITERATIONS)
            yield self._certify(program)
            self._round_to_a_set(program)
            self.steps += 1
            yield costs.CALL_EFFORT + _ROUNDING_COST * len(program.values)

    def _set_up(self) -> Generator[int, None, tuple[Separator, FirstOrder]]:
        """It numbers the vertices breadth first, so that a row's are close in memory."""
        whole, saved = self._sets.graph, self._saved
        threads = min(self._job.racing_threads, whole.size // _VERTICES_FOR_A_THREAD + 1)
        threads = min(threads, _MOST_LOOKING_THREADS)
        require_memory(4 * whole.cost + (300 + 90 * threads) * whole.size, "the linear relaxation")
        self._order, self._scale = whole.breadth_first(), FixedPoint.of(whole.weights)
        yield costs.ENTRY_COST * whole.cost // 4
        self._graph = graph = whole.renumbered(self._order.astype(np.int64))
        self._gains, program = (
            np.zeros(graph.size, np.float32),
            FirstOrder(graph.weights, self._pool),
        )
        if saved:
            lists, places = saved["rows"], self._order.argsort().astype(np.int32)
            rows = RowLists.of(
                lists["lengths"], lists["vertices"], saved["limits"].astype(np.int64)
            )
            program.add_rows(rows.renamed(places), saved["prices"])
            program.values, program.balance = saved["values"][self._order], saved["balance"]
        self._program = program
        yield costs.ENTRY_COST * whole.cost // 4
        return Separator(graph.lists, self._pool, threads), program

    def _add_rows(
        self, separator: Separator, program: FirstOrder, random: "np.random.Generator"
    ) -> Generator[int, None, bool]:
        """Returns whether most cliques are still missing."""
        sets, values = self._sets, program.values
        is_seed = (values > _LEAST_VALUE) & sets.is_open[sets.components.labels[self._order]]
        seeds = np.flatnonzero(is_seed)
        seeds = seeds[np.argsort(seeds // 256 + random.random(len(seeds)))]  # nearly in order
        added = program.add_rows((yield from separator.cliques(values, self._gains, seeds, random)))
        if added <= _FEW_CLIQUES * len(program.prices) and is_on("odd cycles"):
            seeds = seeds[values[seeds] < 1 - _LEAST_VALUE]
            seeds = np.roll(seeds, random.integers(len(seeds) + 1))
            effort = _ITERATIONS * program.iteration_effort
            cycles = yield from separator.odd_cycles(values, seeds, self._visits, effort)
            is_scarce = program.add_rows(cycles) <= _FEW_CLIQUES * len(seeds) / 100
            self._visits = min(2 * self._visits, _MOST_VISITS) if is_scarce else self._visits
        return 4 * added > len(program.prices)

    def _certify(self, program: FirstOrder) -> int:
        rows, scale = program.rows.renamed(self._order), self._scale
        prices = scale.prices(program.prices.astype(float) * program.unit, rows.limits)
        priced = PricedRows(self._sets, scale, rows, prices)
        priced.lower_bounds()
        self._gains = (priced.gains[self._order] / (program.unit * 2.0**scale.bits)).astype("f4")
        if not self.priced or self._open_bound(priced) < self._open_bound(self.priced):
            self.priced = priced
        self._history.append([self.effort, self._open_bound(self.priced)])
        if len(self._history) > 20 * _TRIAL_STEPS:
            del self._history[-2:0:-2]
        return 10 * program.iteration_effort

    def _open_bound(self, priced: PricedRows) -> float:
        sets = self._sets
        return float(
            np.where(sets.is_open, priced.bounds / 2.0**self._scale.bits, sets.weights).sum()
        )

    def _round_to_a_set(self, program: FirstOrder) -> None:
        marks, is_member = np.zeros_like(self._order), np.empty(len(self._order), bool)
        order = (255.9 * (1 - program.values)).astype(np.uint8).argsort(kind="stable")
        _take_in_order(*self._graph.lists, order, marks)
        is_member[self._order] = (marks == 1) & (self._graph.weights > 0)
        self._sets.merge(is_member, self.name)
