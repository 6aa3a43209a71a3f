"""Tabu search: at a fixed size in the manner of AMTS, or by net gain where weights differ."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.system.errors import (
    check_integer,
)
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import MISSES, RING, TILE_WORDS, Grades, PackedGraph, TabuSettings

MEDIAN_GRADE = 8  # finer grades leave fewer ties to break at random, and search worse
HIGHEST_GRADE = 2047  # with a clique of a million, costs still fit in the penalty planes

FIXED_SIZE = Kernel(
    CpuKernel("heuristics.tabu", "advance_tabu"), variants("heuristics/tabu.cu", (2, 4), tabu=True)
)
WEIGHTED = Kernel(
    CpuKernel("heuristics.weighted_tabu", "advance_weighted_tabu"),
    variants("heuristics/weighted_tabu.cu", (2, 4), penalties=True, tabu=True),
)


@dataclass
class Tabu(Heuristic):
    name = "tabu"
    trials: ClassVar = {"": {"depth": 600}}

    tenure: int | None = None
    """For how many removals a vertex that left stays out."""
    member_tenure: int = 3
    """For how many removals a vertex that entered stays in. It applies only without weights."""
    depth: int | None = None
    """Removals until a restart. Without weights, a larger clique starts the count again."""

    def __post_init__(self) -> None:
        if self.tenure is not None:
            self.tenure = check_integer("tenure", self.tenure, 0, RING - 1)
        self.member_tenure = check_integer("member_tenure", self.member_tenure, 0, RING - 1)
        self.depth = None if self.depth is None else check_integer("depth", self.depth, 1)

    def settings(self, is_weighted: bool) -> TabuSettings:
        if is_weighted:
            return TabuSettings(10 if self.tenure is None else self.tenure, 0, self.depth or 50_000)
        tenure = 7 if self.tenure is None else self.tenure
        return TabuSettings(tenure, self.member_tenure, self.depth or 20_000_000)

    def workload(self, graph: PackedGraph) -> Workload:
        kernel = WEIGHTED if graph.is_weighted else FIXED_SIZE
        return Workload(graph.vertex_count, (kernel,), penalties=graph.is_weighted)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        if graph.is_weighted:
            return _weighted_walkers(backend, graph, seed, self.settings(True))
        backend.load(graph, new_batch(graph, backend.walkers, seed))
        return Walkers(backend, FIXED_SIZE, self.settings(False))


def _weighted_walkers(
    backend: Backend, graph: PackedGraph, seed: int, settings: TabuSettings
) -> Walkers:
    """Their penalty planes hold what it costs to bring each vertex in."""
    grades = grades_of(graph.weights)
    batch = new_batch(graph, backend.walkers, seed, penalties=True, counts_misses=False)
    costs = np.zeros(64 * graph.non_neighbours.shape[1], np.uint32)
    costs[: len(grades) - 1] = grades.max() - grades[:-1]
    batch.counters["penalty_planes"] = planes = int(grades.max()).bit_length()
    for plane in range(planes):
        row = bitmatrix.pack(costs >> plane & 1 == 1).view(np.uint64)
        batch.bits[:, :, MISSES + batch.miss_planes + plane] = row.reshape(-1, TILE_WORDS)
    backend.load(graph, batch)
    return Walkers(backend, WEIGHTED, settings, backend.upload(grades))


def grades_of(weights: NDArray[np.int64]) -> Grades:
    """Weights in proportion, as small whole numbers. Only a weight of 0 gets the grade 0."""
    positive = weights[weights > 0]
    unit = max(np.median(positive) / MEDIAN_GRADE, positive.max() / HIGHEST_GRADE, 1)
    return np.append(np.maximum(np.rint(weights / unit), weights > 0), 0).astype(np.uint32)
