"""Walkers that keep each vertex's gain, on a matrix of edge weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cliquegpu.backends.batch import new_batch, set_row
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.graph.packed import aligned_zeros
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.problem import Problem
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cuda.heuristics import edge_tabu
from cliquegpu_kernels.layout import (
    MEMBERS,
    Array,
    Batch,
    Numbers,
    PackedGraph,
    TabuSettings,
    no_edge,
)

_NARROW_VERTICES = 1 << 15  # the tallies of more might not fit in 32 bits
_ADVANCE = CpuKernel("heuristics.edge_tabu", "advance_edge_tabu")
_TENURE = 7
_SHORT_WALK_VERTICES = 250  # up to here restarts pay; on larger graphs, half the walkers go deeper
_LONGEST_WALK = 64  # times a short one
_DEEPEST = 1 << 30  # a card counts removals in 32 bits


@dataclass
class EdgeTabu(Heuristic):
    name = "tabu with edge weights"

    problem: Problem
    is_narrow: bool
    """Whether its sums fit in 32 bits."""
    tenure: int | None = None
    depth: int | None = None
    originals: Array | None = None
    """If the problem is a part of a graph: its vertices there."""

    def __post_init__(self) -> None:
        is_narrow = self.is_narrow and self.problem.vertex_count < _NARROW_VERTICES
        self.kind = np.dtype(np.int32 if is_narrow else np.int64)
        self._width = -(-self.problem.vertex_count // 64) * 64
        self._matrix: Numbers | None = None
        self._kernel = Kernel(
            _ADVANCE, (edge_tabu.PROGRAMS[self.kind.itemsize],), edge_tabu.advance
        )

    def workload(self, graph: PackedGraph) -> Workload:
        row_bytes = self._width * self.kind.itemsize
        return Workload(
            graph.vertex_count,
            (self._kernel,),
            extra_bytes=(graph.vertex_count + 2) * row_bytes,
            extra_walker_bytes=edge_tabu.SCRATCH_ROWS * row_bytes,
        )

    def step_cost(self, graph: PackedGraph) -> int:
        return int(100 + 0.05 * graph.vertex_count * self.kind.itemsize)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        batch = new_batch(graph, backend.walkers, seed, counts_misses=False)
        batch.counters["spare"] = 1
        longer = graph.vertex_count**2 // _SHORT_WALK_VERTICES**2
        batch.counters["spare"][1::2] = min(max(longer, 1), _LONGEST_WALK)
        backend.load(graph, batch)
        tenure = _TENURE if self.tenure is None else self.tenure
        settings = TabuSettings(tenure, 0, min(self.depth or 0, _DEEPEST))
        if self._matrix is None:
            self._matrix = self._new_matrix()
        walkers = _EdgeWalkers(backend, self._kernel, settings, backend.upload(self._matrix))
        walkers.problem, walkers.originals = self.problem, self.originals
        return walkers

    def _new_matrix(self) -> Numbers:
        edges, vertices = self.problem.edges, self.problem.vertex_count
        shape = vertices + 2, self._width * self.kind.itemsize // 8
        require_memory(8 * shape[0] * shape[1], f"the edge weights of {vertices:,} vertices")
        matrix = aligned_zeros(shape).view(self.kind)
        matrix[:vertices, :vertices] = no_edge(self.kind.itemsize)
        matrix[edges.lists.owners, edges.lists.neighbours] = edges.values
        matrix[-1, :vertices] = self.problem.vertex_weights
        return matrix


class _EdgeWalkers(Walkers):
    problem: Problem

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        set_row(batch, MEMBERS, np.isin(np.arange(graph.vertex_count), members))
        batch.counters["members"] = len(members)
        batch.counters["weight"] = self.problem.weight_of(members)
