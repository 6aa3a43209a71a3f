"""The clock of a search. It leaves out the time that kernels take to load and compile."""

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
