"""A heuristic on a cluster: an island for each worker, and the best clique passed between them."""

import dataclasses
import functools
import logging
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from cliquegpu.api.searches import Run
from cliquegpu.cluster.connection import Link
from cliquegpu.cluster.island_task import Charter, Letter, Orders, exchange, run_island
from cliquegpu.graph.graph import Graph, storage_of
from cliquegpu.run.job import RUNNING, Job, Outcome, Report, State
from cliquegpu.system.division import divide
from cliquegpu.system.interrupt import deferred_interrupt

EXCHANGE_SECONDS = 0.25
_EXCHANGE_PATIENCE = 10  # large clusters and large cliques are exchanged less often
_LAST_WORD_SECONDS = 2.0  # how long islands get to answer
_SNAPSHOT_SECONDS = 20.0  # and with their walkers
_NOTICE_SECONDS = 5.0

_log = logging.getLogger(__name__)


def run_islands(run: Run, job: Job, link: Link) -> Outcome:
    unlabelled = Graph(storage_of(job.graph))  # labels may be any objects, and no search reads them
    for_workers = job._replace(graph=unlabelled, report=None, saved=None, stop=None, cluster=None)
    link.install((run, for_workers))
    with deferred_interrupt(job.stop) as interrupted:
        return _Archipelago(job, link, interrupted).run()


@dataclass
class _Island:
    walkers: int | None
    state: State | None = None
    steps: int = 0
    """All that it has taken, those that were lost with a worker included."""
    step_limit: int | None = None
    lost_steps: int = 0
    key: str | None = None
    """Of its task, while it has one."""
    home: str | None = None
    began_at: float = 0
    so_far: Outcome | None = None
    """By its own clock."""
    snapshot_number: int = 0
    stop_reason: str | None = None


