"""Strategies in turns on a GPU. A turn is one round, and it is queued before the last is read."""

import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import wait

from cliquegpu.backends import compile_ahead, plan_on_gpus
from cliquegpu.backends.gpu import Report
from cliquegpu.backends.gpu_helper import GpuHelper
from cliquegpu.heuristics.strategies import BatchStrategy, shared_workload
from cliquegpu.routes.portfolio import Portfolio, shares_by_score
from cliquegpu.routes.turns import Turns
from cliquegpu.run import costs
from cliquegpu.run.job import Job
from cliquegpu.run.search import ROUND_SECONDS, Clique, Round, Search

_FIRST_SEED = 1 << 72  # beyond those of the cores' strategies

_log = logging.getLogger(__name__)


def strategies_on_gpu(cores: Portfolio, job: Job) -> Search:
    """A copy of each of the cores' strategies that can run on a card."""
    if not (copies := cores.gpu_strategies()):
        return Search()
    job = cores.for_walkers(job)
    programs = next(iter(copies.values())).workload(job.problem.pack()).programs
    return GpuHelper(
        job, programs, lambda saved: GpuStrategies(job._replace(saved=saved), copies, cores)
    )


class GpuStrategies(Turns):
    """Each strategy joins in once it has been compiled, and is charged the card's own time."""

    def __init__(self, job: Job, copies: dict[str, BatchStrategy], cores: Portfolio) -> None:
        details = plan_on_gpus(job.device, job.walkers, shared_workload([*copies.values()], job))
        super().__init__(job, (), details)
        self.stage, self.steps = details.device, 0  # the cores have counted those before a resume
        self._copies, self._cores, graph = copies, cores, job.problem.pack()
        self._waiting = deque(
            (name, compile_ahead(job.device, one.workload(graph).programs))
            for name, one in copies.items()
        )
        self._unread: tuple[str, Callable[[], Report]] | None = None
        self._busy_seconds = 0.0

    def advance(self, round: Round) -> None:
        if self.parts:
            self._queue_turn(round)
        else:
            wait([self._waiting[0][1]], ROUND_SECONDS)
        if self._waiting and self._waiting[0][1].done():
            self._let_next_join()

    def start(self, name: str, job: Job) -> Search:
        strategy, (device, count) = self._copies[name], self.details[:2]
        seed = job.seed + _FIRST_SEED + (len(self._waiting) << 64)
        strategy.place(job._replace(seed=seed), device, count, count)
        return strategy

    def finish(self) -> None:
        self._read_turn()

    def close(self) -> None:
        super().close()
        if seconds := self._busy_seconds:
            rate = self.steps / seconds / 1e6
            _log.debug(
                "%s was busy for %.1f s, at %.1f million steps a second", self.stage, seconds, rate
            )

    def _queue_turn(self, round: Round) -> None:
        running = {name: self._copies[name] for name in self.parts}
        effort = sum(one.score.effort for one in running.values())
        shares = shares_by_score(running, self.incumbent, effort, self._cores.is_stalled)
        self.scheduler.begin_turn(shares, lambda _: 0)
        strategy = running[self.scheduler.part]
        walkers = strategy.built_walkers()
        steps_before, effort_before = walkers.steps, walkers.effort
        read_report = walkers.queue_round(round)
        walkers.backend.forget_best()
        self.steps += walkers.steps - steps_before
        strategy.score.effort += walkers.effort - effort_before
        self._read_turn()
        self._unread = self.scheduler.part, read_report

    def _read_turn(self) -> None:
        if self._unread:
            (name, read_report), self._unread = self._unread, None
            report, strategy = read_report(), self._copies[name]
            strategy.score.add(report.weight)
            self.gains[name] += max(report.weight - self.incumbent, 0)
            self.offer(Clique.of(report.members, report.weight, f"{strategy.label} on the GPU"))
            self.scheduler.charge(name, int(costs.SECOND * report.seconds))
            self._busy_seconds += report.seconds

    def _let_next_join(self) -> None:
        name, compiled = self._waiting.popleft()
        compiled.result()
        saved = self.saved_parts.get(name)
        if self.part(name).built_walkers().backend.device == "cpu":
            self.drop(name)  # it has given way for lack of memory, and the cores run it already
            self.saved_parts |= {name: saved} if saved else {}
            if not self.parts:
                raise MemoryError("it has no room for the first strategy")
