"""One GPU's part of a batch of walkers."""

import contextlib

from cliquegpu.backends.batch import blank_batch
from cliquegpu.backends.protocol import Leader, Workload
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.packed import graph_bytes, pack_graph
from cliquegpu.system.machine import available_memory, in_units
from cliquegpu_kernels.cuda.batch import FILLING_WARPS, DeviceBatch, Finding
from cliquegpu_kernels.cuda.device import DeviceArray, Gpu, Mark
from cliquegpu_kernels.cuda.installation import GpuError
from cliquegpu_kernels.cuda.programs import MOST_VERTICES
from cliquegpu_kernels.layout import MISSES

_RESERVE_BYTES = 32 << 20  # for the kernels' code, small arrays and the allocator's rounding
_SPILL_BYTES = 8 << 20  # that the driver sets aside for each multiprocessor, if a kernel spills


class CardShare:
    def __init__(self, index: int, workload: Workload) -> None:
        self.device, self.gpu, self._workload = f"cuda:{index}", Gpu(index), workload
        self.multiprocessors = self.gpu.card.multiprocessors
        self.walkers = slice(0, 0)
        self.batch: DeviceBatch
        self.arrays: list[DeviceArray] = []
        self.finding: Finding
        """The latest, with the members of this card's leader."""
        self.round_began: Mark | None = None
        vertices = workload.vertices
        if vertices > MOST_VERTICES:
            raise MemoryError(
                f"a GPU takes matrices of up to {MOST_VERTICES:,} vertices; use the CPU"
            )
        self._free, self._each = self.gpu.reclaim_memory(), workload.walker_bytes
        self._fixed = graph_bytes(vertices) + 8 * vertices + workload.extra_bytes + _RESERVE_BYTES
        programs = workload.programs
        self._fixed += self.multiprocessors * _SPILL_BYTES * any(one.spills for one in programs)
        for program in programs:
            self.gpu.compile(program)
        self._wave = FILLING_WARPS * self.multiprocessors
        if workload.kernels:
            self._wave = self.gpu.wave(programs[0], vertices)

    def default_walkers(self) -> int:
        """As many as the card runs at once, as far as they fit. They start in the host's memory."""
        share = int((self._free - self._fixed) * self._workload.memory_share)
        return max(1, min(self._wave, min(share, available_memory() // 2) // self._each))

    def prepare(self) -> None:
        """Raises GpuError or MemoryError, with the remedy, unless the card can do its work."""
        if self._workload.is_planned:
            return
        walkers, vertices = self.walkers.stop - self.walkers.start, self._workload.vertices
        if (needed := self._fixed + walkers * self._each) > self._free:
            fitting, graph = (self._free - self._fixed) // self._each, f" on {vertices:,} vertices"
            raise MemoryError(
                f"{walkers:,} walkers{graph * bool(vertices)} would need {in_units(needed)} of "
                f"memory on {self.device}, and {in_units(self._free)} is free; use "
                + (f"at most {fitting:,} walkers, or the CPU" if fitting > 0 else "the CPU")
            )
        self._try_out()
        self.gpu.reclaim_memory()

    def close(self) -> None:
        self.arrays.clear()
        with contextlib.suppress(AttributeError):  # nothing was loaded
            del self.batch
        with contextlib.suppress(GpuError):  # this would only hide the failure that came first
            self.gpu.reclaim_memory()

    def _try_out(self) -> None:
        """Trust the card only once it has picked the best of three made-up walkers."""
        batch = blank_batch(3, 1, MISSES, 0)
        batch.counters["best_weight"] = 4, 9, 6
        trial = DeviceBatch(self.gpu, pack_graph(bitmatrix.empty(0), None, False), batch)
        if Leader(*trial.leader(goal=9).leader) != Leader(walker=1, size=0, weight=9, step=0):
            raise GpuError("a trial run gave a wrong result; please report `cliquegpu doctor`")
