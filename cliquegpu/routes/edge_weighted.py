"""The stage for edge weights: a proof over the roots, and walkers on the core."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from cliquegpu.exact.edge_proof import EdgeProof
from cliquegpu.exact.helper_walkers import DEFAULT_WALKERS
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.edge_tabu import EdgeTabu
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.presolve.reduction import clique_of
from cliquegpu.routes import classify, turns
from cliquegpu.routes.portfolio import Portfolio
from cliquegpu.routes.turns import Technique
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import INITIAL

EDGE_TREE = "edge proof"

CORE_VERTICES = 2048  # that the walkers get of a sparse graph; their weights take 16 MB
_FEWEST_STEPS = 1000  # of each walker in a turn; each launch begins by summing its members' rows


class EdgePortfolio(Portfolio):
    """Where the walkers lack a part of the graph, a proof covers that, even for `tabu`."""

    stage = classify.Kind.EDGE_WEIGHTS.value

    def __init__(self, job: Job, techniques: Sequence[Technique[Any]], settings: Tabu) -> None:
        problem, size = job.problem, job.problem.vertex_count
        super().__init__(job, techniques, job.walkers or (DEFAULT_WALKERS if job.must_prove else 0))
        self._settings = settings
        is_dense = len(problem.lists.neighbours) >= classify.DENSEST_NETWORK * size**2
        self._is_whole = size <= CORE_VERTICES or is_dense
        self.proves = job.may_prove or not self._is_whole
        self.has_gpu_beside &= self.proves
        if not job.may_walk:
            self.details = self.details._replace(walkers=0)
        if not size:
            self.upper_bound = 0
            return
        self.offer(clique_of(problem, [*job.initial], INITIAL))
        if job.saved:
            self.offer(clique_of(problem, job.saved["members"], job.saved["strategy"]))
        self._proof: EdgeProof = self.part(EDGE_TREE)

    @property
    def is_past_opening(self) -> bool:
        return not self.proves or self.scheduler.total >= turns.FIRST_TURN

    @property
    def role_of_walkers(self) -> str:
        if not self.proves:
            return "alone"
        if self.job.must_prove or not self._is_whole:
            return "aid"
        return "first second" if self.scheduler.total < costs.SECOND else "later"

    @property
    def ties(self) -> int:
        """How many turns of the walkers have reached the incumbent, or failed to."""
        scores = (one.score for one in self.strategies.values())
        return sum(one.hits if one.best >= self.incumbent else len(one.trials) for one in scores)

    @functools.cached_property
    def tabu(self) -> EdgeTabu:
        rooted, problem = self._proof.rooted, self.job.problem
        kept = np.sort(rooted.order[: None if self._is_whole else CORE_VERTICES])
        core = problem if self._is_whole else problem.among(kept)
        return EdgeTabu(core, rooted.is_narrow, self._settings.tenure, self._settings.depth, kept)

    def walker_names(self) -> list[str]:
        return ["edge tabu"]

    def for_walkers(self, job: Job) -> Job:
        kept = self.tabu.originals
        assert kept is not None
        no_edges = Problem(bitmatrix.empty(len(kept))).pack()  # their kernels need only the size
        return job.on_part(Problem(no_edges), kept)

    def turn_effort(self, name: str) -> int:
        total = self.scheduler.total
        if not (walkers := self.strategies.get(name)):
            return turns.FIRST_TURN + total // turns.TURN_GROWTH
        least = _FEWEST_STEPS * walkers.step_cost * walkers.first_walkers
        return max(walkers.turn_effort(total), least)

    def snapshot(self) -> State:
        return self.snapshot_of_turns() | schema.FOUND.of(self.best)
