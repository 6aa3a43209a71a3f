"""A problem whose non-neighbours are few or fall apart: presolve, then a search of the rest."""

import logging

from cliquegpu.heuristics.cooling import budget_of
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import ReducedGraph
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.stages import Presolve
from cliquegpu.routes.nested import Nested
from cliquegpu.routes.sparse_search import SparseSearch
from cliquegpu.run import policy, schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Start, Technique

_log = logging.getLogger(__name__)


class IndependentSets(Nested):
    """A long presolve takes turns with a search of the whole graph, by what it has gained."""

    stage = "presolve"

    def __init__(
        self,
        job: Job,
        algorithm: Algorithm,
        start: Start,
        details: Details,
        takes_lists: bool,
        is_local: bool,
    ) -> None:
        """`start` gets what is left. The flags say if it takes lists, and if it runs here."""
        self._job, self._algorithm, self._start = job, algorithm, start
        self._takes_lists = takes_lists
        self._may_keep_early = takes_lists and is_local and algorithm.is_portfolio
        self._graph = graph = Conflicts.of(job.problem)
        super().__init__(int(graph.weights.sum()), details)
        saved = job.saved or {"presolve": None, "early": None}
        self._presolve: Presolve | None = None
        if "part" in saved:
            self.steps = saved["early_steps"]
            self._open(ReducedGraph.restored(saved["reduced"]), saved)
            return
        self._sets = ComponentSets(graph, greedy_set(*graph, job.initial), "greedy")
        self._presolve = Presolve.of_problem(graph, saved["presolve"], self._sets.components)
        self._scheduler, self.best = Scheduler(timed_threads=1), self._sets.best
        self._presolve_seconds = 0.0
        if saved["early"]:
            self._start_early(saved["early"])

    def advance(self, round: Round) -> None:
        if not (presolve := self._presolve):
            super().advance(round)
            return
        scheduler = self._scheduler
        self._presolve_seconds += round.last_seconds * (scheduler.part == "presolve")
        if scheduler.is_due(round):
            share = self._share_of(presolve, round)
            turns = {
                "presolve": policy.ROUND_EFFORT,
                "search": policy.ROUND_EFFORT * self._job.threads,
            }
            scheduler.begin_turn({"presolve": share, "search": 1 - share}, turns)
        if scheduler.part == "search":
            scheduler.run(Search(), Technique(self._search_early), round)
            return
        scheduler.run(self, presolve, round)
        if presolve.result:
            _log.debug("presolve: %s", presolve.summary())
            self._presolve = None
            self._end_presolve(presolve.result, round)

    def finish(self) -> None:
        if self._presolve and not self.part:
            self._start_early(None)  # for its bound
        super().finish()

    def snapshot(self) -> State | None:
        part = super().snapshot()
        if self._presolve:
            return schema.PRESOLVING(presolve=self._presolve.snapshot(), early=part)
        return part and schema.PART(part=part) | self._opening

    def _share_of(self, presolve: Presolve, round: Round) -> float:
        """The clock decides it, so a run that must repeat finishes presolve first."""
        walks = getattr(self._algorithm, "walk", True) and not self._job.must_repeat
        if not walks:
            return 1
        needed = policy.LONGEST_STAGE if presolve.effort else policy.PASS_COST
        if self._graph.cost * needed > policy.SECOND * max(round.seconds_left, policy.LATENESS):
            return 0
        if not self.part and self._presolve_seconds < policy.PRESOLVE_ALONE:
            return 1
        if presolve.is_promising or not self._may_keep_early:
            return policy.PRESOLVE_SHARES["promising"]
        is_on_trial = policy.SECOND * self._presolve_seconds < policy.PRESOLVE_TRIAL * budget_of(
            self._job
        )
        return policy.PRESOLVE_SHARES["on trial" if is_on_trial else "fruitless"]

    def _start_early(self, saved: State | None) -> Search:
        job = self._job._replace(
            problem=self._graph.as_problem(as_matrix=False), saved=saved, may_prove=False
        )
        return self.pass_to(SparseSearch(job, self._algorithm, None if saved else self._sets))

    def _search_early(self, round: Round) -> int:
        part = self.part or self._start_early(None)
        effort_before = part.effort
        super().advance(round)
        return part.effort - effort_before

    def _end_presolve(self, reduced: ReducedGraph, round: Round) -> None:
        """A search that is well under way goes on, unless its graph has shrunk a lot."""
        left, early = reduced.graph, self.part
        self.upper_bound = min(self.upper_bound, reduced.offset + int(left.weights.sum()) // 2)
        is_late = round.seconds_left < (1 - policy.TRIAL_SHARE) * self._job.limits.seconds
        if (
            early
            and is_late
            and self._may_keep_early
            and left.size > policy.WORTHWHILE_SHARE * self._graph.size
        ):
            whole = ReducedGraph.unchanged(self._graph).snapshot()
            self._opening = schema.REDUCED(reduced=whole, is_matrix=False, early_steps=0)
            return
        if early:
            super().finish()
            self.resources.close()
            self._job = self._job._replace(initial=self.best.members)
        self.part = None
        del self._sets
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
    is_sparse = len(left.lists.neighbours) <= policy.LOWEST_DENSITY * left.size**2
    if is_sparse and left.size > policy.LARGEST_TO_PROVE:  # lists and matrix then both get a trial
        return False
    may_be_tight = left.size <= policy.LARGEST_TO_PROVE and left.is_uniform
    return left.is_dense or (
        may_be_tight and left.cover_shares().sum() < policy.TIGHT_COVER * left.weights.sum()
    )
