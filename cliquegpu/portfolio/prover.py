"""The exact search as one part of a portfolio."""

import math

from cliquegpu.exact.proof import FIRST_ROUND_WORK, Plan, Proof
from cliquegpu.portfolio import shares
from cliquegpu.portfolio.record import Record

_ESTIMATE_CEILING = 10_000  # times the present reach: no run lasts long enough to need more


class Prover:
    def __init__(self, record: Record, threads: int, seed: int, finishes: bool) -> None:
        """Unless it `finishes`, it only chooses an order, whose colouring `repair` needs."""
        self._record, self._threads, self._finishes = record, threads, finishes
        self._weights = record.graph.vertex_weights
        self.proof = Proof(record.graph, Plan(threads=threads, order="auto"), seed, self._take)
        self._estimate, self._estimated_at = math.inf, -1
        record.lower_bound_to(self.proof.bound)

    def advance(self, effort: int) -> int:
        """One round, of about this effort at most. Returns what it took."""
        proof, record = self.proof, self._record
        proof.raise_threshold(record.weight)
        work = effort // (shares.PROOF_WORK_COST * self._threads)
        work = min(max(work, FIRST_ROUND_WORK), proof.round_work)
        nodes, was_colouring = proof.nodes, proof.is_colouring
        done = proof.advance(work, record.steps_left)
        record.count_steps(proof.nodes - nodes)
        record.lower_bound_to(proof.bound)
        # One thread colours, while the others wait.
        return done * shares.PROOF_WORK_COST * (self._threads if was_colouring else 1)

    def prospect(self, effort_so_far: int) -> shares.Prospect:
        if not self.proof.has_final_order:
            return "unknown"
        if not self._finishes:
            return "left to others"
        reach = shares.REACH * (effort_so_far + shares.HEAD_START) / shares.PROOF_WORK_COST
        if self._estimated_at < self._record.weight:
            self._estimated_at = self._record.weight
            self.proof.raise_threshold(self._record.weight)
            self._estimate = self.proof.estimate_work(_ESTIMATE_CEILING * reach)
        return "within reach" if self._estimate <= reach else "out of reach"

    def tighten_bound(self) -> None:
        self.proof.raise_threshold(self._record.weight)
        self.proof.tighten_bound()
        self._record.lower_bound_to(self.proof.bound)

    def _take(self, clique: list[int]) -> bool:
        self._record.offer(clique, int(self._weights[clique].sum()), "exact")
        return self._record.weight >= self._record.goal
