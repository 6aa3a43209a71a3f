"""How near a proof is, judged by random walks down its tree."""

import math
import random

import numpy as np

from cliquegpu.bounds.covers import colouring_bound
from cliquegpu.exact import estimate
from cliquegpu.exact.proof import Proof
from cliquegpu.graph import bitmatrix
from cliquegpu.run import costs
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.search import Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph

MAX_VERTICES_TO_TRY = 4096  # setting up the proof of so many takes a few tenths of a second

_IMMINENT = costs.SECOND  # a linear relaxation would hardly end sooner than such a proof
_NEAR = 40 * costs.SECOND  # a proof that needs no more is worth nearly all of a default run
_EARLY = 50  # it is early for a near proof that needs over so many times the effort so far
# A proof is within reach if it needs at most so many times the effort so far, plus a head start.
_REACH, _HEAD_START = 60, 2 * costs.SECOND
_CEILING = 10_000  # times the reach; no run lasts long enough to need a higher estimate
_PATIENCE = 20  # after a costly estimate, the next waits for so many times its effort

# Before the proof is set up, only colourings are at hand.
_WIDEST_GAP = 500  # colours; reasoning closes neither this gap, nor one as large as the clique
_HOPELESS = 10**4 * costs.SECOND  # for the nodes with such a gap alone
_WALKS = 4  # a plain case shows in nearly every walk
_LAST_PART = 4  # a walk follows only the last quarter of a node's branches, which steadies it


class Forecast(Search):
    """It finds no clique. Each of its rounds judges the proof anew, for a better incumbent."""

    def __init__(self, job: Job, proof: Proof, scheduler: Scheduler) -> None:
        """The job's graph is packed. The scheduler's total is the effort so far."""
        super().__init__()
        self._job, self._graph = job, job.problem.pack()
        self._proof, self._scheduler = proof, scheduler
        self._is_hopeless, self._judged_at = False, -1
        self._estimate, self._estimated_at, self._next_estimate = math.inf, -1, 0

    @property
    def is_imminent(self) -> bool:
        return self._estimate <= _IMMINENT

    @property
    def is_near(self) -> bool:
        return self._estimate <= _NEAR

    @property
    def outlook(self) -> str:
        if not self._proof.has_final_order:
            if not self._is_hopeless:
                return "unknown"
            is_large = self._graph.vertex_count > MAX_VERTICES_TO_TRY
            return "hopeless" if is_large and not self._proof.has_begun else "doubtful"
        if not self._job.may_prove:
            return "left to others"
        if self._estimated_at < 0:
            return "unknown"
        if self.is_near:
            return "early" if _EARLY * self._scheduler.total < self._estimate else "near"
        return "within reach" if self._estimate <= self._reach else "out of reach"

    def is_outdated_by(self, incumbent: int) -> bool:
        if not self._proof.has_final_order:
            return self._judged_at < incumbent
        has_waited = self._scheduler.total >= self._next_estimate
        return self._job.may_prove and self._estimated_at < incumbent and has_waited

    def advance(self, round: Round) -> None:
        if not self._proof.has_final_order:
            self._judged_at = self.incumbent
            self._is_hopeless = is_hopeless(self._graph, self.incumbent, self._job.seed)
            self.effort += round.effort
            return
        self._estimated_at = self.incumbent
        self._proof.hear_of(self.incumbent)
        self._estimate, effort = self._proof.estimate_effort(_CEILING * self._reach)
        with_waiting = effort * self._job.racing_threads
        self.effort += max(with_waiting, round.effort)
        if effort > estimate.MOST_EFFORT:
            self._next_estimate = self._scheduler.total + _PATIENCE * with_waiting

    @property
    def _reach(self) -> int:
        return _REACH * (self._scheduler.total + _HEAD_START)


def is_hopeless(graph: PackedGraph, best: int, seed: int) -> bool:
    """Walk down the tree at random, counting only nodes whose colours leave a very wide gap."""
    weights, draws, work = graph.vertex_weights, random.Random(seed), 0.0
    widest_gap = _WIDEST_GAP * int(weights.mean())
    for _ in range(_WALKS):
        candidates, room, like_it = graph.non_neighbours[-1].copy(), best, 1 / _WALKS
        while room > 0:
            limit = min(room + min(room, widest_gap), INT64_MAX)
            if colouring_bound(graph, candidates, limit) <= limit:
                break
            flags = bitmatrix.unpack(candidates, 64 * len(candidates))
            members = np.flatnonzero(flags)
            work += like_it * len(members) ** 2 / 64
            if work * costs.PROOF_COST > _HOPELESS:
                return True
            # A branch keeps the candidates before its vertex, so the last hold most of the tree.
            last = members[-(len(members) // _LAST_PART + 1) :]
            vertex = last[draws.randrange(len(last))]
            flags[vertex:] = False
            candidates = bitmatrix.pack(flags).view(np.uint64) & ~graph.non_neighbours[vertex]
            room, like_it = room - int(weights[vertex]), like_it * len(last)
    return False
