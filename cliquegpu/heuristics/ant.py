"""Ant-Clique by Fenet and Solnon."""

import dataclasses
import heapq
from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.batch import best_of, new_batch
from cliquegpu.backends.protocol import Backend, Leader, Workload
from cliquegpu.heuristics.pheromone import Pheromone, TrailParameters
from cliquegpu.heuristics.walkers import Incumbent, Schedule
from cliquegpu.run.job import Job, Outcome, State, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import check_choice, check_flag, check_integer, check_real
from cliquegpu_kernels.layout import PackedGraph

DEFAULT_ANTS = 30
_DEFAULT_CYCLES = 3000


@dataclass
class AntClique(TrailParameters):
    name: ClassVar[str] = "ant"
    traits: ClassVar[Traits] = Traits(takes_weights=False)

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

    def run(self, job: Job) -> Outcome:
        cycles = self.cycles or (_DEFAULT_CYCLES if job.limits.is_open else None)
        job = job._replace(walkers=job.walkers or DEFAULT_ANTS)
        return run_walkers(dataclasses.replace(self, cycles=cycles), job)

    def workload(self, vertices: int) -> Workload:
        return Workload(
            vertices, family="ant", trail_rows=vertices if self.pheromone == "edges" else 1
        )

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        backend.load(graph, new_batch(graph, backend.walkers, seed))
        return AntSchedule(backend, self, self.workload(graph.vertex_count).trail_rows)


class AntSchedule(Schedule):
    """A turn is a whole cycle, since ants take different numbers of steps to end theirs."""

    def __init__(self, backend: Backend, parameters: AntClique, rows: int) -> None:
        super().__init__(backend)
        self.pheromone = Pheromone(backend, rows, parameters)
        self._parameters, self._incumbent, self._cycles = parameters, Incumbent(), 0
        self._sample = _Sample(parameters) if parameters.preprocess else None

    def advance(self, turns: int, steps_left: int) -> None:
        self.steps += self.pheromone.colony.build_cliques(self.pheromone.floor)
        self.turns += 1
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
        self.is_finished = best.weight >= self.goal or self._has_made_its_cycles()

    def would_split_turn(self, step_limit: int) -> bool:
        return False

    def snapshot(self) -> State:
        return super().snapshot() | {
            "pheromone": self.pheromone.snapshot(),
            "incumbent": self._incumbent.snapshot(),
            "cycles": self._cycles,
            "sample": self._sample and self._sample.snapshot(),
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        self.pheromone.restore(state["pheromone"])
        self._incumbent.restore(state["incumbent"])
        self._cycles = state["cycles"]
        self.is_finished = self._has_made_its_cycles()
        if self._sample and state["sample"]:
            self._sample.restore(state["sample"])
        else:
            self._sample = None

    def hear_of(self, clique: list[int]) -> None:
        self.pheromone.reward(clique, len(clique))

    def leader(self) -> Leader:
        return self._incumbent.leader

    def best_clique(self) -> list[int]:
        return self._incumbent.members

    def steps_until(self, leader: Leader) -> int:
        return self.steps

    def _has_made_its_cycles(self) -> bool:
        return self._parameters.cycles is not None and self._cycles >= self._parameters.cycles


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
        return {"heap": self._heap, "seen": self._seen, "total_before": self._total_before}

    def restore(self, state: State) -> None:
        self._heap = [(size, order, members) for size, order, members in state["heap"]]
        self._seen, self._total_before = state["seen"], state["total_before"]
