"""The exact search as one part of a portfolio."""

import math

from cliquegpu.exact.proof import FIRST_ROUND_WORK, Plan, Proof
from cliquegpu.portfolio import policy
from cliquegpu.run.search import Round
from cliquegpu_kernels.layout import PackedGraph


class Prover(Proof):
    """The unit of `Round.work` is the portfolio's effort."""

    def __init__(self, graph: PackedGraph, threads: int, seed: int, finishes: bool) -> None:
        """Unless it `finishes`, it only chooses an order, whose colouring `repair` needs."""
        super().__init__(graph, Plan(threads=threads, order="auto"), seed)
        self._threads, self._finishes = threads, finishes
        self._estimate, self._estimated_at = math.inf, -1
        self.last_effort = 0

    def advance(self, round: Round) -> None:
        work = round.work // (policy.PROOF_WORK_COST * self._threads)
        work = min(max(work, FIRST_ROUND_WORK), self.round_work)
        # One thread colours, while the others wait.
        cost = policy.PROOF_WORK_COST * (self._threads if self.is_colouring else 1)
        self.last_effort = self.branch(work, round) * cost

    def prospect(self, effort_so_far: int) -> str:
        """A key of `policy.PROOF_SHARES`."""
        if not self.has_final_order:
            return "unknown"
        if not self._finishes:
            return "left to others"
        reach = policy.REACH * (effort_so_far + policy.HEAD_START) / policy.PROOF_WORK_COST
        if self._estimated_at < self.threshold:
            self._estimated_at = self.threshold
            self._estimate = self.estimate_work(policy.ESTIMATE_CEILING * reach)
        return "within reach" if self._estimate <= reach else "out of reach"
