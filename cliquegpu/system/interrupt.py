"""Ctrl-C, SIGTERM and SIGHUP. An application that has its own signal handler keeps it."""

import contextlib
import logging
import math
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field

from cliquegpu.system.notices import EVERY_TIME

REPEAT_SECONDS = 2
TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_latest_times = deque([-math.inf] * 2, maxlen=2)  # of the signals that a search has absorbed
_is_command = ContextVar("is_command", default=False)

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def deferred_interrupt(event: threading.Event | None = None) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets, so that a search stops between rounds, its state whole."""
    interrupted = event or threading.Event()
    with _on_interrupt(interrupted.set):
        yield interrupted


def immediate_interrupt() -> contextlib.AbstractContextManager[None]:
    """Let Ctrl-C raise KeyboardInterrupt at once, even within a search."""
    return _on_interrupt(_raise_interrupt)


@contextlib.contextmanager
def termination_as_interrupt() -> Iterator[list[int]]:
    """Let SIGTERM and SIGHUP do whatever Ctrl-C does. Yields a list of those that have come."""
    handler = _Handler(_raise_interrupt)
    free = [number for number in TERMINATIONS if signal.getsignal(number) is signal.SIG_DFL]
    with _installed(dict.fromkeys(free, handler)):
        yield handler.heard


@contextlib.contextmanager
def raising_on_a_second_interrupt() -> Iterator[None]:
    """Warn if the block has absorbed a Ctrl-C. A second soon after the last one is raised instead.

    Otherwise nothing could stop a loop of searches.
    """
    began = time.monotonic()
    yield
    before, latest = _latest_times
    is_own = latest >= began and threading.current_thread() is threading.main_thread()
    if is_own and not _is_command.get():
        if latest - before <= REPEAT_SECONDS:
            raise KeyboardInterrupt
        _log.warning(
            "interrupted, so the answer is the best so far; "
            "a second Ctrl-C within %d seconds stops the program",
            REPEAT_SECONDS,
            extra=EVERY_TIME,
        )


@contextlib.contextmanager
def as_a_command() -> Iterator[None]:
    """A command ends by itself after one Ctrl-C, so a second must not cost it the answer."""
    outer = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(outer)


@dataclass
class _Handler:
    act: Callable[[], None]
    heard: list[int] = field(default_factory=list)

    def __call__(self, number: int, _: object) -> None:
        self.heard.append(number)
        _latest_times.append(time.monotonic())
        self.act()


def _raise_interrupt() -> None:
    raise KeyboardInterrupt


def _on_interrupt(act: Callable[[], None]) -> contextlib.AbstractContextManager[None]:
    handlers = {}
    for number in (signal.SIGINT, *TERMINATIONS):
        if isinstance(before := signal.getsignal(number), _Handler):
            handlers[number] = _Handler(act, before.heard)
        elif before is signal.default_int_handler:
            handlers[number] = _Handler(act)
    return _installed(handlers)


@contextlib.contextmanager
def _installed(handlers: dict[signal.Signals, _Handler]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        handlers = {}
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
