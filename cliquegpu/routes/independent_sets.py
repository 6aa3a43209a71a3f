"""A problem whose non-neighbours are few or fall apart: reductions, then a search of the rest."""

import logging
from collections.abc import Generator

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve import policy as presolve_policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import Editor, ReducedGraph
from cliquegpu.presolve.policy import ROUND_WORK
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.stages import presolve_root
from cliquegpu.routes import policy
from cliquegpu.routes.early_walkers import EarlyWalkers
from cliquegpu.routes.reduced import Reduced
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Start
from cliquegpu.system.machine import available_memory

_ROWS_AT_A_TIME = 64

_log = logging.getLogger(__name__)


def suits_reductions(problem: Problem, edges: int) -> bool:
    vertices, matrix = problem.vertex_count, problem.adjacency
    if not isinstance(matrix, np.ndarray):
        return problem.complement
    entries = 2 * edges if problem.complement else vertices * (vertices - 1) - 2 * edges
    if vertices < policy.FEWEST_VERTICES or entries > policy.MOST_ENTRIES:
        return False
    is_sparse = entries <= vertices * max(
        policy.MOST_NON_NEIGHBOURS, policy.LOWEST_DENSITY * vertices
    )
    # With more than half of all pairs, one component would hold nearly all that matters.
    may_fall_apart = 2 * entries < vertices**2 and vertices >= 2 * policy.FEWEST_VERTICES
    return is_sparse or (may_fall_apart and _falls_apart(matrix, problem.complement))


def _falls_apart(matrix: bitmatrix.Bits, complement: bool) -> bool:
    """Whether no component of the non-neighbours has nine tenths of the vertices."""
    vertices = len(matrix)
    is_reached, is_done = np.zeros((2, vertices), bool)
    while not is_reached.all():
        size_before = np.count_nonzero(is_reached)
        is_reached[is_reached.argmin()] = True
        while len(rows := np.flatnonzero(is_reached & ~is_done)[:_ROWS_AT_A_TIME]):
            is_done[rows] = True
            row = np.bitwise_or.reduce(matrix[rows] if complement else ~matrix[rows], axis=0)
            is_reached |= bitmatrix.unpack(row, vertices)
            if np.count_nonzero(is_reached) - size_before > 0.9 * vertices:
                return False
        if np.count_nonzero(is_reached) > 0.1 * vertices:
            break
    return True


