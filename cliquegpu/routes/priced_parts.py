"""The relaxation of a graph on lists, the searches that its prices lead, and their shares."""

import functools

import numpy as np

from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.bounds.priced_rows import PricedRows
from cliquegpu.exact.priced_search import PricedBranching
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooling import budget_of
from cliquegpu.heuristics.focused import FocusedKicks
from cliquegpu.heuristics.sweeps import has_few_triangles
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.layout import Array


class PricedParts:
    def __init__(self, sets: ComponentSets, job: Job, walkers: int, saved: State | None) -> None:
        """`walkers` may be 0."""
        self._sets, self._job, self._walks = sets, job, bool(walkers)
        self.relaxation = relaxation = ListRelaxation(sets, job, saved)
        self._branching = PricedBranching(sets, relaxation, job.racing_threads)
        self._focusing = _Focusing(sets, job, walkers, relaxation)
        self.parts: dict[str, Search] = {
            relaxation.name: relaxation,
            PricedBranching.name: self._branching,
            FocusedKicks.name: self._focusing,
        }

    def shares(self) -> dict[str, float]:
        """Of the whole effort on lists."""
        sets, relaxation = self._sets, self.relaxation
        gap, weight = (sets.bounds - sets.weights).sum(), sets.weights[sets.is_open].sum()
        is_hopeless = gap > policy.WIDEST_GAP_FOR_CYCLES * weight and self._has_few_triangles
        is_wanted = self._job.limits.gap is not None or not self._walks
        is_gaining = relaxation.is_gaining and (is_wanted or not is_hopeless)
        share = policy.RELAXATION_SHARES[is_gaining]
        can_begin = policy.RELAXATION_COST * sets.graph.cost < share * budget_of(self._job)
        shares = {relaxation.name: share * (can_begin or relaxation.effort > 0)}
        if relaxation.priced and gap <= policy.WIDEST_GAP_TO_FOCUS * weight and self._walks:
            shares[FocusedKicks.name] = policy.FOCUS_SHARE * _promise_of(self._focusing)
        if self._job.may_prove and (branching := self._branching).suited_component() is not None:
            promise = 1 if branching.is_tight else _promise_of(branching)
            share = policy.PRICED_BRANCHING_SHARES[branching.is_tight] * promise
            shares[branching.name] = share * (1 - sum(shares.values()))
        return shares

    def lossy_vertices(self) -> Array:
        """One of each dear row that the best set leaves short."""
        if not (priced := self.relaxation.priced):
            return np.zeros(0, np.int64)
        is_lossy = _is_dear(priced) & (priced.lacks(self._sets.is_chosen) > 0)
        return priced.rows.firsts[is_lossy].astype(np.int64)

    @functools.cached_property
    def _has_few_triangles(self) -> bool:
        return has_few_triangles(self._sets.graph.lists)


class _Focusing(Search):
    """Its walkers are built at its first turn, and follow the latest prices."""

    def __init__(self, sets: ComponentSets, job: Job, count: int, source: ListRelaxation) -> None:
        super().__init__()
        self._new_kicks, self._source = functools.partial(FocusedKicks, sets, job, count), source
        self._kicks: FocusedKicks | None = None
        self._priced: PricedRows | None = None
        self._sets, self.effort_to_last_gain = sets, 0

    def advance(self, round: Round) -> None:
        if not (priced := self._source.priced):  # after a resume
            self.effort += round.effort
            return
        kicks = self._kicks = self._kicks or self.own(self._new_kicks())
        if priced is not self._priced:
            self._priced, rows = priced, priced.rows.where(_is_dear(priced))
            lacks = [rows.limits - rows.sums(one.astype(np.int64)) for one in kicks.current_sets]
            kicks.focus_on((*rows[:2], *rows.by_vertex(len(priced.gains))), np.array(lacks))
        weight = self._sets.best.weight
        self.run_part(kicks, round)
        if self._sets.best.weight > weight:
            self.effort_to_last_gain = self.effort
        self.turn_steps = kicks.turn_steps

    def finish(self) -> None:
        if self._kicks:
            self._kicks.finish()


def _promise_of(part: PricedBranching | _Focusing) -> float:
    """It falls from 1 once the part has long been without a gain."""
    patience = 2 * part.effort_to_last_gain + policy.PRICED_PATIENCE
    return max(min(patience / (part.effort + 1), 1) ** 2, policy.LEAST_PROMISE)


def _is_dear(priced: PricedRows) -> Flags:
    return priced.prices > priced.typical_price() // 10
