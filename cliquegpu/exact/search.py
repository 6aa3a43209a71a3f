"""An exact search from start to finish: the proof, and then any listing of the best cliques."""

from collections.abc import Callable

from cliquegpu.exact import proof
from cliquegpu.exact.helper_walkers import HelperWalkers
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.listing import Listing
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details, Round, Search


class ExactSearch(Proof):
    def __init__(self, job: Job, plan: Plan) -> None:
        graph = job.problem.pack()
        self._is_asked_to_list, self._listing = bool(job.listing), job.listing or Listing(0)
        super().__init__(graph, plan, job.seed, self._listing.add, job.saved and job.saved["proof"])
        self.details = Details(walkers=plan.walkers)
        self._weights, self._next_work = graph.vertex_weights, proof.FIRST_ROUND_WORK
        if job.saved:
            self.best = Clique.of(job.saved["best"], int(self._weights[job.saved["best"]].sum()))
            self.hear_of(self.best.weight)
            self._listing.restore(job.saved["listed"])
        self._walkers = HelperWalkers(graph, plan.walkers, plan.threads, job, self.work)
        self.resources.callback(self._walkers.close)

    def advance(self, round: Round) -> None:
        if self._is_asked_to_list and self.threshold == self.upper_bound and not self.is_listing:
            self.start_listing()
            self._next_work = proof.FIRST_ROUND_WORK
        if not self.is_listing:
            for members in self._walkers.keep_up_with(self.work):
                self._offer_members(members)
        done = self.branch(self._next_work, round._replace(goal=min(round.goal, self.upper_bound)))
        self.effort += proof.WORK_COST * done // self._plan.threads
        self._next_work = min(2 * self._next_work, proof.ROUND_WORK)
        self._listing.is_complete = self.is_listing and self.is_finished

    def snapshot(self) -> State | None:
        tree, listed = super().snapshot(), self._listing.snapshot()
        return tree and schema.EXACT(best=self.best.members, listed=listed, proof=tree)

    def _offer_members(self, members: list[int]) -> None:
        members = [vertex for vertex in members if self._weights[vertex]]
        self.offer(Clique.of(members, int(self._weights[members].sum())))


def start_exact(job: Job, plan: Plan, kind: Callable[[Job, Plan], Search] = ExactSearch) -> Search:
    """A proof needs some weight above 0. Without one, the empty clique is as good as any."""
    if job.problem.vertex_weights.any():
        return kind(job, plan)
    return Search(0, Details(walkers=plan.walkers))
