"""Dynamic Local Search (DLS-MC) by Pullan and Hoos, as independent walkers."""

import logging
from dataclasses import dataclass

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Exchange, Kernel, Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search
from cliquegpu.system.errors import (
    INT64_MAX,
    check_integer,
)
from cliquegpu_kernels.cuda.heuristics import merge
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import PackedGraph, tiles_for

_log = logging.getLogger(__name__)

_CPU = CpuKernel("heuristics.dls", "advance_dls")

# By whether the walkers have penalties.
KERNELS = [
    Kernel(_CPU, variants("heuristics/dls.cu", (1, 2, 4, 6), penalties=flag))
    for flag in (False, True)
]
MERGE = Kernel(
    CpuKernel("heuristics.merge", "merge_penalties"),
    (merge.PROGRAM,),
    merge.sum_penalties,
    Exchange(merge.pool_sums, merge.spread_penalties),
)


@dataclass
class Dls(Heuristic):
    name = "dls"

    penalty_delay: int = 1
    """Perturbations between two decays of the penalties."""

    def __post_init__(self) -> None:
        self.penalty_delay = check_integer("penalty_delay", self.penalty_delay, 1)

    def start(self, job: Job) -> Search:
        if job.problem.weights is not None and len(job.problem.weights) > 1:
            _log.info("%s keeps the heaviest clique it meets, but seeks large ones", self.name)
        return super().start(job)

    def workload(self, graph: PackedGraph) -> Workload:
        has_penalties = self.penalty_delay > 1
        return Workload(graph.vertex_count, (KERNELS[has_penalties],), has_penalties)

    def step_cost(self, graph: PackedGraph) -> int:
        fixed, for_a_tile = (55, 20) if self.penalty_delay > 1 else (45, 14)
        return fixed + for_a_tile * tiles_for(graph.vertex_count)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        return DlsWalkers(backend, graph, seed, self.penalty_delay)


def merging_workload(graph: PackedGraph, kernels: list[Kernel], delay: int) -> Workload:
    """For walkers that pool their penalties."""
    if delay == 1:
        return Workload(graph.vertex_count, (kernels[False],))
    return Workload(graph.vertex_count, (kernels[True], MERGE), penalties=True)


class DlsWalkers(Walkers):
    """Walkers that cooperate every `interval` turns."""

    def __init__(
        self, backend: Backend, graph: PackedGraph, seed: int, delay: int, interval: int = INT64_MAX
    ) -> None:
        backend.load(graph, new_batch(graph, backend.walkers, seed, penalties=delay > 1))
        super().__init__(backend, KERNELS[delay > 1], delay)
        self._delay, self._interval = delay, interval

    def take_turns(self, turns: int, steps_left: int) -> None:
        since = self.turns % self._interval
        if self.turns and since == 0:
            self.cooperate()
        self.walk(turns, steps_left, self._interval - since)

    def walk(self, turns: int, steps_left: int, until_cooperation: int) -> None:
        super().take_turns(min(turns, until_cooperation), steps_left)

    def cooperate(self) -> None:
        if self._delay > 1:
            self.backend.apply(MERGE)
