"""The exact search as one part of a portfolio."""

import math

from cliquegpu.bounds.relaxation import BRANCHING
from cliquegpu.exact import estimate
from cliquegpu.exact.proof import FIRST_ROUND_WORK, WORK_COST, Plan, Proof
from cliquegpu.routes import policy
from cliquegpu.routes.portfolio.forecast import is_hopeless
from cliquegpu.routes.portfolio.meter import Meter
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round
from cliquegpu_kernels.layout import PackedGraph


class Prover(Proof):
    """The unit of `Round.work` is the portfolio's effort."""

    def __init__(self, graph: PackedGraph, threads: int, job: Job, saved: State | None) -> None:
        """If the job may not prove, it only chooses an order, whose colouring `repair` needs."""
        super().__init__(
            graph, Plan(threads=threads, order="auto", relaxes=job.may_prove), job.seed, saved=saved
        )
        self._threads, self._finishes = threads, job.may_prove
        self._estimate, self._estimated_at = math.inf, -1
        self._next_estimate = 0.0
        self._is_hopeless, self._forecast_at = False, -1
        self.meter = Meter(WORK_COST)
        self.last_work = 0
        """What the latest round or estimate took, counting the threads that had to wait."""

    def advance(self, round: Round) -> None:
        work = int(round.work / (self.meter.cost * self._threads))
        waiting = self._threads if self.is_ordering else 1
        self.last_work = waiting * self.branch(
            min(max(work, FIRST_ROUND_WORK), self.round_work), round
        )

    def prospect(self, effort_so_far: int) -> str:
        """A key of `policy.PROOF_SHARES`."""
        self.last_work, self.relaxation_share = 0, None
        prospect, relaxation = self._prospect_of_tree(effort_so_far), self.relaxation
        if not (relaxation and relaxation.share):
            return prospect
        if self._estimate * self.meter.cost <= policy.IMMINENT:
            self.relaxation_share = min(relaxation.share, policy.SHARE_BESIDE_AN_IMMINENT_PROOF)
        elif relaxation.stage == BRANCHING:
            return "near"
        elif self._graph.is_weighted and prospect not in ("early", "near", "unknown", "hopeless"):
            self.relaxation_share = 1
            return "unknown"
        elif prospect in ("within reach", "out of reach"):
            self.relaxation_share = 1
            return "relaxing" if prospect == "out of reach" else prospect
        return prospect

    def _prospect_of_tree(self, effort_so_far: int) -> str:
        if not self.has_final_order:
            if not self._looks_hopeless():
                return "unknown"
            is_large = self._graph.vertex_count > policy.MOST_VERTICES_TO_TRY
            return "hopeless" if is_large and not self.has_begun else "doubtful"
        if not self._finishes:
            return "left to others"
        reach = policy.REACH * (effort_so_far + policy.HEAD_START)
        if self._estimated_at < self.threshold and effort_so_far >= self._next_estimate:
            self._estimated_at = self.threshold
            self._estimate, work = self.estimate_work(
                policy.ESTIMATE_CEILING * reach / self.meter.cost
            )
            self.last_work = work * self._threads
            if work > estimate.MOST_WORK:
                wait = policy.ESTIMATE_PATIENCE * self.last_work * self.meter.cost
                self._next_estimate = effort_so_far + wait
        needed = self._estimate * self.meter.cost
        if needed <= policy.NEAR:
            return "early" if policy.EARLY * effort_so_far < needed else "near"
        return "within reach" if needed <= reach else "out of reach"

    def _looks_hopeless(self) -> bool:
        if self._forecast_at < self.threshold:
            self._forecast_at, most_work = self.threshold, policy.HOPELESS / WORK_COST
            self._is_hopeless = is_hopeless(self._graph, self.threshold, most_work, self._seed)
        return self._is_hopeless
