"""The main strategy of `auto` for graphs without weights. CPU only."""

from dataclasses import dataclass

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.layout import PackedGraph, TabuSettings

_KERNEL = Kernel(CpuKernel("heuristics.two_stage", "advance_two_stage"))
_SETTINGS = TabuSettings(tenure=7, member_tenure=2, depth=20_000_000)


@dataclass
class TwoStageTabu(Heuristic):
    name = "two-stage tabu"
    on_gpu = False

    settings: TabuSettings = _SETTINGS

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = batch.counters["leaving"] = graph.vertex_count
        backend.load(graph, batch)
        return Walkers(backend, _KERNEL, self.settings)
