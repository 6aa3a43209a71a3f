"""Closes a small gap by branching under the relaxation's prices."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.bounds.priced_rows import PricedRows
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import costs
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.cpu.bounds import layout
from cliquegpu_kernels.cpu.bounds.layout import PricedSearch
from cliquegpu_kernels.threads import ThreadPool

_advance_search = CpuKernel("bounds.priced_search", "advance_search")
_WORK_COST = 2  # effort for a unit of the kernel's work
_PARTS_FOR_A_THREAD = 64  # of the tree, since their sizes differ widely
MOST_PRICES_TO_BRANCH = 8  # in the gap; each typical price there multiplies the tree
_MAX_VERTICES_TO_FILL = 10_000  # in more, branching errs early and does not get back there


class PricedBranching(Search):
    """It seeks a set that nearly meets the bound, where prices force the most.

    If there is none, the bound falls and it seeks a lighter one. Its tree is not saved.
    """

    name = "priced branching"

    def __init__(self, sets: ComponentSets, relaxation: ListRelaxation, threads: int) -> None:
        super().__init__()
        self._sets, self._relaxation, self._threads = sets, relaxation, threads
        self._pool = self.resources.enter_context(ThreadPool(threads - 1))
        self._searches: list[PricedSearch] = []
        """One for each thread."""
        self._component = self._target = self._slack = 0
        self.effort_to_last_gain, self.is_tight = 0, False
        """The second says that every costly row must be filled, in a component of modest size."""

    def suited_component(self) -> int | None:
        """The one whose gap is least, if that is no more than a few prices."""
        sets, priced = self._sets, self._relaxation.priced
        if not (priced and priced.scale.bits >= 0 and sets.is_open.any()):
            return None
        slacks = np.where(sets.is_open, priced.slacks(), np.inf)
        is_small = slacks.min() <= MOST_PRICES_TO_BRANCH * priced.typical_price()
        return int(slacks.argmin()) if is_small else None

    def advance(self, round: Round) -> None:
        sets, priced = self._sets, self._relaxation.priced
        if not (self._searches and priced and self._is_worth_going_on(priced)):
            component = self.suited_component()
            if component is None or not priced:
                self.effort += round.effort
                return
            self._begin(priced, component)
        searches, work = self._searches, round.effort // (_WORK_COST * self._threads) + 1
        advance = _advance_search.load()
        before = np.sum([one.tally[[layout.WORK, layout.NODES]] for one in searches], axis=0)
        verdicts = self._pool.run_all(lambda one: advance(one, work, round.steps_left), searches)
        done = np.sum([one.tally[[layout.WORK, layout.NODES]] for one in searches], axis=0) - before
        self.effort, self.steps = (
            self.effort + _WORK_COST * int(done[0]) + 1,
            self.steps + int(done[1]),
        )
        if layout.FOUND in verdicts:
            search = searches[verdicts.index(layout.FOUND)]
            is_member = (search.states == layout.IN) & (search.weights > 0)
            sets.offer(search.own_vertices, np.flatnonzero(is_member), self.name)
        elif layout.SEARCHING not in verdicts:
            sets.bounds[self._component] = min(sets.bounds[self._component], self._target - 1)
        else:
            return
        self._searches, self.effort_to_last_gain = [], self.effort

    def _is_worth_going_on(self, priced: PricedRows) -> bool:
        """Better prices prune more, but a tree that is well under way is kept."""
        sets, component = self._sets, self._component
        slack = priced.bounds[component] - priced.scale.least_units(self._target)
        is_stale = self._slack - slack > priced.typical_price() // 4
        return (
            bool(sets.weights[component] < self._target <= sets.bounds[component]) and not is_stale
        )

    def _begin(self, priced: PricedRows, component: int) -> None:
        sets, graph, rows = self._sets, self._sets.graph, priced.rows
        lowering = priced.scale.most_weight(priced.typical_price() // 2)
        self._target = max(int(sets.bounds[component]) - lowering, int(sets.weights[component]) + 1)
        self._component, vertices = component, sets.vertices_of(component)
        self._slack = int(priced.bounds[component]) - priced.scale.least_units(self._target)
        is_modest = len(vertices) <= _MAX_VERTICES_TO_FILL
        self.is_tight = is_modest and 4 * self._slack < priced.typical_price()
        tally, claimed = np.zeros(layout.TALLY_WORDS, np.int64), np.zeros(1, np.int64)
        tally[layout.FIRST_SLACK], tally[layout.IS_REFUTED] = self._slack, True
        self._searches = [
            PricedSearch(
                *(
                    *graph.lists,
                    graph.weights,
                    priced.gains,
                    *rows,
                    priced.prices,
                    *priced.by_vertex,
                ),
                own_vertices=vertices,
                own_rows=np.flatnonzero(priced.row_labels == component),
                states=np.zeros(graph.size, np.int32),
                degrees=graph.lists.degrees.astype(np.int32),
                spares=rows.lengths - rows.limits,
                lacks=rows.limits.copy(),
                trail=np.zeros(len(vertices), np.int32),
                frames=np.zeros((len(vertices) + 1, 4), np.int64),
                tally=np.pad(tally, (0, 16)),  # the threads' must not share a cache line
                claimed=claimed,
                splits=(_PARTS_FOR_A_THREAD * (self._threads - 1)).bit_length(),
            )
            for _ in range(self._threads)
        ]
        self.effort += costs.CALL_EFFORT + costs.ENTRY_COST * graph.size