class IndependentSets(Search):
    """Until presolve ends, it has a greedy set or that of early walkers, and nothing to save."""

    stage = "presolve"

    def __init__(
        self, job: Job, start: Start, takes_lists: bool, walkers: int, walks: bool
    ) -> None:
        """`start` gets what is left: as lists, if it takes them and they suit."""
        self._job, self._start, self._takes_lists = job, start, takes_lists
        self._graph = graph = _conflicts_of(job.problem)
        device = "cpu" if job.device == "auto" else job.device
        super().__init__(int(graph.weights.sum()), Details(device, walkers))
        self._rest: Reduced | None = None
        self._stages: Generator[int, None, ReducedGraph] = self._presolve()
        self._early: EarlyWalkers | None = None
        self._covers = graph.cover_in_stages()
        self._began: float | None = None
        # The clock decides when they start, so a run that must repeat does without.
        self._walks_early = walks and job.limits.steps is None
        self.best = clique_of(job.problem, np.flatnonzero(greedy_set(*graph)).tolist(), "greedy")
        if job.saved:
            self.steps, reduced = job.saved["early_steps"], job.saved["kernel"]
            self._open(ReducedGraph.restored(reduced), job.saved["is_matrix"])

    def advance(self, round: Round) -> None:
        if self._rest:
            self._rest.advance(round._replace(goal=min(round.goal, self.upper_bound)))
            self._take_from_rest()
            return
        self._began = round.seconds if self._began is None else self._began
        is_long = round.seconds - self._began > policy.PRESOLVE_ALONE
        if is_long and self._walks_early:
            self._walks_early = False
            if available_memory() > policy.EARLY_ROOM * self._graph.size:
                self.hear_of(self.best.weight)
                self._early = self.own(EarlyWalkers(self._job, self._graph))
        if self._early:
            self.run_part(self._early, round)
            if self._early.has_had_the_round:
                return
        # A run that may end within presolve should still have a bound.
        if is_long and round.seconds > round.seconds_left and self._lower_bound_by_cover():
            return
        try:
            work = 0
            while work < ROUND_WORK:
                work += next(self._stages)
        except StopIteration as end:
            self._end_early_walkers()
            self._open(end.value)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if self._rest:
            self._rest.hear_of(weight)

    def route(self) -> list[str]:
        return super().route() + (self._rest.route() if self._rest else [])

    def tighten_bound(self) -> None:
        if self._rest:
            self._rest.tighten_bound()
            self._take_from_rest()

    def finish(self) -> None:
        if self._rest:
            self._rest.finish()
            self._take_from_rest()
        else:
            self._end_early_walkers()
            for _ in range(policy.LAST_COVER_STAGES):
                self._lower_bound_by_cover()

    def snapshot(self) -> State | None:
        if part := self._rest and self._rest.snapshot():
            return part | schema.REDUCED(
                kernel=self._reduced.snapshot(),
                is_matrix=self._is_matrix,
                early_steps=self._early_steps,
            )
        return None

    def _presolve(self) -> Generator[int, None, ReducedGraph]:
        is_bipartite = not self._graph.components().is_odd.any()
        reduced = yield from presolve_root(editor := Editor(self._graph), is_bipartite)
        (lists, _), left = self._graph, reduced.graph
        _log.debug(
            "presolve: left %d of %d vertices and %d of %d conflicts; the rules that fired: %s",
            *(
                left.size,
                self._graph.size,
                len(left.lists.neighbours) // 2,
                len(lists.neighbours) // 2,
            ),
            ", ".join(f"{rule} {count}" for rule, count in editor.fired_rules().items()) or "none",
        )
        return reduced

    def _lower_bound_by_cover(self) -> bool:
        """Takes one more stage, if there is one."""
        if (shares := next(self._covers, None)) is not None:
            self.upper_bound = min(self.upper_bound, int(shares.sum()))
        return shares is not None

    def _end_early_walkers(self) -> None:
        """The search of the rest starts from their set."""
        if self._early:
            self.run_part(self._early, Round(work=0))
            self._early.close()
            self._early, self._job = None, self._job._replace(initial=self.best.members)

    def _open(self, reduced: ReducedGraph, is_matrix: bool | None = None) -> None:
        """`is_matrix` comes from a checkpoint, whose presolve may have been cut short."""
        job, left, is_halved = self._job, reduced.graph, is_matrix is None
        if is_matrix is None:
            is_matrix = not self._takes_lists or _suits_a_matrix(left)
        self._reduced, self._is_matrix, self._early_steps = reduced, is_matrix, self.steps
        if is_matrix:
            bound = int(left.bounds(left.components(), is_halved).sum())
        else:  # its search makes a cover of its own
            bound = int(left.weights.sum()) // (1 + is_halved)
        self.upper_bound = min(self.upper_bound, reduced.offset + bound)
        problem = left.as_problem(is_matrix)
        part = Search(0, self.details)
        if left.size:
            job = job.on_part(problem, reduced.kept)
            if job.initial:  # the rules may have joined some of its members
                job = job._replace(initial=greedy_set(*left, job.initial).nonzero()[0].tolist())
            part = self._start(job._replace(saved=job.saved and job.saved["part"]))
        taken = clique_of(self._job.problem, reduced.lift([]).tolist())
        reduction = Reduction(problem, reduced.kept, taken, unfold=reduced.lift)
        own_steps = self.steps + (not left.size)
        self._rest = self.own(Reduced(reduction, part, own_steps=own_steps))
        self._rest.hear_of(self.threshold)
        self._take_from_rest()

    def _take_from_rest(self) -> None:
        rest = self._rest
        assert rest
        if rest.best.weight >= self.best.weight:
            self.best = rest.best
        self.upper_bound = min(self.upper_bound, rest.upper_bound)
        self.steps, self.turn_steps = rest.steps, rest.turn_steps
        self.stop_reason, self.details = rest.stop_reason, rest.details


def _conflicts_of(problem: Problem) -> Conflicts:
    lists = problem.adjacency
    if not isinstance(lists, Lists):
        lists = Lists(*bitmatrix.to_lists(problem.pack().non_neighbours[:-2]))
    return Conflicts(lists, problem.vertex_weights)


def _suits_a_matrix(left: Conflicts) -> bool:
    if left.size > presolve_policy.LARGEST_MATRIX or len(left.components().is_odd) > 1:
        return False
    may_be_tight = left.size <= presolve_policy.LARGEST_TO_PROVE and left.is_uniform
    return left.is_dense or (
        may_be_tight and left.cover_shares().sum() < policy.TIGHT_COVER * left.weights.sum()
    )
