"""Walkers on an NVIDIA GPU."""

import contextlib

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import best_of, graph_bytes, new_batch, pack_graph, walker_bytes
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Leader, Workload
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import available_memory, in_units
from cliquegpu_kernels.cpu.exact.colouring import colouring_bound
from cliquegpu_kernels.cuda.batch import FILLING_WARPS, DeviceBatch
from cliquegpu_kernels.cuda.colony import LIST_BYTES, DeviceColony
from cliquegpu_kernels.cuda.device import DeviceArray, Gpu, GpuError
from cliquegpu_kernels.cuda.programs import programs_for, walker_program
from cliquegpu_kernels.layout import Batch, Grades, PackedGraph, TabuSettings

_RESERVE_BYTES = 32 << 20  # for the kernels' code, small arrays and the allocator's rounding
_FEWEST_DEFAULT_STEPS = 10_000


class CudaBackend:
    def __init__(self, index: int, walkers: int | None, workload: Workload) -> None:
        """Raises GpuError or MemoryError, with the remedy, unless the card can do the work."""
        self.device = f"cuda:{index}"
        self._batch: DeviceBatch
        self._colony: DeviceColony | None = None
        self._grades: DeviceArray | None = None
        self._gpu = Gpu(index)
        self.multiprocessors = self._gpu.card.multiprocessors
        self.walkers = self._fit_walkers(walkers, workload)
        self._compile_and_try(workload)
        with compiling() as empty:
            colouring_bound(empty)

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._graph = graph
        self._batch = DeviceBatch(self._gpu, graph, batch)

    def found_colony(self, rows: int, powers: NDArray[np.uint32]) -> DeviceColony:
        self._colony = DeviceColony(self._gpu, self._batch, rows, powers)
        return self._colony

    def upper_bound(self) -> int:
        return colouring_bound(self._graph)

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        family, appeal = ("guided", self._colony.appeal) if self._colony else ("dls", None)
        program = walker_program(family, self._batch.vertices, penalty_delay > 1)
        self._batch.advance(program, walkers, steps, goal, penalty_delay, appeal)

    def advance_lbs(self, walkers: int, steps: int, goal: int, add_chance: int) -> None:
        program = walker_program("lbs", self._batch.vertices)
        self._batch.advance(program, walkers, steps, goal, add_chance)

    def advance_tabu(self, walkers: int, steps: int, goal: int, settings: TabuSettings) -> None:
        by_weight = self._grades is not None
        family = "weighted tabu" if by_weight else "tabu"
        program = walker_program(family, self._batch.vertices, by_weight)
        self._batch.advance(program, walkers, steps, goal, settings.in_one_word(), self._grades)

    def steer_by(self, grades: Grades) -> None:
        self._grades = self._gpu.upload(grades)

    def merge_penalties(self) -> None:
        if self._batch.has_penalties:
            self._batch.spread_penalties(*self._batch.sum_penalties())

    def sum_penalties(self) -> list[NDArray[np.uint64]]:
        """The first half of a merge with other cards."""
        return [self._gpu.download(array) for array in self._batch.sum_penalties()]

    def spread_penalties(self, sums: NDArray[np.uint64], totals: NDArray[np.uint64]) -> None:
        self._batch.spread_penalties(self._gpu.upload(sums), self._gpu.upload(totals))

    def forget_best(self) -> None:
        self._batch.forget_best()

    def leader(self, goal: int = INT64_MAX) -> Leader:
        return Leader(*self._batch.leader(goal))

    def best_clique(self, walker: int) -> list[int]:
        return best_of(self._batch.bits_of(walker))

    def state(self) -> Batch:
        return self._batch.download()

    def overwrite(self, batch: Batch) -> None:
        self._batch.overwrite(batch)

    def close(self) -> None:
        self._colony = self._grades = None
        with contextlib.suppress(AttributeError):  # nothing was loaded
            del self._batch
        with contextlib.suppress(GpuError):  # this would only hide the failure that came first
            self._gpu.reclaim_memory()

    def _fit_walkers(self, walkers: int | None, workload: Workload) -> int:
        free = self._gpu.reclaim_memory()
        vertices = workload.vertices
        fixed = graph_bytes(vertices) + (8 + 4 * workload.trail_rows) * vertices + _RESERVE_BYTES
        each = walker_bytes(vertices, workload.penalties) + 8
        each += LIST_BYTES * vertices if workload.family == "ant" else 0
        if walkers is None:
            wanted = min(FILLING_WARPS * self.multiprocessors, most_default_walkers(workload))
            share = int(free * workload.memory_share)
            room = min(share - fixed, available_memory() // 2)  # walkers start on the host
            walkers = max(1, min(wanted, room // each))
        if fixed + walkers * each > free:
            fitting = (free - fixed) // each
            raise MemoryError(
                f"{walkers:,} walkers on {workload.vertices:,} vertices would need "
                f"{in_units(fixed + walkers * each)} of memory on {self.device}, and "
                f"{in_units(free)} is free; use "
                + (f"at most {fitting:,} walkers, or the CPU" if fitting > 0 else "the CPU")
            )
        return walkers

    def _compile_and_try(self, workload: Workload) -> None:
        """Compile what the work needs, and trust the card only once it has found a triangle."""
        trial_program = walker_program("dls", 3)
        needed = programs_for(workload.family, workload.vertices, workload.penalties)
        for program in {trial_program, *needed}:
            self._gpu.compile(program)
        triangle = pack_graph(Graph(bitmatrix.empty(3)), None, complement=True)
        trial = DeviceBatch(self._gpu, triangle, new_batch(triangle, 1, 0))
        trial.advance(trial_program, walkers=1, steps=3, goal=3, setting=1)
        if Leader(*trial.leader(goal=3)) != Leader(walker=0, size=3, weight=3, step=3):
            raise GpuError("a trial run gave a wrong result; please report `cliquegpu doctor`")


def most_default_walkers(workload: Workload) -> int:
    """With a step limit spread too thin, no walker would even finish a clique."""
    return max(MIN_DEFAULT_WALKERS, (workload.steps or INT64_MAX) // _FEWEST_DEFAULT_STEPS)
