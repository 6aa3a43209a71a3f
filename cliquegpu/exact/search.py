"""An exact search from start to finish: the proof, and then any listing of the best cliques."""

from collections.abc import Callable

from cliquegpu.exact.helper_walkers import HelperWalkers
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.listing import Listing
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details, Round, Search

_WALKERS = "walkers"


class ExactSearch(Proof):
    def __init__(self, job: Job, plan: Plan) -> None:
        graph = job.problem.pack()
        self._is_asked_to_list, self._listing = bool(job.listing), job.listing or Listing(0)
        super().__init__(graph, plan, job.seed, self._listing.add, job.saved and job.saved["proof"])
        self.details = Details(walkers=plan.walkers)
        if job.saved:
            self.best = Clique.of(
                job.saved["best"], int(graph.vertex_weights[job.saved["best"]].sum())
            )
            self.hear_of(self.best.weight)
            self._listing.restore(job.saved["listed"])
        if plan.walkers:
            job = job._replace(seed=job.seed + (self.tree_effort << 64))  # new walks after a resume
            self._parts[_WALKERS] = self.own(HelperWalkers(graph, plan.walkers, plan.threads, job))
        self.resources.callback(self.log_shares)

    def advance(self, round: Round) -> None:
        if self._is_asked_to_list and self.incumbent == self.upper_bound and not self.is_listing:
            self.start_listing()
        super().advance(round._replace(goal=min(round.goal, self.upper_bound)))
        self._listing.is_complete = self.is_listing and self.is_finished

    def snapshot(self) -> State | None:
        tree, listed = super().snapshot(), self._listing.snapshot()
        return tree and schema.EXACT(best=self.best.members, listed=listed, proof=tree)

    def _shares(self) -> dict[str, float]:
        walkers = self._parts.get(_WALKERS)
        if self.is_listing or not isinstance(walkers, HelperWalkers):
            return super()._shares()
        share = walkers.share_beside(self.tree_effort)
        return {_WALKERS: share / (1 - share)} | super()._shares()


def start_exact(job: Job, plan: Plan, kind: Callable[[Job, Plan], Search] = ExactSearch) -> Search:
    """A proof needs some weight above 0. Without one, the empty clique is as good as any."""
    if job.problem.vertex_weights.any():
        return kind(job, plan)
    return Search(0, Details(walkers=plan.walkers))
