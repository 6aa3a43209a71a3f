"""k-opt local search by Katayama, Hamamoto and Narihisa, and as improved by Huynh and Nguyen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Leader
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import FINISHED
from cliquegpu.system.errors import (
    INT64_MAX,
    check_choice,
    check_integer,
)
from cliquegpu_kernels.cpu.heuristics.kls_layout import EVERYONE, PASS_BEST, POOL, RUN, KlsSettings
from cliquegpu_kernels.layout import AVAILABLE, MEMBERS, MISSES, SWAPPED_IN, Batch, PackedGraph

_KERNEL = Kernel(CpuKernel("heuristics.kls", "advance_kls"))


@dataclass
class Kls(Heuristic):
    name = "kls"
    on_gpu = takes_weights = False

    variant: str = "improved"
    first_starts: int | None = None
    """Starts of the original search before each improved one. By default, one for each vertex."""
    iterations: int = 100
    """Passes without a gain that the improved search spends on each clique."""
    pool: int = 1000
    """How many equal cliques it may go on to, after each gain."""
    starts: int | None = None
    """How often each walker starts. By default, it starts again until a limit is met."""
    degree: str = "candidates"
    """Where the improved search measures a candidate's degree: among these, or in the graph."""

    def __post_init__(self) -> None:
        self.variant = check_choice("variant", self.variant, ("improved", "original"))
        self.degree = check_choice("degree", self.degree, ("candidates", "graph"))
        if self.first_starts is not None:
            self.first_starts = check_integer("first_starts", self.first_starts, 1)
        self.iterations = check_integer("iterations", self.iterations, 1)
        self.pool = check_integer("pool", self.pool, 0, 100_000)
        self.starts = None if self.starts is None else check_integer("starts", self.starts, 1)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        is_improved = self.variant == "improved"
        pool = self.pool if is_improved else 0
        batch = new_batch(graph, backend.walkers, seed, extra_rows=POOL + pool)
        batch.bits[:, :, MISSES + batch.miss_planes + EVERYONE] = batch.bits[:, :, AVAILABLE]
        backend.load(graph, batch)
        first_starts = (self.first_starts or graph.vertex_count) if is_improved else 0
        settings = KlsSettings(
            first_starts, self.iterations, pool, self.starts or INT64_MAX, self.degree == "graph"
        )
        return _KlsWalkers(backend, settings)


class _KlsWalkers(Walkers):
    """A walker that has made its starts sits out the later turns."""

    def __init__(self, backend: Backend, settings: KlsSettings) -> None:
        super().__init__(backend, _KERNEL)
        self._settings, self._runs = settings, np.zeros(backend.walkers, RUN)
        self._find_active()

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        """A clique that cannot grow begins a pass."""
        super().place(batch, graph, members)
        if not batch.counters["has_candidates"][0]:
            for row in (SWAPPED_IN, MISSES + batch.miss_planes + PASS_BEST):
                batch.bits[:, :, row] = batch.bits[:, :, MEMBERS]
            self._runs["size"] = self._runs["drops_left"] = len(members)

    def take_turns(self, turns: int, steps_left: int) -> None:
        chosen = self._active[:steps_left]
        turns = min(turns, steps_left // len(chosen))
        self.backend.advance(
            _KERNEL, len(chosen), turns, self.goal, chosen, self._runs, self._settings
        )
        steps = self.backend.state().counters["steps"]
        self.turns, self.steps = int(steps.max()), int(steps.sum())
        self._find_active()

    def steps_until(self, leader: Leader) -> int:
        turns = leader.step - (np.arange(self.backend.walkers) > leader.walker)
        return int(np.minimum(self.backend.state().counters["steps"], turns).sum())

    def snapshot(self) -> State:
        runs = schema.KLS_RUNS(**{name: self._runs[name] for name in RUN.names or ()})
        return super().snapshot() | schema.KLS(runs=runs)

    def restore(self, state: State) -> None:
        super().restore(state)
        for name, values in state["runs"].items():
            self._runs[name] = values
        self._find_active()

    def _find_active(self) -> None:
        self._active = np.flatnonzero(self._runs["starts"] < self._settings.starts)
        self.turn_steps = len(self._active)
        self.stop_reason = None if self.turn_steps else FINISHED
