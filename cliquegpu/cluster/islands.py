"""A heuristic on a cluster: an island for each worker, and the best clique passed between them."""

import dataclasses
import functools
import logging
import pickle
from dataclasses import dataclass

from cliquegpu.cluster.connection import Connection
from cliquegpu.cluster.island_task import (
    Broadcast,
    IslandReport,
    IslandSettings,
    exchange,
    run_island,
)
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.loop import GPU_FAULT, OUT_OF_MEMORY, Outcome, log_fault
from cliquegpu.run.schema import State
from cliquegpu.run.search import FINISHED, Details, Round, Search
from cliquegpu.system.clock import Throttle, set_clock
from cliquegpu.system.machine import divide

_LAST_REPORT_SECONDS = 2.0  # how long islands get to answer at the end
_SNAPSHOT_SECONDS = 20.0  # and how long to answer with their walkers
_NOTICE_SECONDS = 5.0

_log = logging.getLogger(__name__)


@dataclass
class _Island:
    walkers: int | None
    state: State | None = None
    steps: int = 0
    """All that it has taken, those that were lost with a worker included."""
    step_limit: int | None = None
    lost_steps: int = 0
    key: str | None = None
    """The key of its task, while it has one."""
    worker: str | None = None
    began_at: float = 0
    so_far: Outcome | None = None
    """Its seconds count from `began_at`."""
    snapshot_number: int = 0
    stop_reason: str | None = None


