"""Where the cooled walkers on lists run: on the CPU's threads or, for `anneal`, on GPUs."""

from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypeAlias

from cliquegpu.backends import open_backend
from cliquegpu.backends.card import CardShare
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.backends.protocol import Kernel, Workload
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.run import policy
from cliquegpu_kernels.cpu.heuristics.cooling_layout import Bytes, Launch
from cliquegpu_kernels.cuda.heuristics.anneal import DeviceSweeps, bytes_needed
from cliquegpu_kernels.threads import ThreadPool, new_barrier

Row: TypeAlias = Literal["is_member", "best"]


class ListBackend(Protocol):
    """Walkers are tuples of arrays. Their tallies are always current, and may be changed."""

    device: str
    speed: int
    """Roughly how many of the CPU's threads it is worth."""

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

    speed = policy.CARD_THREADS

    def __init__(self, cards: GpuBackend, may_pause: bool) -> None:
        """With `may_pause`, a round ends with its first launch, which is always short."""
        self.device, self._cards, self._may_pause = cards.device, cards, may_pause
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

        self._cards.on_each(advance_own)

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes:
        def fetch(card: CardShare) -> Bytes | None:
            if card in self._loaded and card.walkers.start <= index < card.walkers.stop:
                return self._loaded[card].flags(row, index - card.walkers.start)
            return None

        fetched = (one for one in self._cards.on_each(fetch) if one is not None)
        return next(fetched, getattr(walkers[index], row))

    def close(self) -> None:
        self._loaded.clear()
        self._cards.close()


def open_card(
    device: str, kernel: Kernel, lists: Lists, walkers: int, may_pause: bool
) -> GpuLists | None:
    """None if the device turns out to be the CPU. The caller closes it."""
    shared, each = bytes_needed(lists.vertex_count, len(lists.neighbours))
    workload = Workload(0, (kernel,), extra_bytes=shared, extra_walker_bytes=each)
    backend = open_backend(device, walkers, 1, workload)
    if isinstance(backend, GpuBackend):
        return GpuLists(backend, may_pause)
    backend.close()
    return None
