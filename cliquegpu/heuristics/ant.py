"""Ant-Clique by Fenet and Solnon."""

import dataclasses
import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from cliquegpu.backends.batch import best_of, new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Leader, Workload
from cliquegpu.heuristics.pheromone import TRAIL_KERNELS, AntAlgorithm, Pheromone
from cliquegpu.heuristics.walkers import Incumbent, Walkers
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import FINISHED
from cliquegpu.system.errors import (
    INT64_MAX,
    check_choice,
    check_flag,
    check_integer,
    check_real,
)
from cliquegpu_kernels.cuda.heuristics import ants
from cliquegpu_kernels.layout import Batch, PackedGraph

_DEFAULT_CYCLES = 3000
_BUILD = Kernel(CpuKernel("heuristics.ants", "build_cliques"), (ants.PROGRAM,), ants.build_cliques)


@dataclass
class AntClique(AntAlgorithm):
    name = "ant"
    trials: ClassVar = {
        f"with trails on {place}": {"rho": 0.1, "pheromone": place}
        for place in ("edges", "vertices")
    }

    alpha: float = 2
    rho: float = 0.995
    tau_min: float = 0.01
    tau_max: float = 4
    pheromone: str = "edges"
    cycles: int | None = None
    """By default the paper's number, unless the time or the steps are limited."""
    preprocess: bool = False
    epsilon: float = 0.001
    """Preprocessing ends when a batch of samples improves the best by less than this ratio."""
    n_best: int = 300
    """The size of such a batch, and the number of samples that lay the first trails."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.pheromone = check_choice("pheromone", self.pheromone, ("edges", "vertices"))
        self.cycles = None if self.cycles is None else check_integer("cycles", self.cycles, 1)
        self.preprocess = check_flag("preprocess", self.preprocess)
        self.epsilon = check_real("epsilon", self.epsilon, 1e-9, 1)
        self.n_best = check_integer("n_best", self.n_best, 1, 100_000)

    def with_defaults_for(self, job: Job) -> Self:
        cycles = self.cycles or (_DEFAULT_CYCLES if job.limits.is_open else None)
        return dataclasses.replace(self, cycles=cycles)

    def workload(self, graph: PackedGraph) -> Workload:
        return Workload(
            graph.vertex_count,
            (_BUILD, *TRAIL_KERNELS),
            extra_bytes=4 * math.prod(self._trail_shape(graph)),
            extra_walker_bytes=ants.LIST_BYTES * graph.vertex_count,
        )

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        backend.load(graph, new_batch(graph, backend.walkers, seed))
        return Ants(backend, Pheromone(backend, self._trail_shape(graph), self), self)

    def _trail_shape(self, graph: PackedGraph) -> tuple[int, int]:
        return graph.vertex_count if self.pheromone == "edges" else 1, graph.vertex_count


class Ants(Walkers):
    """A turn is a whole cycle, since ants take different numbers of steps to end theirs."""

    may_run_ahead = False

    def __init__(self, backend: Backend, pheromone: Pheromone, parameters: AntClique) -> None:
        super().__init__(backend, _BUILD)
        self.pheromone, self.turn_steps = pheromone, 1  # a step limit never cuts a cycle short
        self._parameters, self._incumbent, self._cycles = parameters, Incumbent(), 0
        self._sample = _Sample(parameters) if parameters.preprocess else None

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        """An ant keeps no clique, so this one lays the only trail."""
        self.pheromone.lower_to_minimum()
        self.pheromone.reward([*members], len(members))

    def take_turns(self, turns: int, steps_left: int) -> None:
        cycles_left = (self._parameters.cycles or INT64_MAX) - self._cycles
        turns = 1 if self._sample else min(turns, cycles_left)
        colony = self.pheromone.colony(turns - 1, self._incumbent.leader.size, steps_left)
        self.steps += self.backend.advance(_BUILD, self.backend.walkers, colony)
        ended = self.pheromone.catch_up(colony)
        self.turns, self._cycles = self.turns + ended + 1, self._cycles + ended
        members = self._incumbent.review(self.backend, self.goal)
        best = self._incumbent.leader
        if self._sample is None:
            self.pheromone.update(members, best.size)
            self._cycles += 1
        elif self._sample.is_settled_by(self.backend):
            self.pheromone.lower_to_minimum()
            for clique in self._sample.cliques():
                self.pheromone.reward(clique, best.size)
            self._sample = None
        self._stop_if_done()

    def snapshot(self) -> State:
        return super().snapshot() | schema.ANT(
            pheromone=self.pheromone.snapshot(),
            incumbent=self._incumbent.snapshot(),
            cycles=self._cycles,
            sample=self._sample and self._sample.snapshot(),
        )

    def restore(self, state: State) -> None:
        super().restore(state)
        self.pheromone.restore(state["pheromone"])
        self._incumbent.restore(state["incumbent"])
        self._cycles = state["cycles"]
        self._stop_if_done()
        if self._sample and state["sample"]:
            self._sample.restore(state["sample"])
        else:
            self._sample = None

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self.pheromone.reward(members, len(members))

    def leader(self) -> Leader:
        return self._incumbent.leader

    def members_of(self, leader: Leader) -> list[int]:
        return self._incumbent.members

    def steps_until(self, leader: Leader) -> int:
        return self.steps

    def _stop_if_done(self) -> None:
        has_made_its_cycles = self._cycles >= (self._parameters.cycles or INT64_MAX)
        if has_made_its_cycles or self.leader().weight >= self.goal:
            self.stop_reason = FINISHED


class _Sample:
    """The largest cliques that ants build while all trails are still equal."""

    def __init__(self, parameters: AntClique) -> None:
        self._size, self._epsilon = parameters.n_best, parameters.epsilon
        self._heap: list[tuple[int, int, list[int]]] = []
        self._seen = self._total_before = 0

    def is_settled_by(self, backend: Backend) -> bool:
        """Take in the ants' latest cliques."""
        bits, counters, _ = backend.state()
        for ant, size in enumerate(counters["best_size"].tolist()):
            self._seen += 1
            if len(self._heap) < self._size:
                heapq.heappush(self._heap, (size, -self._seen, best_of(bits[ant])))
            elif size > self._heap[0][0]:
                heapq.heapreplace(self._heap, (size, -self._seen, best_of(bits[ant])))
            if self._seen % self._size == 0:
                before, self._total_before = self._total_before, sum(one[0] for one in self._heap)
                if self._total_before < before * (1 + self._epsilon):
                    return True
        return False

    def cliques(self) -> list[list[int]]:
        return [members for _, _, members in self._heap]

    def snapshot(self) -> State:
        return schema.SAMPLE(heap=self._heap, seen=self._seen, total_before=self._total_before)

    def restore(self, state: State) -> None:
        self._heap = [(size, order, members) for size, order, members in state["heap"]]
        self._seen, self._total_before = state["seen"], state["total_before"]
