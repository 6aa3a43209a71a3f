"""The main strategy of `auto` for graphs without weights."""

from collections.abc import Sequence
from dataclasses import dataclass

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import AVAILABLE, MEMBERS, Batch, PackedGraph, TabuSettings, tiles_for

_KERNEL = Kernel(
    CpuKernel("heuristics.two_stage", "advance_two_stage"),
    variants("heuristics/two_stage.cu", (2, 4, 6)),
    lambda batch, *arguments: batch.advance(*arguments[:-1]),  # the last only serves the CPU
)
_DEPTH = 20_000_000
_LONGEST_TENURE = 15  # twice this still fits in the rings
STEPS_WORTH_A_COMPILE = 2_000_000  # a shorter search would never win back its time
MOST_UNROLLED_TILES = 8  # the gain falls from a fifth at one tile to a fifteenth here


@dataclass
class TwoStageTabu(Heuristic):
    name = "two-stage tabu"

    settings: TabuSettings
    may_unroll: bool = True

    def workload(self, graph: PackedGraph) -> Workload:
        return Workload(graph.vertex_count, (_KERNEL,))

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        batch = new_batch(graph, backend.walkers, seed)
        batch.counters["entering"] = batch.counters["leaving"] = graph.vertex_count
        backend.load(graph, batch)
        return _Walkers(backend, self.settings, tiles_for(graph.vertex_count), self.may_unroll)


class _Walkers(Walkers):
    """A long walk moves to a kernel compiled for its length of row. The steps stay the same."""

    def __init__(
        self, backend: Backend, settings: TabuSettings, tiles: int, may_unroll: bool
    ) -> None:
        super().__init__(backend, _KERNEL, settings, tiles)
        self._settings, self._tiles = settings, tiles
        self._unrolls = may_unroll and tiles <= MOST_UNROLLED_TILES

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        """Here members are free to move too, and the counts lack no exchange."""
        super().place(batch, graph, members)
        batch.bits[:, :, AVAILABLE] |= batch.bits[:, :, MEMBERS]
        batch.counters["entering"] = graph.vertex_count

    def take_turns(self, turns: int, steps_left: int) -> None:
        if self.steps >= STEPS_WORTH_A_COMPILE and self._unrolls:
            self.arguments = self._settings, (0,) * self._tiles
        super().take_turns(turns, steps_left)


def settings_for(graph: PackedGraph, stretch: int = 1) -> TabuSettings:
    """The tenures act as a temperature. These are best on random graphs of the same density."""
    non_edge_share = max(float(graph.non_neighbour_counts.mean()), 1) / graph.vertex_count
    tenure = stretch * min(max(int(1.25 + 0.55 / non_edge_share), 2), _LONGEST_TENURE)
    return TabuSettings(tenure, tenure - 1, _DEPTH)
