"""The loop of rounds that all walker algorithms share.

The clock sets the length of a round, yet never changes what a given number of steps finds.
"""

import time
from typing import Protocol

from cliquegpu.backends import open_backend
from cliquegpu.backends.batch import pack_graph
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import RUNNING, Job, Outcome, Report
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.interrupt import deferred_interrupt
from cliquegpu_kernels.layout import PackedGraph

ROUND_SECONDS = 0.04
_GROWTH = 2  # short first rounds keep easy graphs fast and `seconds_to_best` exact enough


class WalkerAlgorithm(Protocol):
    def workload(self, vertices: int) -> Workload: ...

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        """Load fresh walkers into the back end, and say how to advance them."""


def run_walkers(algorithm: WalkerAlgorithm, job: Job) -> Outcome:
    workload = algorithm.workload(job.graph.vertex_count)._replace(steps=job.limits.steps)
    walkers = job.saved["walkers"] if job.saved else job.walkers
    with open_backend(job.device, walkers, job.threads, workload) as backend:
        started = time.perf_counter()
        graph = pack_graph(job.graph, job.weights, job.complement)
        if job.graph.vertex_count == 0 or not graph.weights.any():  # the empty clique is as good
            return Outcome([], 0, 0, backend.device, backend.walkers, 0, 0.0, 0.0, "optimal")
        schedule = algorithm.start(backend, graph, job.seed)
        return drive(schedule, job, started, backend.upper_bound())


def next_length(length: int, took: float, seconds_left: float) -> int:
    """Of a round, given how many seconds the last one `took`."""
    fitting = int(length / max(took, 1e-9) * min(ROUND_SECONDS, seconds_left))
    return max(1, min(fitting, _GROWTH * length))


def drive(schedule: Schedule, job: Job, started: float, upper_bound: int) -> Outcome:
    """Run rounds until a limit is met. `started` is the `perf_counter` time of the start."""
    backend, limits = schedule.backend, job.limits
    goal, step_limit = min(upper_bound, limits.target or upper_bound), limits.steps or INT64_MAX
    schedule.goal = goal
    if job.saved:
        schedule.restore(job.saved)

    def outcome() -> Outcome:
        return Outcome(
            members=schedule.best_clique(),
            weight=leader.weight,
            upper_bound=upper_bound,
            device=backend.device,
            walkers=backend.walkers,
            steps=steps,
            search_seconds=seconds,
            seconds_to_best=seconds_to_best,
            stop_reason=stop_reason or RUNNING,
        )

    round_length = 0 if job.saved else 1  # a resumed search may have met its limits already
    best_weight, heard_weight, seconds_to_best, stop_reason = -1, 0, 0.0, None
    with deferred_interrupt(job.stop) as interrupted:
        while stop_reason is None:
            round_started = time.perf_counter()
            schedule.run_round(round_length, step_limit)
            leader, steps = schedule.leader(), schedule.steps
            now = time.perf_counter()
            seconds = now - started
            if leader.weight > best_weight:
                best_weight, seconds_to_best = leader.weight, seconds
            if job.neighbours and job.neighbours.best[1] > max(best_weight, heard_weight):
                clique, heard_weight = job.neighbours.best
                schedule.hear_of(clique)

            if leader.weight >= goal:
                steps = schedule.steps_until(leader)
                stop_reason = "target" if goal == limits.target else "optimal"
            elif schedule.is_finished and steps < step_limit:
                stop_reason = "finished"
            else:
                stop_reason = limits.met_by(steps, seconds, interrupted.is_set())

            if job.report:
                snapshot = None if schedule.has_split_turn else schedule.snapshot
                is_last = bool(stop_reason) or schedule.would_split_turn(step_limit)
                figures = leader.size, leader.weight, None, steps, seconds
                job.report(Report(*figures, outcome, snapshot, is_last))
            round_length = next_length(round_length, now - round_started, limits.seconds - seconds)
        return outcome()
