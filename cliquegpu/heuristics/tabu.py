"""Tabu search: at a fixed size in the manner of AMTS, or by net gain where weights differ."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import Job, Outcome, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import check_integer
from cliquegpu_kernels.layout import MISSES, RING, TILE_WORDS, Grades, PackedGraph, TabuSettings

MEDIAN_GRADE = 8  # finer grades leave fewer ties to break at random, and search worse
HIGHEST_GRADE = 2047  # with a clique of a million, costs still fit in the penalty planes


@dataclass
class Tabu:
    name: ClassVar[str] = "tabu"
    traits: ClassVar[Traits] = Traits()

    tenure: int | None = None
    """For how many removals a vertex that left stays out."""
    member_tenure: int = 3
    """For how many a vertex that entered stays in. Only without weights."""
    depth: int | None = None
    """Removals until a restart. Without weights, a larger clique starts the count again."""

    def __post_init__(self) -> None:
        if self.tenure is not None:
            self.tenure = check_integer("tenure", self.tenure, 0, RING - 1)
        self.member_tenure = check_integer("member_tenure", self.member_tenure, 0, RING - 1)
        self.depth = None if self.depth is None else check_integer("depth", self.depth, 1)

    def run(self, job: Job) -> Outcome:
        return run_walkers(self.for_weights(job.is_weighted), job)

    def for_weights(self, is_weighted: bool) -> "FixedSizeTabu":
        if is_weighted:
            tenure = 10 if self.tenure is None else self.tenure
            return WeightedTabu(TabuSettings(tenure, 0, self.depth or 50_000))
        tenure = 7 if self.tenure is None else self.tenure
        return FixedSizeTabu(TabuSettings(tenure, self.member_tenure, self.depth or 20_000_000))


@dataclass
class FixedSizeTabu:
    name: ClassVar[str] = "tabu"

    settings: TabuSettings

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, family="tabu")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        backend.load(graph, new_batch(graph, backend.walkers, seed))
        return _TabuSchedule(backend, self.settings)


class WeightedTabu(FixedSizeTabu):
    name: ClassVar[str] = "weighted tabu"

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, penalties=True, family="weighted tabu")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        grades = grades_of(graph.weights)
        batch = new_batch(graph, backend.walkers, seed, penalties=True, counts_misses=False)
        costs = np.zeros(64 * graph.non_neighbours.shape[1], np.uint32)
        costs[: len(grades) - 1] = grades.max() - grades[:-1]
        batch.counters["penalty_planes"] = planes = int(grades.max()).bit_length()
        for plane in range(planes):
            row = bitmatrix.pack(costs >> plane & 1 == 1).view(np.uint64)
            batch.bits[:, :, MISSES + batch.miss_planes + plane] = row.reshape(-1, TILE_WORDS)
        backend.load(graph, batch)
        backend.steer_by(grades)
        return _TabuSchedule(backend, self.settings)


def grades_of(weights: NDArray[np.int64]) -> Grades:
    """Weights in proportion, as small whole numbers. Only a weight of 0 gets the grade 0."""
    positive = weights[weights > 0]
    unit = max(np.median(positive) / MEDIAN_GRADE, positive.max() / HIGHEST_GRADE, 1)
    return np.append(np.maximum(np.rint(weights / unit), weights > 0), 0).astype(np.uint32)


class _TabuSchedule(Schedule):
    def __init__(self, backend: Backend, settings: TabuSettings) -> None:
        super().__init__(backend)
        self._settings = settings

    def advance(self, turns: int, steps_left: int) -> None:
        self.backend.advance_tabu(*self.take_turns(turns, steps_left), self.goal, self._settings)
