"""Walkers on an NVIDIA GPU."""

import contextlib
from collections.abc import Iterator

import numpy as np

from cliquegpu import bitmatrix
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Leader, Workload
from cliquegpu.backends.state import best_of, graph_bytes, new_batch, pack_graph, walker_bytes
from cliquegpu.errors import InputError
from cliquegpu.graph import Graph
from cliquegpu.machine import available_memory, in_units
from cliquegpu_kernels.cpu.colouring import colouring_bound
from cliquegpu_kernels.cuda.batch import FILLING_WARPS, DeviceBatch
from cliquegpu_kernels.cuda.device import Gpu, GpuError
from cliquegpu_kernels.cuda.programs import LEADER, MERGE, dls_program
from cliquegpu_kernels.layout import Batch, PackedGraph

_RESERVE_BYTES = 32 << 20  # for the kernels' code, small arrays and the allocator's rounding
_FEWEST_DEFAULT_STEPS = 10_000


class CudaBackend:
    def __init__(self, index: int, walkers: int | None, workload: Workload) -> None:
        """Raises InputError or MemoryError, with the remedy, unless the card can do the work."""
        self.device = f"cuda:{index}"
        self._batch: DeviceBatch
        with self._explained():
            self._gpu = Gpu(index)
            self.walkers = self._fit_walkers(walkers, workload)
            self._compile_and_try(workload)
        with compiling() as empty:
            colouring_bound(empty)

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._graph = graph
        with self._explained():
            self._batch = DeviceBatch(self._gpu, graph, batch)

    def upper_bound(self) -> int:
        return colouring_bound(self._graph)

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        with self._explained():
            self._batch.advance_dls(walkers, steps, goal, penalty_delay)

    def merge_penalties(self) -> None:
        with self._explained():
            self._batch.merge_penalties()

    def leader(self) -> Leader:
        with self._explained():
            return Leader(*self._batch.leader())

    def best_clique(self, walker: int) -> list[int]:
        with self._explained():
            return best_of(self._batch.bits_of(walker))

    def state(self) -> Batch:
        with self._explained():
            return self._batch.download()

    def close(self) -> None:
        with contextlib.suppress(AttributeError):  # nothing was loaded
            del self._batch
        with contextlib.suppress(GpuError):  # this would only hide the failure that came first
            self._gpu.reclaim_memory()

    def _fit_walkers(self, walkers: int | None, workload: Workload) -> int:
        free = self._gpu.reclaim_memory()
        fixed = graph_bytes(workload.vertices) + 8 * workload.vertices + _RESERVE_BYTES
        each = walker_bytes(workload.vertices, workload.penalties) + 8
        if walkers is None:
            wanted = FILLING_WARPS * self._gpu.card.multiprocessors
            if workload.steps is not None:  # spread too thin, no walker would even finish a clique
                enough = max(MIN_DEFAULT_WALKERS, workload.steps // _FEWEST_DEFAULT_STEPS)
                wanted = min(wanted, enough)
            room = min(free - fixed, available_memory() // 2)  # walkers start on the host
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
        programs = {dls_program(3, workload.penalties), LEADER}
        programs.add(dls_program(workload.vertices, workload.penalties))
        for program in programs | ({MERGE} if workload.penalties else set()):
            self._gpu.compile(program)
        triangle = pack_graph(Graph(bitmatrix.empty(3)), None, complement=True)
        trial = DeviceBatch(
            self._gpu, triangle, new_batch(triangle, 1, 0, penalties=workload.penalties)
        )
        trial.advance_dls(1, 3, np.iinfo(np.int64).max, 2 if workload.penalties else 1)
        if Leader(*trial.leader()) != Leader(walker=0, size=3, weight=3, step=3):
            raise GpuError("a trial run gave a wrong result; please report `cliquegpu doctor`")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except GpuError as error:
            raise InputError(f"{self.device}: {error}") from error
