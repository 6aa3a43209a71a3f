"""k-opt local search by Katayama, Hamamoto and Narihisa, and as improved by Huynh and Nguyen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.protocol import Backend, Leader, Workload
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import Job, Outcome, State, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import INT64_MAX, check_choice, check_integer
from cliquegpu_kernels.cpu.heuristics.kls_layout import EVERYONE, POOL, RUN, KlsSettings
from cliquegpu_kernels.layout import AVAILABLE, MISSES, PackedGraph

if TYPE_CHECKING:
    from cliquegpu.backends.cpu import CpuBackend


@dataclass
class Kls:
    name: ClassVar[str] = "kls"
    traits: ClassVar[Traits] = Traits(on_gpu=False, takes_weights=False)

    variant: str = "improved"
    first_starts: int | None = None
    """Of the original search, before each improved one. By default, as many as the vertices."""
    iterations: int = 100
    """Passes without a gain that the improved search spends on each clique."""
    pool: int = 1000
    """How many equal cliques it may go on to, after each gain."""
    starts: int | None = None
    """Of each walker. By default, it starts again until a limit is met."""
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

    def run(self, job: Job) -> Outcome:
        return run_walkers(self, job)

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, family="kls")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        is_improved = self.variant == "improved"
        pool = self.pool if is_improved else 0
        batch = new_batch(graph, backend.walkers, seed, extra_rows=POOL + pool)
        batch.bits[:, :, MISSES + batch.miss_planes + EVERYONE] = batch.bits[:, :, AVAILABLE]
        backend.load(graph, batch)
        first_starts = (self.first_starts or graph.vertex_count) if is_improved else 0
        settings = KlsSettings(
            first_starts, self.iterations, pool, self.starts or INT64_MAX, self.degree == "graph"
        )
        return _KlsSchedule(backend, settings)


class _KlsSchedule(Schedule):
    """A walker that has made its starts sits out the later turns."""

    def __init__(self, backend: Backend, settings: KlsSettings) -> None:
        super().__init__(backend)
        self._settings, self._runs = settings, np.zeros(backend.walkers, RUN)

    def advance(self, turns: int, steps_left: int) -> None:
        chosen = self._active()[:steps_left]
        turns = min(turns, steps_left // len(chosen))
        cast("CpuBackend", self.backend).advance_kls(
            chosen, self._runs, self._settings, turns, self.goal
        )
        steps = self.backend.state().counters["steps"]
        self.turns, self.steps = int(steps.max()), int(steps.sum())
        self.is_finished = not len(self._active())

    def would_split_turn(self, step_limit: int) -> bool:
        return 0 < step_limit - self.steps < len(self._active())

    def snapshot(self) -> State:
        return super().snapshot() | {"runs": {name: self._runs[name] for name in RUN.names or ()}}

    def restore(self, state: State) -> None:
        super().restore(state)
        for name, values in state["runs"].items():
            self._runs[name] = values
        self.is_finished = not len(self._active())

    def steps_until(self, leader: Leader) -> int:
        turns = leader.step - (np.arange(self.backend.walkers) > leader.walker)
        return int(np.minimum(self.backend.state().counters["steps"], turns).sum())

    def _active(self) -> NDArray[np.int64]:
        return np.flatnonzero(self._runs["starts"] < self._settings.starts)
