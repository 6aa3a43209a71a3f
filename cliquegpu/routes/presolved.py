"""The stages that shrink a problem by rules, and hand on what is left."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve import stages
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.dense import reduce_dense
from cliquegpu.presolve.editor import ReducedGraph
from cliquegpu.presolve.pruning import prune
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.stages import Presolve
from cliquegpu.routes.classify import Kind, suits_a_matrix
from cliquegpu.routes.lists import ListSearch
from cliquegpu.routes.nested import Nested, Reduced
from cliquegpu.routes.turns import Technique
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import INITIAL, Round, Search, Start
from cliquegpu.run.switches import is_on

PRESOLVE_ALONE = 250 * costs.MS  # most presolves end sooner, and many of those with a proof
_PRESOLVE_TRIAL = 0.08  # of the budget; flow or tables often solve a graph within that
LATE_SHARE = 0.25  # of the time limit; after that, a search would lose much by starting again

_log = logging.getLogger(__name__)


class MatrixRules(Reduced):
    """Each member of the greedy clique counts as a step."""

    stage = "matrix rules"

    def __init__(self, job: Job, start: Callable[[Job, int], Search]) -> None:
        """`start` also gets the size of the greedy clique within what is left."""
        saved = job.saved
        reduction, best, self._verdicts = reduce_dense(job.problem, saved and saved["reduction"])
        _log.debug(
            "matrix rules: took %d vertices, and left %d of %d; the greedy clique has %d",
            *(reduction.taken.size, len(reduction.kept), job.problem.vertex_count, best.size),
        )
        part = start(
            job.on_part(reduction.problem, reduction.kept), best.size - reduction.taken.size
        )
        steps = min(best.size, job.limits.steps_left(0))
        if job.initial:  # an island hears of it in no other way
            initial = clique_of(job.problem, [*job.initial], INITIAL)
            best = max(initial, best, key=lambda one: one.weight)
        if saved:  # the part has gone on from all the steps
            best, steps = clique_of(job.problem, saved["members"], saved["strategy"]), 0
        super().__init__(reduction, part, best, steps)

    def snapshot(self) -> State | None:
        state = super().snapshot()
        self.follow_part()  # taking the snapshot waited for the GPU, which may have had news
        own = schema.MATRIX_RULES(reduction=self._verdicts, steps=self.steps)
        return state and state | own | schema.FOUND.of(self.best)


class Pruned(Reduced):
    """Two rules, which must stay as they are, since a named heuristic's results must."""

    stage = Kind.PRUNED.value

    def __init__(self, job: Job, start: Start) -> None:
        reduction, self._verdicts = prune(job.problem, job.saved)
        job = job.on_part(reduction.problem, reduction.kept)
        super().__init__(reduction, start(job._replace(saved=job.saved and job.saved["part"])))

    def snapshot(self) -> State | None:
        part = super().snapshot()
        return part and self._verdicts | schema.PART(part=part)


class WholeGraph(ListSearch):
    """The search on lists before presolve has ended, which is its first technique."""

    def __init__(self, job: Job, techniques: Sequence[Technique[Any]], may_stay: bool) -> None:
        """With `may_stay`, it goes on after a presolve that was long and fruitless."""
        super().__init__(job._replace(may_prove=False), techniques)
        self.may_stay = may_stay
        self.presolve: Presolve | None = self.part("presolve")

    @property
    def has_walked(self) -> bool:
        return bool(self.parts.keys() - {"presolve"})

    @property
    def presolve_outlook(self) -> str:
        """The clock decides it, so a run that must repeat finishes presolve first."""
        assert self.presolve
        if self.job.must_repeat or not self.job.may_walk:
            return "alone"
        if not self.presolve.fits_in(self.round.seconds_left):
            return "too late"
        spent = self.scheduler.spent.get("presolve", 0) / self.job.threads
        if spent < PRESOLVE_ALONE and not self.has_walked:
            return "alone"
        if self.presolve.is_promising or not self.may_stay:
            return "promising"
        return "on trial" if spent < _PRESOLVE_TRIAL * self.job.budget else "fruitless"

    def turn_effort(self, name: str) -> int:
        return costs.ROUND_EFFORT if name == "presolve" else super().turn_effort(name)

    def drop_presolve(self) -> None:
        self.presolve = None
        self.drop("presolve")


