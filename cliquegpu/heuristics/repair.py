"""The strategy for graphs with a tight colouring, such as the frb family. CPU only."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from cliquegpu.backends.batch import new_batch, pack_subgraph
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu_kernels.cpu.exact.stack import Array
from cliquegpu_kernels.layout import PackedGraph

LARGEST_CLASS = 64


@dataclass
class Repair:
    classes: list[Array]
    """Independent sets that hold every vertex once."""

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, family="repair")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        order, sizes = np.concatenate(self.classes), np.array([len(one) for one in self.classes])
        graph = pack_subgraph(graph, order)
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = graph.vertex_count
        backend.load(graph, batch)
        spans = np.column_stack([sizes.cumsum() - sizes, sizes.cumsum()]).repeat(sizes, axis=0)
        return _RepairSchedule(backend, order, np.vstack([spans, [0, 0]]))


class _RepairSchedule(Schedule):
    def __init__(self, backend: Backend, order: Array, spans: Array) -> None:
        super().__init__(backend)
        self._order, self._spans = order, spans

    def advance(self, turns: int, steps_left: int) -> None:
        walkers, steps = self.take_turns(turns, steps_left)
        cast(CpuBackend, self.backend).advance_repair(walkers, steps, self.goal, self._spans)

    def best_clique(self) -> list[int]:
        return sorted(self._order[super().best_clique()].tolist())
