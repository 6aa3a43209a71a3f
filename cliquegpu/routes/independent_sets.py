"""A problem whose non-neighbours are few or fall apart: reductions, then a search of the rest."""

from collections.abc import Generator

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import Editor, ReducedGraph
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.stages import presolve_root
from cliquegpu.routes.reduced import Reduced
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Start

_ROWS_AT_A_TIME = 64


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
    """Until the reductions end, it has a greedy set, and nothing to save."""

    def __init__(self, job: Job, start: Start, takes_lists: bool, walkers: int) -> None:
        """`start` gets what is left: as lists, if it takes them and they suit."""
        self._job, self._start, self._takes_lists = job, start, takes_lists
        self._graph = graph = _conflicts_of(job.problem)
        device = "cpu" if job.device == "auto" else job.device
        super().__init__(int(graph.weights.sum()), Details(device, walkers))
        self._rest: Reduced | None = None
        self._editor: Editor | None = None
        self._stages: Generator[int, None, ReducedGraph] = self._reduce()
        self.best = clique_of(job.problem, np.flatnonzero(greedy_set(*graph)).tolist(), "greedy")
        if job.saved:
            self._open(ReducedGraph.restored(job.saved["kernel"]), is_matrix=job.saved["is_matrix"])

    def advance(self, round: Round) -> None:
        if self._rest:
            self._rest.advance(round._replace(goal=min(round.goal, self.upper_bound)))
            self._take_from_rest()
            return
        if self._editor and round.seconds > max(
            policy.PATIENCE * round.seconds_left, policy.LEAST_SECONDS
        ):
            self._open(self._editor.reduced())
            return
        try:
            work = 0
            while work < policy.ROUND_WORK:
                work += next(self._stages)
        except StopIteration as end:
            self._open(end.value, is_halved=True)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if self._rest:
            self._rest.hear_of(weight)

    def tighten_bound(self) -> None:
        if self._rest:
            self._rest.tighten_bound()
            self._take_from_rest()

    def finish(self) -> None:
        if self._rest:
            self._rest.finish()
            self._take_from_rest()
        else:
            self.upper_bound = min(self.upper_bound, int(self._graph.cover_shares().sum()))

    def snapshot(self) -> State | None:
        if part := self._rest and self._rest.snapshot():
            return part | schema.REDUCED(kernel=self._reduced.snapshot(), is_matrix=self._is_matrix)
        return None

    def _reduce(self) -> Generator[int, None, ReducedGraph]:
        self._editor = Editor(self._graph)
        return (yield from presolve_root(self._editor, not self._graph.components().is_odd.any()))

    def _open(
        self, reduced: ReducedGraph, is_halved: bool = False, is_matrix: bool | None = None
    ) -> None:
        job, left, self._editor = self._job, reduced.graph, None
        self._stages.close()
        if is_matrix is None:
            is_matrix = not self._takes_lists or _suits_a_matrix(left)
        self._reduced, self._is_matrix = reduced, is_matrix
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
        self._rest = self.own(Reduced(reduction, part, own_steps=int(not left.size)))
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
    if left.size > policy.LARGEST_MATRIX or len(left.components().is_odd) > 1:
        return False
    may_be_tight = left.size <= policy.LARGEST_TO_PROVE and left.is_uniform
    return left.is_dense or (
        may_be_tight and left.cover_shares().sum() < policy.TIGHT_COVER * left.weights.sum()
    )
