"""Limits how often a costly side job runs."""

import contextlib
import time
from collections.abc import Iterator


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
