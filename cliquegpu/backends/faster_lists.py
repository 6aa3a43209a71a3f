"""`anneal` on the device `auto`: on the cores, until a GPU has shown that it is faster."""

import logging
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any

from cliquegpu.backends import compile_ahead, devices, warn_of_unusable_gpu
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.lists import CpuLists, GpuLists, ListBackend, Row, effort_rate
from cliquegpu.backends.protocol import Workload
from cliquegpu.system.errors import DeviceError
from cliquegpu_kernels.cpu.heuristics.cooling_layout import Bytes, Launch

GAIN_TO_MOVE = 2  # how many times as fast as the cores a GPU must anneal, to take over from them
_TRIAL_ROUNDS = 3  # each device is judged by its best; the card's first also loads the walkers

_log = logging.getLogger(__name__)


class FasterLists:
    """Walkers take the same steps on both devices, so a move changes nothing but their speed."""

    def __init__(self, threads: int, workload: Workload, may_pause: bool) -> None:
        self._workload, self._may_pause = workload, may_pause
        self._backend: ListBackend = CpuLists(threads, may_pause)
        self.device, self.speed = self._backend.device, self._backend.speed
        self._rates = deque[float](maxlen=_TRIAL_ROUNDS)
        self._compiled: Future[None] | None = None
        self._seconds, self._is_decided = 0.0, False

    def threads_for(self, walkers: int, vertices: int) -> int:
        return self._backend.threads_for(walkers, vertices)

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        started = time.perf_counter()
        self._rates.append(
            effort_rate(walkers, lambda: self._backend.advance(kernel, walkers, steps, launch))
        )
        self._seconds += time.perf_counter() - started
        if not self._is_decided and self._seconds >= devices.GPU_AFTER:
            try:
                self._compiled = self._compiled or compile_ahead("auto", self._workload.programs)
                if self._compiled.done() and len(self._rates) == _TRIAL_ROUNDS:
                    self._compiled.result()
                    self._move_if_faster(kernel, walkers, steps, launch)
            except (DeviceError, MemoryError) as error:
                self._is_decided = True
                warn_of_unusable_gpu(error)
        self.device, self.speed = self._backend.device, self._backend.speed

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes:
        return self._backend.flags_of(walkers, index, row)

    def close(self) -> None:
        self._backend.close()

    def _move_if_faster(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        """Copies of the walkers try rounds like the latest, at the same temperature."""
        self._is_decided = True
        copies = [one._replace(tally=one.tally.copy()) for one in walkers]
        with ExitStack() as closing:
            card = GpuLists("auto", self._workload, len(walkers), self._may_pause)
            closing.callback(card.close)
            rate = max(
                effort_rate(copies, lambda: card.advance(kernel, copies, steps, launch))
                for _ in range(_TRIAL_ROUNDS)
            )
            gain = rate / max(self._rates)
            _log.debug("%s anneals %.2g times as fast as the cores", card.device, gain)
            if gain >= GAIN_TO_MOVE:
                card.unload()
                closing.pop_all()
                self._backend.close()
                self._backend = card
