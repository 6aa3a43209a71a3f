"""An exact search from start to finish: the proof, and then any listing of the best cliques."""

from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.listing import Listing
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round


class ExactSearch(Proof):
    def __init__(self, job: Job, plan: Plan) -> None:
        graph = job.problem.pack()
        self._is_asked_to_list, self._listing = bool(job.listing), job.listing or Listing(0)
        super().__init__(graph, plan, job.seed, self._listing.add, job.saved and job.saved["proof"])
        if job.saved:
            self.best = Clique.of(
                job.saved["best"], int(graph.vertex_weights[job.saved["best"]].sum())
            )
            self.hear_of(self.best.weight)
            self._listing.restore(job.saved["listed"])

    @property
    def is_finished(self) -> bool:
        return super().is_finished and self.is_listing == self._is_asked_to_list

    def advance(self, round: Round) -> None:
        if self._is_asked_to_list and self.incumbent == self.upper_bound and not self.is_listing:
            self.start_listing()
        super().advance(round._replace(goal=min(round.goal, self.upper_bound)))
        self._listing.is_complete = self.is_listing and self.is_finished

    def snapshot(self) -> State | None:
        tree, listed = super().snapshot(), self._listing.snapshot()
        return tree and schema.EXACT(best=self.best.members, listed=listed, proof=tree)
