"""The clock of a search, which leaves out the loading of kernels, and a throttle for side jobs."""

import contextlib
import time
from collections.abc import Iterator
from contextvars import ContextVar

_START: ContextVar[float] = ContextVar("start", default=0.0)  # each thread has its own


def search_seconds() -> float:
    return time.perf_counter() - _START.get()


def set_clock(seconds: float) -> None:
    _START.set(time.perf_counter() - seconds)


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop this thread's clock for the block."""
    before = search_seconds()
    try:
        yield
    finally:
        set_clock(before)


@contextlib.contextmanager
def new_clock(seconds: float) -> Iterator[None]:
    """Count from `seconds` in the block, and then go back to any outer search's clock."""
    outer = _START.set(time.perf_counter() - seconds)
    try:
        yield
    finally:
        _START.reset(outer)


class Throttle:
    def __init__(self, interval: float, patience: float) -> None:
        """It waits for `interval` seconds, or `patience` times as long as the job last took."""
        self._interval, self._patience = interval, patience
        self._due = time.perf_counter() + interval

    @property
    def is_due(self) -> bool:
        return time.perf_counter() >= self._due

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        """Do the job in this block."""
        started = time.perf_counter()
        yield
        now = time.perf_counter()
        self._due = now + max(self._interval, self._patience * (now - started))

    def make_due(self) -> None:
        self._due = 0
