"""The main strategy of `auto` for graphs without weights."""

from collections.abc import Sequence
from dataclasses import dataclass

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import (
    AVAILABLE,
    MEMBERS,
    MOST_UNROLLED_TILES,
    Batch,
    PackedGraph,
    TabuSettings,
    tiles_for,
)

_KERNEL = Kernel(
    CpuKernel("heuristics.two_stage", "advance_two_stage"),
    variants("heuristics/two_stage.cu", (2, 4, 6)),
    lambda batch, *arguments: batch.advance(*arguments[:-1]),  # the last only serves the CPU
)
_DEPTH = 20_000_000
_LONGEST_TENURE = 15  # twice this still fits in the rings


@dataclass
class TwoStageTabu(Heuristic):
    name = "two-stage tabu"

    settings: TabuSettings

    def workload(self, graph: PackedGraph) -> Workload:
        return Workload(graph.vertex_count, (_KERNEL,))

    def step_cost(self, graph: PackedGraph) -> int:
        return 45 + 14 * tiles_for(graph.vertex_count)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = batch.counters["leaving"] = graph.vertex_count
        backend.load(graph, batch)
        tiles = tiles_for(graph.vertex_count)
        # A tuple picks the copy of the kernel that is unrolled for its length.
        count = (0,) * tiles if tiles <= MOST_UNROLLED_TILES else tiles
        return _Walkers(backend, _KERNEL, self.settings, count)


class _Walkers(Walkers):
    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        """Here members are free to move too, and the counts lack no exchange."""
        super().place(batch, graph, members)
        batch.bits[:, :, AVAILABLE] |= batch.bits[:, :, MEMBERS]
        batch.counters["entering"] = graph.vertex_count


def settings_for(graph: PackedGraph, stretch: int = 1) -> TabuSettings:
    """The tenures act as a temperature. These are best on random graphs of the same density."""
    non_edge_share = max(float(graph.non_neighbour_counts.mean()), 1) / graph.vertex_count
    tenure = stretch * min(max(int(1.25 + 0.55 / non_edge_share), 2), _LONGEST_TENURE)
    return TabuSettings(tenure, tenure - 1, _DEPTH)
