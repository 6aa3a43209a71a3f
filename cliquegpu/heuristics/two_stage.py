"""The main strategy of `auto` for graphs without weights. CPU only."""

from dataclasses import dataclass

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.layout import PackedGraph, TabuSettings

_KERNEL = Kernel(CpuKernel("heuristics.two_stage", "advance_two_stage"))
_DEPTH = 20_000_000
_LONGEST_TENURE = 15  # twice this still fits in the rings


@dataclass
class TwoStageTabu(Heuristic):
    name = "two-stage tabu"
    on_gpu = False

    settings: TabuSettings

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = batch.counters["leaving"] = graph.vertex_count
        backend.load(graph, batch)
        return Walkers(backend, _KERNEL, self.settings)


def settings_for(graph: PackedGraph, stretch: int = 1) -> TabuSettings:
    """The tenures act as a temperature. These are best on random graphs of the same density."""
    non_edge_share = max(float(graph.non_neighbour_counts.mean()), 1) / graph.vertex_count
    tenure = stretch * min(max(int(1.25 + 0.55 / non_edge_share), 2), _LONGEST_TENURE)
    return TabuSettings(tenure, tenure - 1, _DEPTH)
