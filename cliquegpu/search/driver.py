"""The loop of rounds that all walker algorithms share.

The clock sets the length of a round, yet never changes what a given number of steps finds. Steps
have one fixed order: the first step of each walker in turn, then the second of each, and so on.
A step limit cuts that sequence, and the result is the first heaviest clique in it.
"""

import time
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple, Protocol

from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.backends.state import pack_graph
from cliquegpu.interrupt import deferred_interrupt
from cliquegpu.result import Progress
from cliquegpu.search.job import Job, Outcome
from cliquegpu.search.limits import Limits
from cliquegpu_kernels.layout import PackedGraph

ROUND_SECONDS = 0.04
_GROWTH = 2  # short first rounds keep easy graphs fast and `seconds_to_best` exact enough


class Advance(Protocol):
    def __call__(self, walkers: int, steps: int, goal: int) -> None: ...


class Cooperation(NamedTuple):
    interval: int  # in steps of each walker
    act: Callable[[], None]


class Schedule(NamedTuple):
    advance: Advance
    cooperation: Cooperation | None = None


def run_walkers(
    job: Job, start: Callable[[Backend, PackedGraph, int], Schedule], penalties: bool
) -> Outcome:
    workload = Workload(job.graph.vertex_count, penalties, job.limits.steps)
    with closing(open_backend(job.device, job.walkers, job.threads, workload)) as backend:
        started = time.perf_counter()
        schedule = start(backend, pack_graph(job.graph, job.weights, job.complement), job.seed)
        return _drive(backend, schedule, job, started)


def _drive(backend: Backend, schedule: Schedule, job: Job, started: float) -> Outcome:
    """Run rounds until a limit is met. `started` is the `perf_counter` time of the start."""
    limits, progress, upper_bound = job.limits, job.progress, backend.upper_bound()
    setting = upper_bound, backend.device, backend.walkers
    goal = min(upper_bound, limits.target or upper_bound)
    if goal == 0:  # no vertex, or none with any weight: the empty clique is as good as any
        seconds = time.perf_counter() - started
        return Outcome([], 0, *setting, 0, seconds, seconds, "optimal")

    steps, round_length, best_weight, seconds_to_best = 0, 1, -1, 0.0
    stop_reason = None
    with deferred_interrupt() as interrupted:
        while stop_reason is None:
            round_started = time.perf_counter()
            taken = _run_round(backend.walkers, schedule, limits, steps, round_length, goal)
            steps += taken
            leader = backend.leader()
            now = time.perf_counter()
            seconds = now - started
            if leader.weight > best_weight:
                best_weight, seconds_to_best = leader.weight, seconds

            if leader.weight >= goal:
                steps = (leader.step - 1) * backend.walkers + leader.walker + 1
                stop_reason = "target" if goal == limits.target else "optimal"
            elif steps == limits.steps:
                stop_reason = "steps"
            elif seconds >= limits.seconds:
                stop_reason = "time_limit"
            elif interrupted.is_set():
                stop_reason = "interrupted"

            if progress:
                progress(
                    Progress(
                        size=leader.size,
                        weight=leader.weight,
                        steps=steps,
                        search_seconds=seconds,
                        seconds_left=limits.seconds_left(seconds, steps),
                    )
                )
            pace = taken / backend.walkers / max(now - round_started, 1e-9)
            fitting = int(pace * min(ROUND_SECONDS, limits.seconds - seconds))
            round_length = max(1, min(fitting, _GROWTH * round_length))
        members = backend.best_clique(leader.walker)
    return Outcome(members, leader.weight, *setting, steps, seconds, seconds_to_best, stop_reason)


def _run_round(
    walkers: int, schedule: Schedule, limits: Limits, done: int, length: int, goal: int
) -> int:
    """Advance each walker by up to `length` steps. Returns the steps taken by all together."""
    if cooperation := schedule.cooperation:
        since = done // walkers % cooperation.interval
        if done and since == 0:
            cooperation.act()
        length = min(length, cooperation.interval - since)
    if limits.steps is not None:
        left = limits.steps - done
        walkers = min(walkers, left)  # what does not divide evenly goes to the first walkers
        length = min(length, left // walkers)
    schedule.advance(walkers, length, goal)
    return walkers * length
