"""Threads for kernels, for cards and for HiGHS.

The standard library's pool refuses all work once the main thread has ended, though a search on
another thread may have hours to go.
"""

import ctypes
import functools
import queue
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from typing import Any, ParamSpec, TypeVar

import numpy as np

from cliquegpu_kernels.layout import Array

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Arguments = ParamSpec("Arguments")

# The words of a barrier, past the cache line in which the first word counts the arrivals:
# the address of a function; whether the threads should end; and the barrier at which they will.
YIELD_FUNCTION, IS_LATE, LAST_BARRIER = range(16, 19)


def new_barrier() -> Array:
    """For the threads of one launch."""
    barrier = np.zeros(LAST_BARRIER + 1, np.int64)
    barrier[YIELD_FUNCTION] = _yield_address()
    return barrier


@functools.cache
def _yield_address() -> int:
    """Of the system's function that offers a thread's core to others."""
    is_windows = sys.platform == "win32"
    library = ctypes.CDLL("kernel32" if is_windows else None)
    return (
        ctypes.cast(
            library["SwitchToThread" if is_windows else "sched_yield"], ctypes.c_void_p
        ).value
        or 0
    )


class ThreadPool(Executor):
    """Threads start with the first tasks. They are daemons, so an idle one holds up no exit."""

    def __init__(self, size: int, name: str = "cliquegpu") -> None:
        self._size, self._name = size, name
        self._threads: list[threading.Thread] = []
        self._tasks = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]()
        self._lock, self._is_closed, self._cancels = threading.Lock(), False, False

    @property
    def owns_this_thread(self) -> bool:
        return threading.current_thread() in self._threads

    def submit(
        self,
        work: Callable[Arguments, Answer],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Future[Answer]:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the pool of threads is closed")
            if not self._has_a_thread():
                raise MemoryError("the system has no room for another thread")
            self._tasks.put((future := Future[Answer](), lambda: work(*arguments, **keywords)))
        return future

    def start_all(self) -> int:
        """Returns how many threads it has. Work that waits for other work must know that."""
        with self._lock:
            for _ in range(self._size):
                self._has_a_thread()
        return len(self._threads)

    def run_all(
        self, work: Callable[[Item], Answer], items: Sequence[Item], barriers: Sequence[Array] = ()
    ) -> list[Answer]:
        """The first item stays on this thread. An error is raised only when all are done.

        It then opens the `barriers` for good, or the others might wait for ever.
        """
        others: list[Future[Answer]] = []
        try:
            others += (self.submit(work, item) for item in items[1:])
            return [*map(work, items[:1]), *(other.result() for other in others)]
        except BaseException:
            for barrier in barriers:
                barrier[0] = 2**62
            wait(others)
            raise

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._is_closed, self._cancels = True, cancel_futures
            for _ in self._threads:
                self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def _has_a_thread(self) -> bool:
        if len(self._threads) < self._size:
            thread = threading.Thread(target=self._serve, name=self._name, daemon=True)
            try:
                thread.start()
                self._threads.append(thread)
            except RuntimeError:  # a limit on memory or on processes; fewer threads will do
                self._size = max(len(self._threads), 1)
        return bool(self._threads)

    def _serve(self) -> None:
        while self._run(self._tasks.get()):
            pass

    def _run(self, task: tuple[Future[Any], Callable[[], Any]] | None) -> bool:
        """A method of its own, so that an idle thread keeps no task's arrays alive."""
        if task is None:
            return False
        future, work = task
        if self._cancels:
            future.cancel()
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)
        return True
