"""On a worker: one whole heuristic search, which runs on while it exchanges reports."""

import pickle
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from cliquegpu.cluster.worker_state import WorkerState, worker_state
from cliquegpu.routes.cpu_fallback import start_with_fallback
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop, Outcome
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique
from cliquegpu.system.clock import Throttle


class IslandSettings(NamedTuple):
    """The fields of the job that set one island apart."""

    seed: int
    walkers: int | None
    limits: Limits
    saved: State | None
    may_prove: bool


class Broadcast(NamedTuple):
    """A message to all islands."""

    best: Clique
    snapshot_number: int
    """When it rises, each island takes a snapshot."""
    must_stop: bool


class IslandReport(NamedTuple):
    so_far: Outcome
    state: bytes | None
    """It is pickled, since its arrays may be views of walkers that move on."""
    snapshot_number: int


class _Mailbox:
    """What an island's thread shares with the thread that answers broadcasts."""

    def __init__(self, job: Job, stop: threading.Event) -> None:
        self.loop = Loop(job.limits, None, None, [self._listen], self, stop, job.problem)
        self.so_far: Outcome | None = None
        self.snapshot: tuple[bytes | None, int] = (None, 0)
        self.wanted = self.sent = 0  # numbers of snapshots
        self.last_state: bytes | None = None
        self._is_checkpointed, self._throttle = job.is_checkpointed, Throttle(0, patience=20)

    def consider(self, snapshot: Callable[[], State | None], now: Outcome, is_last: bool) -> None:
        if is_last and self._is_checkpointed:
            self.last_state = pickle.dumps(snapshot())
        elif (wanted := self.wanted) > self.snapshot[1]:
            self._publish(now)
            self.snapshot = pickle.dumps(snapshot()), wanted

    def finish(self, outcome: Outcome) -> None:
        """The task's result carries it."""

    def _listen(self, now: Outcome) -> None:
        if self._throttle.is_due:
            with self._throttle.timing():
                self._publish(now)

    def _publish(self, now: Outcome) -> None:
        self.so_far = now._replace(best=now.best.fetched())


def run_island(name: str, key: str, pickled: bytes) -> bytes:
    """Returns its last `IslandReport`, or None if it was stopped before it began."""
    if (shared := worker_state(name)) is None:
        return pickle.dumps(None)
    with shared.running(key) as stop:
        return pickle.dumps(
            None if stop.is_set() else _run(shared, key, pickle.loads(pickled), stop)
        )


def _run(
    shared: WorkerState, key: str, settings: IslandSettings, stop: threading.Event
) -> IslandReport:
    algorithm, job = shared.content()
    job = job._replace(**settings._asdict(), threads=shared.threads)
    shared.mailboxes[key] = box = _Mailbox(job, stop)
    try:
        outcome = box.loop.run(lambda: start_with_fallback(algorithm, algorithm.start, job))
    finally:
        del shared.mailboxes[key]
    return IslandReport(outcome, box.last_state, box.wanted)


def exchange(name: str, pickled: bytes, dask_worker: Any) -> bytes:
    """Deliver a `Broadcast` to a worker's islands. Returns their reports by key."""
    shared, broadcast, reports = dask_worker.plugins[name], pickle.loads(pickled), {}
    if broadcast.must_stop:
        shared.stop_all()
    for key, box in list(shared.mailboxes.items()):
        box.loop.heard, box.wanted = broadcast.best, broadcast.snapshot_number
        state, number = box.snapshot  # before `so_far`, which must be no older
        if box.so_far:
            reports[key] = IslandReport(box.so_far, state if number > box.sent else None, number)
            box.sent = number
    return pickle.dumps(reports)
