"""Where the cooled walkers on lists run: on the CPU's threads or, for `anneal`, on GPUs."""

import functools
import time
from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol, TypeAlias

from cliquegpu.backends import open_gpus
from cliquegpu.backends.card import CardShare
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.crew import Crew
from cliquegpu.backends.protocol import Workload
from cliquegpu.run import costs
from cliquegpu_kernels.cpu.heuristics.cooling_layout import EFFORT, STEPS, Bytes, Launch
from cliquegpu_kernels.cuda.heuristics.anneal import DeviceSweeps
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import IS_LATE, ThreadPool, new_barrier

Row: TypeAlias = Literal["is_member", "best"]
VERTICES_TO_SHARE = 20_000  # on fewer, threads would wait for each other too often to share a set


class ListBackend(Protocol):
    """Walkers are tuples of arrays. Their tallies are always current, and may be changed."""

    device: str
    speed: int
    """How many of the CPU's threads it is worth. For a GPU, by its latest round."""

    def threads_for(self, walkers: int, vertices: int) -> int:
        """The most that will share each walker, which needs arrays for each of them."""

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        """Each takes its `steps`, as far as the effort allows. The first call loads them."""

    def flags_of(self, walkers: Sequence[Any], index: int, row: Row) -> Bytes: ...

    def close(self) -> None: ...


class CpuLists:
    device = "cpu"

    def __init__(self, threads: int, may_pause: bool) -> None:
        """With `may_pause`, a round that is late ends early."""
        self.speed, self._pool, self._may_pause = threads, ThreadPool(threads - 1), may_pause
        self._together: list[int] = []
        """How many threads each walker last had."""

    @functools.cached_property
    def _crew(self) -> Crew:
        return Crew(self._pool)

    def threads_for(self, walkers: int, vertices: int) -> int:
        self.speed = self._crew.size
        most = max(self._crew.most // walkers, 1) if vertices >= VERTICES_TO_SHARE else 1
        self._together = [most] * walkers
        return most

    def advance(
        self, kernel: CpuKernel, walkers: Sequence[Any], steps: Sequence[int], launch: Launch
    ) -> None:
        if self._may_pause and self._crew.size < self._crew.most:  # the round was sized for all
            effort = costs.ROUND_EFFORT * self._crew.size // len(walkers) + 1
            launch = launch._replace(effort=min(launch.effort, effort))
        ends = [
            one.tally[[STEPS, EFFORT]] + (own, launch.effort)
            for one, own in zip(walkers, steps, strict=True)
        ]
        while self._launch(kernel, walkers, ends, launch) and not self._may_pause:
            pass
        self.speed = self._crew.size

    def _launch(
        self, kernel: CpuKernel, walkers: Sequence[Any], ends: list[Array], launch: Launch
    ) -> bool:
        """Towards the steps and the effort in `ends`. Returns whether it was late."""
        threads = min(max(self._crew.size // len(walkers), 1), launch.threads)
        tasks, barriers = list[tuple[Any, Launch, Array]](), []
        for at, (walker, end) in enumerate(zip(walkers, ends, strict=True)):
            steps, effort = (end - walker.tally[[STEPS, EFFORT]]).tolist()
            if min(steps, effort) > 0:
                view, self._together[at] = walker.for_threads(threads, self._together[at]), threads
                own = Launch(0, threads, steps, effort, launch.temperature)
                barriers.append(new_barrier())
                tasks += [(view, own._replace(thread=one), barriers[-1]) for one in range(threads)]
        if tasks:
            function = kernel.load()
            self._crew.run(lambda task: function(*task), tasks, barriers if threads > 1 else [])
        return any(barrier[IS_LATE] for barrier in barriers)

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
        self.speed = max(round(rate / costs.SECOND), 1)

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
