"""The Integration of Variables method for maximum weight cliques: a population of random walks."""

import dataclasses
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import Job, Outcome, State, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import INT64_MAX, check_choice, check_real
from cliquegpu_kernels.layout import CHANCE_SCALE, UNPLACED, PackedGraph

_RULES = ("lbs1", "lbs2", "lbs3", "none")


@dataclass
class Lbs:
    name: ClassVar[str] = "lbs"
    traits: ClassVar[Traits] = Traits()

    add_probability: float = 0.95
    stop: str | None = None
    """By default lbs3, unless the time or the steps are limited."""

    def __post_init__(self) -> None:
        self.add_probability = check_real("add_probability", self.add_probability, 0, 1)
        self.stop = None if self.stop is None else check_choice("stop", self.stop, _RULES)

    def run(self, job: Job) -> Outcome:
        stop = self.stop or ("lbs3" if job.limits.is_open else "none")
        job = job._replace(walkers=job.walkers or max(job.graph.vertex_count, 1))
        return run_walkers(dataclasses.replace(self, stop=stop), job)

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, family="lbs")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        return _LbsSchedule(backend, graph, seed, self)


class _LbsSchedule(Schedule):
    """The first turn makes the initial population, and each later one is an iteration."""

    def __init__(self, backend: Backend, graph: PackedGraph, seed: int, parameters: Lbs) -> None:
        super().__init__(backend)
        self._vertices, self._rule = graph.vertex_count, parameters.stop
        self._add_chance = round(parameters.add_probability * CHANCE_SCALE)
        batch = new_batch(graph, backend.walkers, seed)
        # Shuffled, so that a population smaller than the graph favours no end of it.
        shuffled = np.random.PCG64(seed).jumped().random_raw(self._vertices).argsort(kind="stable")
        batch.counters["entering"] = np.resize(shuffled, backend.walkers)
        batch.counters["leaving"] = UNPLACED
        backend.load(graph, batch)
        self._last_turn = 1

    def advance(self, turns: int, steps_left: int) -> None:
        walkers, steps = self.take_turns(min(turns, self._last_turn - self.turns), steps_left)
        self.backend.advance_lbs(walkers, steps, self.goal, self._add_chance)
        if self.turns == self._last_turn:
            self._last_turn = self._last_turn_now()
            self.is_finished = self.turns == self._last_turn

    def restore(self, state: State) -> None:
        super().restore(state)
        self._last_turn = self._last_turn_now()
        self.is_finished = self.turns >= self._last_turn

    def _last_turn_now(self) -> int:
        match self._rule:
            case "lbs1":
                return 1 + self._vertices
            case "lbs2":
                return self.leader().step + math.ceil(math.log2(self._vertices))
            case "lbs3":
                return self.leader().step + self._vertices
        return INT64_MAX
