"""The Integration of Variables method for maximum weight cliques: a population of random walks."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import FINISHED
from cliquegpu.system.errors import (
    INT64_MAX,
    check_choice,
    check_real,
)
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import CHANCE_SCALE, UNPLACED, PackedGraph

_RULES = ("lbs1", "lbs2", "lbs3", "none")
_KERNEL = Kernel(CpuKernel("heuristics.lbs", "advance_lbs"), variants("heuristics/lbs.cu", (2, 4)))


@dataclass
class Lbs(Heuristic):
    name = "lbs"

    add_probability: float = 0.95
    stop: str | None = None
    """By default lbs3, unless the time or the steps are limited."""

    def __post_init__(self) -> None:
        self.add_probability = check_real("add_probability", self.add_probability, 0, 1)
        self.stop = None if self.stop is None else check_choice("stop", self.stop, _RULES)

    def with_defaults_for(self, job: Job) -> Self:
        stop = self.stop or ("lbs3" if job.limits.is_open else "none")
        return dataclasses.replace(self, stop=stop)

    def default_walkers(self, graph: PackedGraph) -> int:
        return max(graph.vertex_count, 1)

    def workload(self, graph: PackedGraph) -> Workload:
        return Workload(graph.vertex_count, (_KERNEL,))

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        return _LbsWalkers(backend, graph, seed, self)


class _LbsWalkers(Walkers):
    """The first turn makes the initial population, and each later one is an iteration."""

    def __init__(self, backend: Backend, graph: PackedGraph, seed: int, parameters: Lbs) -> None:
        super().__init__(backend, _KERNEL, round(parameters.add_probability * CHANCE_SCALE))
        self._vertices, self._rule = graph.vertex_count, parameters.stop
        batch = new_batch(graph, backend.walkers, seed)
        # Shuffled, so that a population smaller than the graph favours no end of it.
        shuffled = np.random.PCG64(seed).jumped().random_raw(self._vertices).argsort(kind="stable")
        batch.counters["entering"] = np.resize(shuffled, backend.walkers)
        batch.counters["leaving"] = UNPLACED
        backend.load(graph, batch)
        self._last_turn = 1

    def take_turns(self, turns: int, steps_left: int) -> None:
        super().take_turns(min(turns, self._last_turn - self.turns), steps_left)
        if self.turns == self._last_turn:
            self._apply_the_rule()

    def restore(self, state: State) -> None:
        super().restore(state)
        if self.turns:
            self._apply_the_rule()

    def _apply_the_rule(self) -> None:
        self._last_turn = self._last_turn_now()
        self.stop_reason = FINISHED if self.turns >= self._last_turn else None

    def _last_turn_now(self) -> int:
        match self._rule:
            case "lbs1":
                return 1 + self._vertices
            case "lbs2":
                return self.leader().step + math.ceil(math.log2(self._vertices))
            case "lbs3":
                return self.leader().step + self._vertices
        return INT64_MAX
