"""Strategies in turns on a GPU. A turn is one round, and it is queued before the last is read."""

import logging
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import closing

from cliquegpu.backends import compile_ahead, open_gpus
from cliquegpu.backends.gpu import Report
from cliquegpu.routes.gpu_helper import GpuHelper
from cliquegpu.routes.portfolio.batch_strategy import BatchStrategy, shared_workload
from cliquegpu.routes.portfolio.turns import strategy_shares
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import ROUND_SECONDS, Clique, Details, Round, Search

_FIRST_SEED = 1 << 72  # beyond those of the cores' strategies

_log = logging.getLogger(__name__)


def strategies_beside_the_cores(
    job: Job,
    strategies: Sequence[BatchStrategy],
    saved: State | None,
    is_stalled: Callable[[], bool] = lambda: False,
) -> GpuHelper:
    """The job's graph is packed, and the strategies are not placed yet.

    `is_stalled` asks the cores. A card's turn has so many steps that it nearly always ties the
    best clique, which says nothing of its chances to beat it.
    """
    programs = strategies[0].workload(job.problem.pack()).programs
    return GpuHelper(
        job, programs, lambda saved: GpuStrategies(job, strategies, saved, is_stalled), saved
    )


class GpuStrategies(Search):
    """Each strategy joins in once it has been compiled, and is charged the card's own time."""

    def __init__(
        self,
        job: Job,
        strategies: Sequence[BatchStrategy],
        saved: State | None,
        is_stalled: Callable[[], bool],
    ) -> None:
        with closing(open_gpus(job.device, job.walkers, shared_workload(strategies, job))) as cards:
            super().__init__(details=Details(cards.device, cards.walkers))
        self._job, self._is_stalled = job, is_stalled
        self._saved_runners: State = saved["runners"] if saved else {}
        self._scheduler = Scheduler(saved and saved["scheduler"])
        graph = job.problem.pack()
        self._waiting = deque(
            (one, compile_ahead(job.device, one.workload(graph).programs)) for one in strategies
        )
        self._running: dict[str, BatchStrategy] = {}
        self._unread: tuple[BatchStrategy, Callable[[], Report]] | None = None
        self._busy_seconds = 0.0
        self.resources.callback(self._log_shares)

    def advance(self, round: Round) -> None:
        if self._running:
            self._queue_turn(round)
        else:
            wait([compiled for _, compiled in self._waiting][:1], ROUND_SECONDS)
        if self._waiting and self._waiting[0][1].done():
            self._let_next_join()

    def finish(self) -> None:
        self._read_turn()

    def snapshot(self) -> State:
        runners = {name: one.snapshot() for name, one in self._running.items()}
        return schema.GPU_STRATEGIES(
            runners=self._saved_runners | runners, scheduler=self._scheduler.snapshot()
        )

    def _queue_turn(self, round: Round) -> None:
        strategies = [*self._running.values()]
        effort = sum(one.score.effort for one in strategies)
        shares = strategy_shares(strategies, self.incumbent, effort, self._is_stalled())
        self._scheduler.begin_turn(shares, effort=0)
        strategy = self._running[self._scheduler.part]
        walkers = strategy.built_walkers()
        steps_before, effort_before = walkers.steps, walkers.effort
        read_report = walkers.queue_round(round)
        walkers.backend.forget_best()
        self.steps += walkers.steps - steps_before
        strategy.score.effort += walkers.effort - effort_before
        self._read_turn()
        self._unread = strategy, read_report

    def _read_turn(self) -> None:
        if self._unread:
            (strategy, read_report), self._unread = self._unread, None
            report = read_report()
            strategy.score.add(report.weight)
            self.offer(Clique.of(report.members, report.weight, f"{strategy.name} on the GPU"))
            self._scheduler.charge(strategy.name, int(policy.SECOND * report.seconds))
            self._busy_seconds += report.seconds

    def _let_next_join(self) -> None:
        (strategy, compiled), job, count = self._waiting.popleft(), self._job, self.details.walkers
        compiled.result()
        seed = job.seed + _FIRST_SEED + (len(self._waiting) << 64)
        job = job._replace(seed=seed, saved=self._saved_runners.get(strategy.name))
        self.own(strategy).place(job, self.details.device, count, count)
        if strategy.built_walkers().backend.device != "cpu":
            self._running[strategy.name] = strategy
        elif not self._running:
            raise MemoryError("it has no room for the first strategy")
        else:  # it has given way for lack of memory, and the cores run it already
            strategy.close()

    def _log_shares(self) -> None:
        device, seconds = self.details.device, self._busy_seconds
        found = {name: f"reached {one.score.best}" for name, one in self._running.items()}
        self._scheduler.log(f"on {device}", found)
        if seconds:
            rate = self.steps / seconds / 1e6
            _log.debug(
                "%s was busy for %.1f s, at %.1f million steps a second", device, seconds, rate
            )
