"""A problem whose non-neighbours are few or fall apart: presolve, then a search of the rest."""

import logging

import numpy as np

from cliquegpu.heuristics.anneal import CooledAlone
from cliquegpu.heuristics.chains import EjectionChains
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.heuristics.sweeps import Sweeps
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import ReducedGraph
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.stages import Presolve
from cliquegpu.routes.nested import Nested
from cliquegpu.run import policy, schema
from cliquegpu.run.background import PAUSE, Background
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Start
from cliquegpu.system.machine import available_memory

_log = logging.getLogger(__name__)


class IndependentSets(Nested):
    """Walkers on the whole graph see to it that a long presolve leaves no run empty-handed.

    Presolve takes one thread. They get the others, or else a share of its rounds.
    """

    stage = "presolve"

    def __init__(
        self, job: Job, start: Start, takes_lists: bool, details: Details, walks: bool
    ) -> None:
        """`start` gets what is left: as lists, if it takes them and they suit."""
        self._job, self._start, self._takes_lists = job, start, takes_lists
        self._graph = graph = Conflicts.of(job.problem)
        super().__init__(int(graph.weights.sum()), details)
        saved = job.saved or {"early_steps": 0, "presolve": None, "members": []}
        chosen = greedy_set(*graph, saved.get("members", [])).nonzero()[0].tolist()
        self.best, self.steps = clique_of(job.problem, chosen, "greedy"), saved["early_steps"]
        if "part" in saved:
            self._open(ReducedGraph.restored(saved["reduced"]), saved)
            return
        self._presolve = Presolve.of_problem(graph, saved["presolve"])
        self._covers, self._scheduler = graph.cover_in_stages(), Scheduler(timed_threads=1)
        self._walkers: Search | None = None
        # The clock decides when they start, so a run that must repeat does without.
        self._may_walk = walks and not job.must_repeat

    def advance(self, round: Round) -> None:
        if self.part:
            super().advance(round)
            return
        scheduler, is_late = self._scheduler, round.seconds > round.seconds_left
        is_long = scheduler.total > policy.PRESOLVE_ALONE * policy.SECOND
        if is_long and self._may_walk:
            self._start_walkers()
        if is_beside := isinstance(self._walkers, Background):
            self.run_part(self._walkers, round)
        if scheduler.is_due(round):
            share = policy.EARLY_SHARES[is_late] if self._walkers and not is_beside else 0
            scheduler.begin_turn({"walkers": share, "presolve": 1 - share}, policy.ROUND_EFFORT)
        if self._walkers and scheduler.part == "walkers":
            scheduler.run(self, self._walkers, round)
        elif not (is_long and is_late and self._lower_bound()):  # the run may end within presolve
            scheduler.run(self, self._presolve, round)
            if self._presolve.result:
                self._end_presolve(self._presolve.result)

    def finish(self) -> None:
        if not self.part:
            self._end_walkers()
            for _ in range(policy.LAST_COVER_STAGES):
                self._lower_bound()
        super().finish()

    def snapshot(self) -> State | None:
        if not self.part:
            members, presolve = np.array(self.best.members, np.int64), self._presolve.snapshot()
            return schema.PRESOLVING(presolve=presolve, members=members, early_steps=self.steps)
        part = super().snapshot()
        return part and schema.PART(part=part) | self._opening

    def _start_walkers(self) -> None:
        job, graph, self._may_walk = self._job, self._graph, False
        if available_memory() > policy.EARLY_ROOM * graph.size:
            first = max(job.initial, self.best.members, key=lambda one: graph.weights[[*one]].sum())
            job = job._replace(problem=graph.as_problem(as_matrix=False), saved=None, initial=first)
            kind = Sweeps if graph.is_uniform else EjectionChains
            walkers = self.own(
                CooledAlone(job._replace(threads=max(job.threads - 1, 1)), graph, kind, 1)
            )
            self.hear_of(self.best.weight)
            self._walkers = self.own(Background(walkers)) if job.threads > 1 else walkers

    def _end_walkers(self) -> None:
        if isinstance(self._walkers, Background):
            self.run_part(self._walkers, PAUSE)
        if self._walkers:
            self._walkers.finish()
            self.offer(self._walkers.best)
        self.resources.close()

    def _lower_bound(self) -> bool:
        """By one more stage of a cover, if there is one."""
        if (shares := next(self._covers, None)) is not None:
            self.upper_bound = min(self.upper_bound, int(shares.sum()))
        return shares is not None

    def _end_presolve(self, reduced: ReducedGraph) -> None:
        """The search of the rest starts from the walkers' set."""
        _log.debug("presolve: %s", self._presolve.summary(self._graph))
        self._end_walkers()
        if self.steps:
            self._job = self._job._replace(initial=self.best.members)
        del self._presolve, self._walkers, self._covers
        self._open(reduced, None)

    def _open(self, reduced: ReducedGraph, saved: State | None) -> None:
        """In an older checkpoint, presolve may have been cut short before the flow."""
        job, left = self._job, reduced.graph
        is_matrix = saved["is_matrix"] if saved else not self._takes_lists or _suits_a_matrix(left)
        self._opening = schema.REDUCED(
            reduced=reduced.snapshot(), is_matrix=is_matrix, early_steps=self.steps
        )
        if is_matrix:
            bound = int(left.bounds(left.components(), is_halved=not saved).sum())
        else:  # its search makes a cover of its own
            bound = int(left.weights.sum()) // (1 if saved else 2)
        self.upper_bound = min(self.upper_bound, reduced.offset + bound)
        problem, part = left.as_problem(is_matrix), Search(0, self.details)
        if left.size:
            job = job.on_part(problem, reduced.kept)
            if job.initial:  # the rules may have joined some of its members
                job = job._replace(initial=greedy_set(*left, job.initial).nonzero()[0].tolist())
            part = self._start(job._replace(saved=saved and saved["part"]))
        taken = clique_of(self._job.problem, reduced.lift([]).tolist())
        self.steps += not left.size
        self.best = taken if taken.weight >= self.best.weight else self.best
        part.hear_of(max(self.incumbent - taken.weight, 0))
        self.pass_to(part, Reduction(problem, reduced.kept, taken, unfold=reduced.lift))


def _suits_a_matrix(left: Conflicts) -> bool:
    if left.size > policy.LARGEST_MATRIX or len(left.components().is_odd) > 1:
        return False
    may_be_tight = left.size <= policy.LARGEST_TO_PROVE and left.is_uniform
    return left.is_dense or (
        may_be_tight and left.cover_shares().sum() < policy.TIGHT_COVER * left.weights.sum()
    )