class Presolved(Nested):
    """A problem whose conflicts are few or fall apart."""

    stage = Kind.FEW_CONFLICTS.value

    def __init__(
        self, job: Job, techniques: Sequence[Technique[Any]], start: Start, is_local: bool
    ) -> None:
        """The techniques get the whole graph during presolve, and `start` gets what is left."""
        super().__init__()
        self._job, self._start, saved = job, start, job.saved
        self._needs_a_matrix = job.must_prove and not is_local  # as a cluster's proof does
        self._whole: WholeGraph | None = None
        if saved and "part" in saved:
            self.steps = saved["early_steps"]
            self._open(ReducedGraph.restored(saved["reduced"]), saved)
        elif is_on("presolve"):
            self._whole = WholeGraph(job, techniques, may_stay=is_local and not job.must_prove)
            self.pass_to(self._whole)
        else:
            self._open(ReducedGraph.unchanged(Conflicts.of(job.problem)), None)

    def advance(self, round: Round) -> None:
        super().advance(round)
        whole = self._whole
        if whole and whole.presolve and (reduced := whole.presolve.result):
            _log.debug("presolve: %s", whole.presolve.summary())
            whole.drop_presolve()
            self._whole, self.upper_bound = None, min(self.upper_bound, reduced.quick_bound)
            self._end_presolve(whole, reduced, round)

    def snapshot(self) -> State | None:
        part = super().snapshot()
        return part if self._whole else part and schema.PART(part=part) | self._opening

    def _end_presolve(self, whole: WholeGraph, reduced: ReducedGraph, round: Round) -> None:
        """A search that is well under way goes on, unless its graph has shrunk a lot."""
        is_late = round.seconds_left < (1 - LATE_SHARE) * self._job.limits.seconds
        is_fruitless = reduced.graph.size > stages.WORTHWHILE_SHARE * whole.graph.size
        if whole.has_walked and whole.may_stay and is_late and is_fruitless:
            unchanged = ReducedGraph.unchanged(whole.graph).snapshot()
            self._opening = schema.REDUCED(reduced=unchanged, is_matrix=False, early_steps=0)
            return
        if whole.has_walked:
            self.finish()
            self._job = self._job._replace(initial=self.best.members)
        self.resources.close()
        self._open(reduced, None)

    def _open(self, reduced: ReducedGraph, saved: State | None) -> None:
        job, left = self._job, reduced.graph
        is_matrix = saved["is_matrix"] if saved else self._needs_a_matrix or suits_a_matrix(left)
        self._opening = schema.REDUCED(
            reduced=reduced.snapshot(), is_matrix=is_matrix, early_steps=self.steps
        )
        if is_matrix:  # a search on lists makes a cover of its own
            bound = reduced.offset + int(reduced.bounds(left.components()).sum())
            self.upper_bound = min(self.upper_bound, bound)
        problem, part = left.as_problem(is_matrix), Search(0, self.details)
        if left.size:
            job = job.on_part(problem, reduced.kept)
            if job.initial:  # the rules may have joined some of its members
                job = job._replace(initial=np.flatnonzero(greedy_set(*left, job.initial)).tolist())
            part = self._start(job._replace(saved=saved and saved["part"]))
        else:
            self.steps += 1
        taken = clique_of(self._job.problem, reduced.lift([]).tolist())
        self.best = taken if taken.weight >= self.best.weight else self.best
        part.hear_of(max(self.incumbent - taken.weight, 0))
        self.pass_to(part, Reduction(problem, reduced.kept, taken, unfold=reduced.lift))