class _Archipelago:
    def __init__(self, job: Job, link: Link, interrupted: threading.Event) -> None:
        self._job, self._link, self._interrupted = job, link, interrupted
        saved = job.saved or {"islands": [], "launches": 0}
        if "islands" not in saved:  # from one machine
            island = {"walkers": saved["walkers"], "state": saved, "steps": saved["steps"]}
            saved = {"islands": [island], "launches": 1}
        self._islands = [_Island(**one) for one in saved["islands"]]
        self._launches = saved["launches"]
        bound = job.graph.vertex_count if job.weights is None else int(job.weights.sum())
        self._best = Outcome([], 0, bound, "cpu", 0, 0, 0.0, 0.0, RUNNING)
        self._seconds = 0.0  # follows the islands' clocks, which leave out their compiles
        self._is_founded = self._is_exchanging = self._is_ending = False
        self._exchange_due = 0.0
        self._snapshot_number = 0

    def run(self) -> Outcome:
        started, has_explained = time.perf_counter(), False
        while not (reason := self._stop_reason()):
            is_held_up = time.perf_counter() - started - self._seconds > _NOTICE_SECONDS
            if is_held_up and self._seconds < _NOTICE_SECONDS and not has_explained:
                has_explained = True
                _log.info("waiting for the workers, which may be compiling or busy")
            if self._link.is_ready and self._link.workers:
                self._staff()
            self._listen()
            self._report(RUNNING)
        self._is_ending, self._is_exchanging, self._exchange_due = True, False, 0.0
        patience = _SNAPSHOT_SECONDS if self._job.is_checkpointed else _LAST_WORD_SECONDS
        self._wait_while(self._at_work, patience)
        return self._report(self._achievement() or reason)

    def _staff(self) -> None:
        workers, islands = self._link.workers, self._islands
        if not self._is_founded:
            self._found(len(workers))
        homes = {island.home for island in islands}
        free = [worker for worker in workers if worker not in homes]
        for island in islands:
            # Dask has retried one whose worker died, but beside another, or in its queue.
            if not island.stop_reason and (not island.key or (free and island.home not in workers)):
                self._launch(island, free.pop(0) if free else None)
        if self._job.limits.steps is None and not any(one.stop_reason for one in islands):
            for worker in free:
                islands.append(_Island(self._job.walkers and islands[-1].walkers))
                self._launch(islands[-1], worker)

    def _found(self, workers: int) -> None:
        """Divide the walkers and the steps among the workers that are there at the start."""
        job, islands, self._is_founded = self._job, self._islands, True
        if not islands:
            count = min(workers, job.walkers or workers, job.limits.steps or workers)
            shares = divide(job.walkers or 0, [1] * count)
            islands += [_Island(share or None) for share in shares]
        if job.limits.steps:
            shares = divide(job.limits.steps - self._steps(), [1] * len(islands))
            for island, share in zip(islands, shares, strict=True):
                island.step_limit = island.steps + share

    def _launch(self, island: _Island, worker: str | None) -> None:
        if island.key:
            self._link.release(island.key)
        if island.step_limit is not None and island.steps >= island.step_limit:
            island.key, island.stop_reason = None, "steps"
            return
        island.lost_steps = island.steps - (island.state["steps"] if island.state else 0)
        limits = dataclasses.replace(
            self._job.limits,
            seconds=self._job.limits.seconds - self._seconds,
            steps=island.step_limit and island.step_limit - island.lost_steps,
        )
        seed = self._job.seed + (self._launches << 96)  # walkers that start afresh never repeat
        charter = Charter(seed, island.walkers, limits, island.state, island is self._islands[0])
        self._launches += 1
        island.home, island.began_at, island.so_far = worker, self._seconds, None
        answer = functools.partial(self._take_last_letter, island)
        island.key = self._link.submit(run_island, charter, answer, worker)

    def _listen(self) -> None:
        link, started = self._link, time.perf_counter()
        if link.is_ready and not self._is_exchanging and started >= self._exchange_due:
            self._is_exchanging = True
            best = self._best.members, self._best.weight
            orders = Orders(best, self._snapshot_number, must_stop=self._is_ending)
            link.ask_all(exchange, orders, functools.partial(self._take_letters, started))
        link.listen()
        if link.has_counted and not link.workers:
            self._seconds += time.perf_counter() - started

    def _take_letters(self, asked_at: float, by_worker: list[dict[str, Letter]]) -> None:
        now, self._is_exchanging = time.perf_counter(), False
        self._exchange_due = now + max(EXCHANGE_SECONDS, _EXCHANGE_PATIENCE * (now - asked_at))
        letters = {key: letter for some in by_worker for key, letter in some.items()}
        for island in self._islands:
            if island.key in letters:
                self._take_letter(island, letters[island.key])

    def _take_last_letter(self, island: _Island, letter: Letter | None) -> None:
        island.key = None
        if letter:
            self._take_letter(island, letter)
        if letter and letter.so_far.stop_reason != "interrupted":
            island.stop_reason = letter.so_far.stop_reason
        else:  # its worker is closing
            island.home = None

    def _take_letter(self, island: _Island, letter: Letter) -> None:
        so_far, best = letter.so_far, self._best
        if island.so_far and so_far.search_seconds < island.so_far.search_seconds:  # a retry
            island.began_at = self._seconds - so_far.search_seconds
        island.so_far, island.snapshot_number = so_far, letter.snapshot_number
        island.steps = max(island.steps, island.lost_steps + so_far.steps)
        if letter.state:
            state = pickle.loads(letter.state)
            if not island.state or state["steps"] >= island.state["steps"]:  # a retry may lag
                island.state = state
        self._seconds = max(self._seconds, island.began_at + so_far.search_seconds)
        if so_far.weight > best.weight or not best.members:
            best = so_far._replace(seconds_to_best=island.began_at + so_far.seconds_to_best)
        self._best = best._replace(upper_bound=min(self._best.upper_bound, so_far.upper_bound))

    def _at_work(self) -> list[_Island]:
        workers = self._link.workers
        return [
            one
            for one in self._islands
            if one.key and one.so_far and (one.home is None or one.home in workers)
        ]

    def _wait_while(self, is_pending: Callable[[], object], patience: float) -> None:
        deadline = time.perf_counter() + patience
        while is_pending() and time.perf_counter() < deadline and not self._link.is_lost:
            self._listen()

    def _owes_snapshot(self) -> bool:
        is_behind = any(one.snapshot_number != self._snapshot_number for one in self._at_work())
        return is_behind and not self._stop_reason()

    def _snapshot(self) -> State:
        """An island that does not answer in time keeps its earlier state."""
        if not self._is_ending:
            self._snapshot_number, self._exchange_due = self._snapshot_number + 1, 0.0
            self._wait_while(self._owes_snapshot, _SNAPSHOT_SECONDS)
        islands = [
            {"walkers": one.walkers, "state": one.state, "steps": one.steps}
            for one in self._islands
        ]
        return {"islands": islands, "launches": self._launches}

    def _steps(self) -> int:
        return sum(island.steps for island in self._islands)

    def _achievement(self) -> str | None:
        target, best = self._job.limits.target, self._best
        if target and best.weight >= target:
            return "target"
        return "optimal" if best.weight == best.upper_bound else None

    def _stop_reason(self) -> str | None:
        reasons = {island.stop_reason for island in self._islands}
        limit = self._job.limits.met_by(self._steps(), self._seconds, self._interrupted.is_set())
        if reason := self._achievement() or limit:
            return reason
        if "time_limit" in reasons:
            return "time_limit"
        if reasons and None not in reasons:
            return "finished"
        return "disconnected" if self._link.is_lost else None

    def _outcome(self, stop_reason: str) -> Outcome:
        heard = [island.so_far for island in self._islands if island.so_far]
        return self._best._replace(
            device="+".join(sorted({one.device for one in heard})) or "cpu",
            walkers=sum(one.walkers for one in heard),
            steps=self._steps(),
            search_seconds=self._seconds,
            stop_reason=stop_reason,
            statistics={"islands": len(heard)},
        )

    def _report(self, stop_reason: str) -> Outcome:
        so_far, is_last = self._outcome(stop_reason), stop_reason != RUNNING
        if self._job.report and (self._seconds or is_last):
            report = Report.of(so_far, self._snapshot, is_last)
            # Taking a snapshot brings news, which the checkpoint's best clique must include.
            self._job.report(report._replace(outcome=lambda: self._outcome(stop_reason)))
        return so_far
