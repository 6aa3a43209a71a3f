"""Spaces out a chore."""

import contextlib
import time
from collections.abc import Iterator


class Throttle:
    def __init__(self, interval: float, patience: float) -> None:
        """It waits for `interval` seconds, or `patience` times as long as the chore last took."""
        self._interval, self._patience = interval, patience
        self._due = time.perf_counter() + interval

    @property
    def is_due(self) -> bool:
        return time.perf_counter() >= self._due

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            now = time.perf_counter()
            self._due = now + max(self._interval, self._patience * (now - started))
