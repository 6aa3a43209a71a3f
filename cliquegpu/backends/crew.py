"""How many threads should work in lockstep: only as many as get a core.

One that lacks a core holds up all the others at each barrier, for milliseconds.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import IS_LATE, ThreadPool

Item = TypeVar("Item")
Answer = TypeVar("Answer")

LATE_SECONDS = 0.05  # a launch that takes longer is asked to end at its next barrier
_JUDGED_SECONDS = 0.04  # some systems count the time of a thread in ticks of 16 ms
_SHORT_SECONDS = 0.002  # in a shorter launch, threads wait for Python rather than for a core
_FAIR_SHARE = 0.8  # of a core, for each thread on average
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 8.0  # in seconds, before more threads are tried again


class Crew:
    def __init__(self, pool: ThreadPool) -> None:
        """It has the pool's threads and the caller's, and starts with one for each core."""
        self._pool = pool
        self.most = 1 + pool.start_all()
        self.size = self._full_size = min(self.most, usable_cores()) if self.most > 1 else 1
        self._seconds = self._busy = self._present = 0.0
        self._pause, self._grows_at = _FIRST_PAUSE, 0.0

    def run(
        self, work: Callable[[Item], Answer], items: Sequence[Item], barriers: Sequence[Array]
    ) -> list[Answer]:
        """`size` may change afterwards. `barriers` are those that several threads share."""

        def timed(item: Item) -> tuple[Answer, float, float]:
            began, used = time.perf_counter(), time.thread_time()
            return work(item), time.thread_time() - used, time.perf_counter() - began

        if self.most == 1:
            return [*map(work, items)]
        began = time.perf_counter()
        with _ending_if_late(barriers):
            answers, busy, present = zip(*self._pool.run_all(timed, items, barriers), strict=True)
        seconds = time.perf_counter() - began
        self._seconds, self._present = self._seconds + seconds, self._present + sum(present)
        self._busy += sum(present if seconds < _SHORT_SECONDS else busy)
        if self._seconds >= _JUDGED_SECONDS:
            self._resize(min(len(items), self.most), self._busy / self._present)
            self._seconds = self._busy = self._present = 0.0
        return [*answers]

    def _resize(self, used: int, share: float) -> None:
        now = time.perf_counter()
        if share < _FAIR_SHARE:
            self.size = max(int(share * used), 1)
            if used > 1:
                self._grows_at = now + self._pause
                self._pause = min(4 * self._pause, _LONGEST_PAUSE)
        elif now >= self._grows_at:
            if self.size == self._full_size:
                self._pause = _FIRST_PAUSE
            self.size = min(2 * self.size, self._full_size)


@contextlib.contextmanager
def _ending_if_late(barriers: Sequence[Array]) -> Iterator[None]:
    def mark_late() -> None:
        for barrier in barriers:
            barrier[IS_LATE] = 1

    if not barriers:
        yield
        return
    (timer := threading.Timer(LATE_SECONDS, mark_late)).daemon = True
    with contextlib.suppress(RuntimeError):  # the system has no room for another thread
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
