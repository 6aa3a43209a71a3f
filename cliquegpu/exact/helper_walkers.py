"""Walkers that look for heavy cliques, since a good incumbent can shrink a proof many times."""

import itertools

from cliquegpu.backends.batch import new_batch, place_clique
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.exact.proof import Proof
from cliquegpu.heuristics.dls import KERNELS, Dls
from cliquegpu.run.job import Job
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.errors import INT64_MAX

DEFAULT_WALKERS = 8  # half have penalties, and each half fills a group of one thread
_DELAYS = (2, 15, 45)  # half of the walkers take these in turn; the others need no penalties


class HelperWalkers(Search):
    """Their steps do not count, since those of a proof are its nodes."""

    def __init__(self, job: Job, walkers: int, proof: Proof) -> None:
        super().__init__()
        self._graph, self._walkers = (graph := job.problem.pack()), walkers
        seed = job.seed + (proof.tree_effort << 64)  # so that a resume brings new walks
        self.is_climbing = True
        """Whether they still lack a maximal clique, which may take thousands of steps."""
        self._groups = []
        for penalties, count in enumerate(((walkers + 1) // 2, walkers // 2)):
            if count:
                backend = CpuBackend(count, proof.plan.threads)
                self.resources.callback(backend.close)
                batch = new_batch(graph, count, seed, penalties=bool(penalties))
                if job.initial:
                    place_clique(batch, graph, job.initial)
                backend.load(graph, batch)
                self._groups.append((backend, itertools.cycle(_DELAYS if penalties else [1])))

    @property
    def is_finished(self) -> bool:
        return self.incumbent >= self.upper_bound

    def advance(self, round: Round) -> None:
        cost, weights = Dls().step_cost(self._graph) * self._walkers, self._graph.vertex_weights
        steps, self.is_climbing = -(-round.effort // cost), False
        self.effort += steps * cost
        for backend, delays in self._groups:
            delay = next(delays)
            backend.advance(KERNELS[delay > 1], backend.walkers, steps, INT64_MAX, delay)
            leader = backend.leader()
            self.is_climbing |= leader.size == backend.state().counters["steps"][0]
            members = [one for one in backend.best_clique(leader.walker) if weights[one]]
            self.offer(Clique.of(members, int(weights[members].sum())))
