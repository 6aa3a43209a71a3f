"""Kicks that go only where a set loses against the relaxation's prices.

That is the focused Metropolis search of Seitz, Alava and Orponen (2005), with rows for clauses.
"""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Kernel
from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.bounds.priced_rows import PricedRows
from cliquegpu.heuristics.kick import KicksOnLists
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run.job import Job
from cliquegpu.run.search import Round
from cliquegpu_kernels.cpu.heuristics.kick_layout import Focus

_KERNEL = Kernel(CpuKernel("heuristics.kick", "advance_focused_kick"))
_HALVINGS, _COOLING = 2, 4.0  # far hotter than `kick`, since the rest of the set stays as it is


class FocusedKicks(KicksOnLists):
    """They start from the best set, follow the latest prices, and are not saved."""

    name = "focused kick"

    def __init__(self, sets: ComponentSets, job: Job, count: int, source: ListRelaxation) -> None:
        """The relaxation must have prices."""
        super().__init__(sets, job._replace(initial=sets.best.members), count)
        hottest = float(np.median(sets.graph.weights)) / _HALVINGS
        self._annealing = self._walkers.annealing._replace(hottest=hottest, cooling=_COOLING)
        self._source, self.effort_to_last_gain = source, 0
        self._priced: PricedRows | None = None

    def advance(self, round: Round) -> None:
        if (priced := self._source.priced) and priced is not self._priced:
            self._focus_on(priced)
        weight = self._sets.best.weight
        super().advance(round)
        if self._sets.best.weight > weight:
            self.effort_to_last_gain = self.effort

    def snapshot(self) -> None:
        return None

    def _focus_on(self, priced: PricedRows) -> None:
        self._priced, rows = priced, priced.rows.where(priced.is_costly())
        sets = self._walkers.current_sets().astype(np.int64)
        lacks = np.array([rows.limits - rows.sums(one) for one in sets], np.int32)
        count = len(rows.limits)
        listed = np.tile(np.append(count, np.arange(count)).astype(np.int32), (len(sets), 1))
        by_vertex = rows.by_vertex(len(priced.gains))
        focus = Focus(*rows[:2], *by_vertex, lacks, listed, np.ones(lacks.shape, bool))
        self._walkers.kernel, self._walkers.arguments = _KERNEL, (self._annealing, focus)
