"""Walkers that look for heavy cliques, since a good incumbent can shrink a proof many times."""

import itertools
import math

from cliquegpu.backends.batch import new_batch, place_clique
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics.dls import KERNELS
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph, tiles_for

_DELAYS = (2, 15, 45)  # half of the walkers take these in turn; the others need no penalties


class HelperWalkers(Search):
    """Their steps do not count, since those of a proof are its nodes."""

    def __init__(self, graph: PackedGraph, walkers: int, threads: int, job: Job) -> None:
        super().__init__()
        self._graph, self._walkers, self._is_climbing = graph, walkers, True
        self._groups = []
        for penalties, count in enumerate(((walkers + 1) // 2, walkers // 2)):
            if count:
                backend = CpuBackend(count, threads)
                self.resources.callback(backend.close)
                batch = new_batch(graph, count, job.seed, penalties=bool(penalties))
                if job.initial:
                    place_clique(batch, graph, job.initial)
                backend.load(graph, batch)
                self._groups.append((backend, itertools.cycle(_DELAYS if penalties else [1])))

    def share_beside(self, tree_effort: int) -> float:
        """Half, until their first maximal clique, which may take thousands of steps."""
        if self._is_climbing and tree_effort:
            return 0.5
        share = min(policy.HELPER_SHARE, policy.HELPER_DECAY / math.sqrt(tree_effort + 1))
        return share / 4 if self._graph.is_weighted else share

    def advance(self, round: Round) -> None:
        (fixed, each), weights = policy.DLS_STEP, self._graph.vertex_weights
        cost = (fixed + each * tiles_for(len(weights))) * self._walkers
        steps, self._is_climbing = -(-round.effort // cost), False
        self.effort += steps * cost
        for backend, delays in self._groups:
            delay = next(delays)
            backend.advance(KERNELS[delay > 1], backend.walkers, steps, INT64_MAX, delay)
            leader = backend.leader()
            self._is_climbing |= leader.size == backend.state().counters["steps"][0]
            members = [one for one in backend.best_clique(leader.walker) if weights[one]]
            self.offer(Clique.of(members, int(weights[members].sum())))
