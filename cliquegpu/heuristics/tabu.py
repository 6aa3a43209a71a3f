"""Tabu search: at a fixed size in the manner of AMTS, or by net gain where weights differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import missed_by, new_batch, place_clique, set_row
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.system.errors import (
    check_integer,
)
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import (
    MISSES,
    NEAR,
    RING,
    Batch,
    Grades,
    PackedGraph,
    TabuSettings,
    tiles_for,
)

MEDIAN_GRADE = 8  # finer grades leave fewer ties to break at random, and search worse
HIGHEST_GRADE = 2047  # with a clique of a million, costs still fit in the penalty planes

FIXED_SIZE = Kernel(
    CpuKernel("heuristics.tabu", "advance_tabu"), variants("heuristics/tabu.cu", (2, 4, 6))
)
WEIGHTED = Kernel(
    CpuKernel("heuristics.weighted_tabu", "advance_weighted_tabu"),
    variants("heuristics/weighted_tabu.cu", (2, 4, 6)),
)


@dataclass
class Tabu(Heuristic):
    name = "tabu"
    takes_edge_weights = True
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

    def step_cost(self, graph: PackedGraph) -> int:
        return 70 + (55 if graph.is_weighted else 30) * tiles_for(graph.vertex_count)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        if graph.is_weighted:
            return _WeightedWalkers(backend, graph, seed, self.settings(True))
        backend.load(graph, new_batch(graph, backend.walkers, seed))
        return Walkers(backend, FIXED_SIZE, self.settings(False))


class _WeightedWalkers(Walkers):
    """Their penalty planes hold what it costs to bring each vertex in."""

    def __init__(
        self, backend: Backend, graph: PackedGraph, seed: int, settings: TabuSettings
    ) -> None:
        self._grades = grades_of(graph.weights)
        batch = new_batch(graph, backend.walkers, seed, penalties=True, counts_misses=False)
        self._set_costs(batch, graph, [])
        backend.load(graph, batch)
        super().__init__(backend, WEIGHTED, settings, backend.upload(self._grades))

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        place_clique(batch, graph, members, counts_misses=False)
        batch.bits[:, :, NEAR] = 0
        self._set_costs(batch, graph, members)

    def _set_costs(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        highest = int(self._grades.max())
        costs = missed_by(graph, members, self._grades) + highest - self._grades[:-1]
        batch.counters["penalty_planes"] = planes = max(highest, int(costs.max())).bit_length()
        for plane in range(planes):
            set_row(batch, MISSES + batch.miss_planes + plane, costs >> plane & 1 == 1)


def grades_of(weights: NDArray[np.int64]) -> Grades:
    """Weights in proportion, as small whole numbers. Only a weight of 0 gets the grade 0."""
    positive = weights[weights > 0]
    unit = max(np.median(positive) / MEDIAN_GRADE, positive.max() / HIGHEST_GRADE, 1)
    return np.append(np.maximum(np.rint(weights / unit), weights > 0), 0).astype(np.uint32)
