"""Where the cooled walkers on lists run: on the CPU's threads or, for `anneal`, on GPUs."""

import time
from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeAlias

from cliquegpu.backends import open_gpus
from cliquegpu.backends.card import CardShare
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.protocol import Workload
from cliquegpu.run import policy
from cliquegpu_kernels.cpu.heuristics.cooling_layout import EFFORT, Bytes, Launch
from cliquegpu_kernels.cuda.heuristics.anneal import DeviceSweeps
from cliquegpu_kernels.threads import ThreadPool, new_barrier

Row: TypeAlias = Literal["is_member", "best"]


class ListBackend(Protocol):
    """Walkers are tuples of arrays. Their tallies are always current, and may be changed."""

    device: str
    speed: int
    """How many of the CPU's threads it is worth. For a GPU, by its latest round."""

    def threads_for(self, walkers: int, vertices: int) -> int:
        """How many will share each walker, which needs arrays for each of them."""

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        """Each takes its `steps`, as far as the effort allows. The first call loads them."""

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes: ...

    def close(self) -> None: ...


class CpuLists:
    device = "cpu"

    def __init__(self, threads: int) -> None:
        self.speed, self._pool = threads, ThreadPool(threads - 1)

    def threads_for(self, walkers: int, vertices: int) -> int:
        self.speed = 1 + self._pool.start_all()
        return max(self.speed // walkers, 1) if vertices >= policy.VERTICES_TO_SHARE else 1

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        tasks = []
        for walker, share in zip(walkers, steps, strict=True):
            threads, barrier = range(launch.threads * bool(share)), new_barrier()
            tasks += [(walker, launch._replace(thread=at, steps=share), barrier) for at in threads]
        function = kernel.compiled_for(*tasks[0])
        if self.speed == 1:
            for task in tasks:
                function(*task)
        else:
            self._pool.run_all(lambda task: function(*task), tasks, [task[2] for task in tasks])

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes:
        flags: Bytes = getattr(walkers[index], row)
        return flags if flags.ndim == 1 else flags[0]  # the threads' copies are equal

    def close(self) -> None:
        self._pool.shutdown()


class GpuLists:
    """A walker stays on one card."""

    def __init__(self, device: str, workload: Workload, walkers: int, may_pause: bool) -> None:
        """With `may_pause`, a round ends with its first launch, which is always short."""
        self._cards, self._may_pause = open_gpus(device, walkers, workload), may_pause
        self.device, self.speed = self._cards.device, 1
        self._loaded: dict[CardShare, DeviceSweeps] = {}

    def threads_for(self, walkers: int, vertices: int) -> int:
        return 1

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        def advance_own(card: CardShare) -> None:
            if card not in self._loaded:
                self._loaded[card] = DeviceSweeps(card.gpu, walkers[card.walkers])
            own = steps[card.walkers]
            self._loaded[card].advance(own, launch.effort, launch.temperature, self._may_pause)

        rate = effort_rate(walkers, lambda: self._cards.on_each(advance_own))
        self.speed = max(round(rate / policy.SECOND), 1)

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes:
        def fetch(card: CardShare) -> Bytes | None:
            if card in self._loaded and card.walkers.start <= index < card.walkers.stop:
                return self._loaded[card].flags(row, index - card.walkers.start)
            return None

        fetched = (one for one in self._cards.on_each(fetch) if one is not None)
        return next(fetched, getattr(walkers[index], row))

    def unload(self) -> None:
        """The next round loads its walkers afresh."""
        self._loaded.clear()

    def close(self) -> None:
        self.unload()
        self._cards.close()


def effort_rate(walkers: Sequence[Any], advance: Callable[[], object]) -> float:
    """The effort that the walkers spend in a second, while that function advances them."""
    before, started = sum(int(one.tally[EFFORT]) for one in walkers), time.perf_counter()
    advance()
    seconds = time.perf_counter() - started
    return (sum(int(one.tally[EFFORT]) for one in walkers) - before) / seconds
