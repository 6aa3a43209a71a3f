"""Walkers on the whole graph, so that a long presolve does not leave a short run empty-handed."""

from cliquegpu.heuristics.kick import kick_on_lists
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.routes import policy
from cliquegpu.run.background import Background
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.search import Round, Search
from cliquegpu.system.machine import usable_cores


class EarlyWalkers(Search):
    """Presolve takes one thread. They get another, or else a share of the rounds."""

    def __init__(self, job: Job, graph: Conflicts) -> None:
        super().__init__()
        job = job._replace(problem=graph.as_problem(as_matrix=False), saved=None)
        walkers = self.own(kick_on_lists(job, graph.lists, count=1))
        walkers.strategy = "kick"
        self._has_a_thread = (job.threads or usable_cores()) > 1
        self._part = self.own(Background(_Fetching(walkers))) if self._has_a_thread else walkers
        self._scheduler, self._last_seconds = Scheduler(), 0.0
        self.has_had_the_round = False

    def advance(self, round: Round) -> None:
        if self._has_a_thread:
            self.run_part(self._part, round)
            return
        self._scheduler.charge(
            "walkers" if self.has_had_the_round else "presolve", round.last_seconds
        )
        self._last_seconds = round.last_seconds if self.has_had_the_round else self._last_seconds
        share = policy.EARLY_SHARES[round.seconds > round.seconds_left]
        turn = self._scheduler.choose({"walkers": share, "presolve": 1 - share})
        self.has_had_the_round = turn == "walkers" and round.work > 0
        if self.has_had_the_round:
            self.run_part(self._part, round._replace(last_seconds=self._last_seconds))


class _Fetching(Search):
    """Its best set stays valid while the walkers go on."""

    def __init__(self, walkers: Search) -> None:
        super().__init__()
        self._walkers = walkers

    def advance(self, round: Round) -> None:
        self.run_part(self._walkers, round)
