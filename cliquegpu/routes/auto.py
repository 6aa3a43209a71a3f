"""The default: reductions, then a portfolio of heuristics beside an exact search."""

import logging
from dataclasses import dataclass

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.dense import reduce_dense
from cliquegpu.presolve.reduction import clique_of
from cliquegpu.routes.nested import Reduced
from cliquegpu.routes.portfolio.portfolio import Portfolio
from cliquegpu.routes.sparse_search import SparseSearch
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import INITIAL, Clique, Search

_log = logging.getLogger(__name__)


@dataclass
class Auto(Algorithm):
    name = "auto"
    is_portfolio = takes_edge_weights = True

    def start(self, job: Job) -> Search:
        if isinstance(job.problem.adjacency, Lists):
            return SparseSearch(job, self)
        return _ReducedPortfolio(job)


class _ReducedPortfolio(Reduced):
    """Each member of the greedy clique counts as a step."""

    stage = "matrix rules"

    def __init__(self, job: Job) -> None:
        record = job.saved["record"] if job.saved else {}
        reduction, best, self._verdicts = reduce_dense(job.problem, record.get("reduction"))
        _log.debug(
            "matrix rules: took %d vertices, and left %d of %d; the greedy clique has %d",
            *(reduction.taken.size, len(reduction.kept), job.problem.vertex_count, best.size),
        )
        portfolio = Portfolio(
            job.on_part(reduction.problem, reduction.kept), best.size - reduction.taken.size
        )
        steps = min(best.size, job.limits.steps_left(0))
        if job.initial:  # an island hears of it in no other way
            best = max(
                clique_of(job.problem, [*job.initial], INITIAL), best, key=lambda one: one.weight
            )
        if job.saved:
            weight = reduction.taken.weight + record["weight"]
            best = Clique.of(record["members"], weight, record["strategy"])
            portfolio.upper_bound, steps = record["bound"], job.saved["steps"]
        self._portfolio, self._taken = portfolio, reduction.taken
        super().__init__(reduction, portfolio, best, steps)

    def snapshot(self) -> State:
        of_portfolio = self._portfolio.snapshot()
        self.follow_part()  # taking the snapshot waited for the GPU, which may have had news
        record = schema.AUTO_RECORD(
            reduction=self._verdicts,
            members=self.best.members,
            weight=self.best.weight - self._taken.weight,
            strategy=self.best.strategy,
            bound=self._portfolio.upper_bound,
        )
        return of_portfolio | schema.AUTO(steps=self.steps, record=record)
