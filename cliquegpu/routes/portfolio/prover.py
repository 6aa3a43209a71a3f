"""The exact search as one part of a portfolio."""

import math

from cliquegpu.bounds.relaxation import BRANCHING
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.routes.portfolio.forecast import is_hopeless
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State


class Prover(Proof):
    def __init__(self, job: Job, saved: State | None) -> None:
        """If the job may not prove, it only chooses an order, whose colouring `repair` needs."""
        plan = Plan(threads=job.racing_threads, order="auto", relaxes=job.may_prove)
        super().__init__(job.problem.pack(), plan, job.seed, saved=saved)
        self._estimate, self._estimated_at, self._next_estimate = math.inf, -1, 0
        self._is_hopeless, self._forecast_at = False, -1

    @property
    def is_near(self) -> bool:
        return self._estimate <= policy.NEAR

    def outlook(self, effort_so_far: int) -> str:
        """A key of `policy.PROOF_SHARES`."""
        self.relaxation_share = None
        outlook, relaxation = self._outlook_of_tree(effort_so_far), self.relaxation
        if not (relaxation and relaxation.share):
            return outlook
        if self._estimate <= policy.IMMINENT:
            self.relaxation_share = min(relaxation.share, policy.SHARE_BESIDE_AN_IMMINENT_PROOF)
        elif relaxation.stage == BRANCHING:
            return "near"
        elif self._graph.is_weighted and outlook not in ("early", "near", "unknown", "hopeless"):
            self.relaxation_share = 1
            return "unknown"
        elif outlook in ("within reach", "out of reach"):
            self.relaxation_share = 1
            return "relaxing" if outlook == "out of reach" else outlook
        return outlook

    def _outlook_of_tree(self, effort_so_far: int) -> str:
        if not self.has_final_order:
            if self._forecast_at < self.incumbent:
                self._forecast_at = self.incumbent
                self._is_hopeless = is_hopeless(self._graph, self.incumbent, self._seed)
            if not self._is_hopeless:
                return "unknown"
            is_large = self._graph.vertex_count > policy.MOST_VERTICES_TO_TRY
            return "hopeless" if is_large and not self.has_begun else "doubtful"
        if not self._plan.relaxes:
            return "left to others"
        reach = policy.REACH * (effort_so_far + policy.HEAD_START)
        if self._estimated_at < self.incumbent and effort_so_far >= self._next_estimate:
            self._estimated_at = self.incumbent
            self._estimate, effort = self.estimate_effort(policy.ESTIMATE_CEILING * reach)
            self.effort += (with_waiting := effort * self._plan.threads)
            if effort > policy.ESTIMATE_EFFORT:
                self._next_estimate = effort_so_far + policy.ESTIMATE_PATIENCE * with_waiting
        if self.is_near:
            return "early" if policy.EARLY * effort_so_far < self._estimate else "near"
        return "within reach" if self._estimate <= reach else "out of reach"