class Islands(Search):
    """It sets the run's clock by those of the islands, which leave out their loading."""

    stage = "islands"

    def __init__(self, connection: Connection, algorithm: Algorithm, job: Job) -> None:
        super().__init__(int(job.problem.vertex_weights.sum()), Details(statistics={"islands": 0}))
        self._job, self._connection = job, connection
        saved = job.saved or schema.ISLANDS(islands=[], launches=0)
        if "islands" not in saved:  # from one machine
            island = schema.ISLAND(walkers=saved["walkers"], state=saved, steps=saved["steps"])
            saved = schema.ISLANDS(islands=[island], launches=1)
        self._islands = [_Island(**one) for one in saved["islands"]]
        self._launches, self.steps = saved["launches"], sum(one.steps for one in self._islands)
        self._seconds: float = -1  # until the first round
        self._has_divided = self._is_ending = False
        self._snapshot_number = 0
        self._snapshot_wait: Throttle | None = None
        self._notice_wait: Throttle | None = Throttle(_NOTICE_SECONDS, 0)
        connection.install((algorithm, job._replace(saved=None)))
        connection.poll(exchange, self._broadcast, self._take_reports)

    def advance(self, round: Round) -> None:
        connection = self._connection
        self._seconds = round.seconds if self._seconds < 0 else self._seconds
        if self._notice_wait and self._notice_wait.is_due:
            self._notice_wait = None
            if all(not one.so_far or one.so_far.seconds < 1 for one in self._islands):
                _log.info("waiting for the workers, which may be busy")
        if connection.is_ready and connection.workers:
            self._place_islands(round)
        waited = connection.listen()
        if connection.has_counted and not connection.workers:
            self._seconds += waited
        self._sum_up()
        set_clock(self._seconds)

    def finish(self) -> None:
        self._is_ending = True
        self._connection.poll(exchange, self._broadcast, self._take_reports)
        patience = _SNAPSHOT_SECONDS if self._job.is_checkpointed else _LAST_REPORT_SECONDS
        self._connection.listen_while(self._at_work, patience)
        self._sum_up()
        set_clock(max(self._seconds, 0))

    def snapshot(self) -> State | None:
        """It asks the islands, and is None until they answer. A late one keeps its last state."""
        if not self._is_ending:
            if not self._snapshot_wait:
                self._snapshot_number += 1
                self._snapshot_wait = Throttle(_SNAPSHOT_SECONDS, 0)
            behind = {
                one.worker
                for one in self._at_work()
                if one.snapshot_number != self._snapshot_number
            }
            if behind - self._connection.late_workers and not self._snapshot_wait.is_due:
                return None
            self._snapshot_wait = None
        islands = [schema.ISLAND.of(island) for island in self._islands]
        return schema.ISLANDS(islands=islands, launches=self._launches)

    def _place_islands(self, round: Round) -> None:
        workers, islands = self._connection.workers, self._islands
        if not self._has_divided:
            self._divide(len(workers), round.steps_left)
        taken = {island.worker for island in islands}
        free = [worker for worker in workers if worker not in taken]
        for island in islands:
            # Dask has retried one whose worker died, but beside another, or in its queue.
            is_misplaced = free and island.worker not in workers
            if not island.stop_reason and (not island.key or is_misplaced):
                self._launch(island, free.pop(0) if free else None, round)
        if not self._job.must_repeat and not any(one.stop_reason for one in islands):
            for worker in free:
                islands.append(_Island(self._job.walkers and islands[-1].walkers))
                self._launch(islands[-1], worker, round)

    def _divide(self, workers: int, steps: int) -> None:
        """Divide the walkers and the steps among the workers that are there at the start."""
        job, islands, self._has_divided = self._job, self._islands, True
        if not islands:
            shares = divide(job.walkers or 0, [1] * min(workers, job.walkers or workers, steps))
            islands += [_Island(share or None) for share in shares]
        if job.limits.steps:
            for island, share in zip(islands, divide(steps, [1] * len(islands)), strict=True):
                island.step_limit = island.steps + share

    def _launch(self, island: _Island, worker: str | None, round: Round) -> None:
        if island.key:
            self._connection.release(island.key)
        if island.step_limit is not None and island.steps >= island.step_limit:
            island.key, island.stop_reason = None, "steps"
            return
        island.lost_steps = island.steps - (island.state["steps"] if island.state else 0)
        steps = island.step_limit and island.step_limit - island.lost_steps
        limits = dataclasses.replace(
            self._job.limits, seconds=round.seconds_left, steps=steps, target=round.goal
        )
        seed = self._job.seed + (self._launches << 96)  # walkers that start afresh never repeat
        settings = IslandSettings(
            seed, island.walkers, limits, island.state, island is self._islands[0]
        )
        self._launches += 1
        island.worker, island.began_at, island.so_far = worker, self._seconds, None
        answer = functools.partial(self._take_last_report, island)
        island.key = self._connection.submit(run_island, settings, answer, worker)

    def _broadcast(self) -> Broadcast:
        return Broadcast(self.best, self._snapshot_number, must_stop=self._is_ending)

    def _take_reports(self, reports: dict[str, IslandReport]) -> None:
        for island in self._islands:
            if island.key in reports:
                self._take_report(island, reports[island.key])

    def _take_last_report(self, island: _Island, report: IslandReport | None) -> None:
        island.key = None
        if report:
            self._take_report(island, report)
        if report and report.so_far.fault:
            log_fault(report.so_far.fault)
        if report and report.so_far.stop_reason != "interrupted":
            island.stop_reason = report.so_far.stop_reason
        else:  # its worker is closing
            island.worker = None

    def _take_report(self, island: _Island, report: IslandReport) -> None:
        so_far = report.so_far
        if island.so_far and so_far.seconds < island.so_far.seconds:  # Dask has started it again
            island.began_at = self._seconds - so_far.seconds
        island.so_far, island.snapshot_number = so_far, report.snapshot_number
        island.steps = max(island.steps, island.lost_steps + so_far.steps)
        state = report.state and pickle.loads(report.state)
        if state and not (
            island.state and state["steps"] < island.state["steps"]
        ):  # a retry may lag
            island.state = state
        self._seconds = max(self._seconds, island.began_at + so_far.seconds)
        self.offer(so_far.best._replace(found_at=island.began_at + so_far.seconds_to_best))
        self.upper_bound = min(self.upper_bound, so_far.upper_bound)

    def _at_work(self) -> list[_Island]:
        workers = {None, *self._connection.workers}
        return [one for one in self._islands if one.key and one.so_far and one.worker in workers]

    def _sum_up(self) -> None:
        heard = [island.so_far.details for island in self._islands if island.so_far]
        device = "+".join(sorted({one.device for one in heard})) or "cpu"
        self.details = Details(device, sum(one.walkers for one in heard), {"islands": len(heard)})
        self.steps = sum(island.steps for island in self._islands)
        reasons = {island.stop_reason for island in self._islands}
        if GPU_FAULT in reasons:
            self.stop_reason = GPU_FAULT
        elif "time_limit" in reasons:
            self.stop_reason = "time_limit"
        elif reasons and None not in reasons:
            self.stop_reason = OUT_OF_MEMORY if OUT_OF_MEMORY in reasons else FINISHED
        elif self._connection.is_lost:
            self.stop_reason = "disconnected"
