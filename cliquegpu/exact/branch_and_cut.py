"""The linear relaxation of a matrix as a technique beside the tree."""

from contextlib import closing

import numpy as np

from cliquegpu.bounds.relaxation import BRANCHING, Relaxation
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.graph.packed import pack_subgraph
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.layout import Array


class BranchAndCut(Search):
    """The relaxation sees the weights divided by their common factor, which rounds its bounds."""

    def __init__(self, job: Job, bound: int) -> None:
        """The job's graph is packed, and some weight is above 0."""
        super().__init__(bound)
        self._graph, self._seed = job.problem.pack(), job.seed
        self._scale = scale = int(np.gcd.reduce(self._graph.weights))
        scaled = self._graph._replace(weights=self._graph.weights // scale)
        self._relaxation = self.own(
            Relaxation(scaled, bound // scale, self._largest_clique_among, job.saved)
        )

    @property
    def is_finished(self) -> bool:
        return self.incumbent >= self.upper_bound or self._relaxation.is_finished

    @property
    def is_branching(self) -> bool:
        """It branches only once its root has proved far tighter than colourings."""
        return self._relaxation.stage == BRANCHING

    def advance(self, round: Round) -> None:
        relaxation, scale = self._relaxation, self._scale
        relaxation.hear_of(self.incumbent // scale)
        relaxation.upper_bound = min(relaxation.upper_bound, self.upper_bound // scale)
        relaxation.advance(round._replace(goal=-(-round.goal // scale)))
        self.steps, self.effort = relaxation.steps, relaxation.effort
        self.offer(relaxation.best._replace(weight=relaxation.best.weight * scale))
        bound = max(relaxation.upper_bound * scale, self.incumbent)
        self.upper_bound = min(self.upper_bound, bound)

    def snapshot(self) -> State:
        return self._relaxation.snapshot()

    def _largest_clique_among(self, vertices: Array) -> int:
        part = pack_subgraph(self._graph._replace(weights=np.ones(1, np.int64)), vertices)
        with closing(Proof(part, Plan(), self._seed)) as proof:
            while not proof.is_finished:
                proof.advance(Round())
            return proof.best.size
