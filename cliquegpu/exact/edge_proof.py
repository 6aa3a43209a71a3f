"""The exact search with edge weights, on any number of threads."""

import functools

import numpy as np

from cliquegpu.exact import proof
from cliquegpu.exact.edge_roots import Rooted
from cliquegpu.exact.edge_worker import EdgeWorker, roots_between
from cliquegpu.exact.threads import Threads
from cliquegpu.exact.worker import pack_subproblems, unpack_subproblems
from cliquegpu.presolve.reduction import clique_of
from cliquegpu.run import costs, schema
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK
from cliquegpu_kernels.layout import Array


class EdgeProof(Search):
    """Its owner must keep the clique that set the incumbent."""

    def __init__(self, problem: Problem, threads: int, saved: State | None) -> None:
        self.rooted = rooted = Rooted.of(problem, saved["order"] if saved else None)
        super().__init__(int(rooted.graph.bounds.max(initial=0)))
        self._problem, self._count, self._goal = problem, threads, 0
        # The kernel passes over a root that has no earlier neighbour.
        self.offer(clique_of(problem, [int(problem.vertex_weights.argmax())], "exact"))
        whole = [roots_between(0, problem.vertex_count)]
        subproblems = unpack_subproblems(saved["subproblems"]) if saved else whole
        new_worker = functools.partial(EdgeWorker, rooted)
        self._threads = Threads(new_worker, threads, self.incumbent, self._take_clique, subproblems)
        self.resources.callback(self._threads.close)

    def advance(self, round: Round) -> None:
        threads, self._goal = self._threads, round.goal
        threads.raise_incumbent(self.incumbent)
        if self.effort >= proof.FIRST_ROUND:
            threads.share_out()
        nodes, work = threads.total(NODES), threads.total(WORK)
        effort = min(round.effort // self._count, costs.ROUND_EFFORT)
        threads.run_round(max(effort, proof.FIRST_ROUND), round.steps_left)
        self.steps += threads.total(NODES) - nodes
        self.effort += threads.total(WORK) - work  # its kernels count in nanoseconds
        if threads.is_finished:
            self.upper_bound = self.incumbent

    def tighten_bound(self) -> None:
        if self.incumbent >= self.upper_bound:
            return
        left = self._threads.unfinished()
        roots = [one.clique[:1] if len(one.clique) else one.branches for one in left]
        bounds = (int(self.rooted.graph.bounds[one].max()) for one in roots)
        self.upper_bound = min(self.upper_bound, max([self.incumbent, *bounds]))

    def snapshot(self) -> State:
        subproblems = pack_subproblems(self._threads.unfinished())
        return schema.EDGE_PROOF(order=self.rooted.order, subproblems=subproblems)

    def _take_clique(self, labels: Array) -> None:
        self.offer(clique_of(self._problem, np.sort(self.rooted.order[labels]).tolist(), "exact"))
        self._threads.raise_incumbent(self.incumbent)
        if self.incumbent >= self._goal:
            self._threads.end_round()
