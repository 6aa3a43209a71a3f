"""The strategy for graphs with a tight colouring, such as the frb family. CPU only."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel
from cliquegpu.graph.packed import pack_subgraph
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.layout import Array, Batch, PackedGraph, tiles_for

LARGEST_CLASS = 64  # a class must fit in one word
_KERNEL = Kernel(CpuKernel("heuristics.repair", "advance_repair"))


@dataclass
class Repair(Heuristic):
    name = "repair"
    on_gpu = False

    classes: list[Array]
    """Independent sets that hold every vertex once."""

    def step_cost(self, graph: PackedGraph) -> int:
        return 130 + 25 * tiles_for(graph.vertex_count)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        order, sizes = np.concatenate(self.classes), np.array([len(one) for one in self.classes])
        graph = pack_subgraph(graph, order)
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = graph.vertex_count
        backend.load(graph, batch)
        spans = np.column_stack([sizes.cumsum() - sizes, sizes.cumsum()]).repeat(sizes, axis=0)
        return _RepairWalkers(backend, order, np.vstack([spans, [0, 0]]))


class _RepairWalkers(Walkers):
    def __init__(self, backend: Backend, order: Array, spans: Array) -> None:
        super().__init__(backend, _KERNEL, spans)
        self.originals = order

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        """They keep a vertex of every class, so they start as usual."""
