"""On a worker: one whole heuristic search, which runs on while it exchanges letters."""

import pickle
import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

from cliquegpu.cluster.worker_state import Resident, resident_of
from cliquegpu.run.job import Neighbours, Outcome, Report, State
from cliquegpu.run.limits import Limits
from cliquegpu.system.throttle import Throttle


class Charter(NamedTuple):
    """What sets one island apart."""

    seed: int
    walkers: int | None
    limits: Limits
    saved: State | None
    leads_the_proof: bool


class Orders(NamedTuple):
    """To all islands."""

    best: tuple[list[int], int]
    snapshot_number: int
    """When it rises, each island takes a snapshot."""
    must_stop: bool


class Letter(NamedTuple):
    """From an island."""

    so_far: Outcome
    state: bytes | None
    """Pickled, since its arrays may be views of walkers that move on."""
    snapshot_number: int


@dataclass
class _Mailbox:
    neighbours: Neighbours
    wanted: int = 0
    """The number of a snapshot, as is `sent`."""
    so_far: Outcome | None = None
    snapshot: tuple[bytes | None, int] = (None, 0)
    sent: int = 0


def run_island(name: str, key: str, pickled: bytes) -> bytes:
    """Returns its last `Letter`, or None if it was stopped before it began."""
    if (resident := resident_of(name)) is None:
        return pickle.dumps(None)
    with resident.running(key) as stop:
        return pickle.dumps(
            None if stop.is_set() else _run(resident, key, pickle.loads(pickled), stop)
        )


def _run(resident: Resident, key: str, charter: Charter, stop: threading.Event) -> Letter:
    run, job = resident.content()
    box, throttle = _Mailbox(Neighbours(charter.leads_the_proof)), Throttle(0, patience=20)
    last_state = None

    def report(report: Report) -> None:
        nonlocal last_state
        is_asked = (wanted := box.wanted) > box.snapshot[1]
        if is_asked or throttle.is_due:
            with throttle.timing():
                box.so_far = report.outcome()
        if report.snapshot and job.is_checkpointed and report.is_last:
            last_state = pickle.dumps(report.snapshot())
        elif report.snapshot and is_asked:
            box.snapshot = pickle.dumps(report.snapshot()), wanted

    own = {"seed": charter.seed, "walkers": charter.walkers, "limits": charter.limits}
    job = job._replace(**own, saved=charter.saved, threads=resident.threads)
    resident.mailboxes[key] = box
    try:
        outcome = run(job._replace(report=report, stop=stop, neighbours=box.neighbours))
    finally:
        del resident.mailboxes[key]
    return Letter(outcome, last_state, box.wanted)


def exchange(name: str, pickled: bytes, dask_worker: Any) -> bytes:
    """Deliver `Orders` to a worker's islands. Returns their letters by key."""
    resident, orders, letters = dask_worker.plugins[name], pickle.loads(pickled), {}
    if orders.must_stop:
        resident.stop_all()
    for key, box in list(resident.mailboxes.items()):
        box.neighbours.best, box.wanted = orders.best, orders.snapshot_number
        state, number = box.snapshot  # before `so_far`, which must be no older
        if box.so_far:
            letters[key] = Letter(box.so_far, state if number > box.sent else None, number)
            box.sent = number
    return pickle.dumps(letters)
