"""Ctrl-C and SIGTERM. An application that has its own signal handler keeps it."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field


@contextlib.contextmanager
def deferred_interrupt(event: threading.Event | None = None) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets, so that a search stops between rounds, its state whole."""
    interrupted = event or threading.Event()
    with _on_interrupt(interrupted.set):
        yield interrupted


@contextlib.contextmanager
def insistent_interrupt() -> Iterator[None]:
    """Raise KeyboardInterrupt again if the block swallowed it, as LLVM's callbacks do."""
    interrupted = threading.Event()

    def remember_and_raise() -> None:
        interrupted.set()
        raise KeyboardInterrupt

    try:
        with _on_interrupt(remember_and_raise):
            yield
    finally:
        if interrupted.is_set():
            raise KeyboardInterrupt


@contextlib.contextmanager
def sigterm_as_interrupt() -> Iterator[threading.Event]:
    """Let SIGTERM do whatever Ctrl-C does. Yields an event that says whether one came."""
    handler = _Handler(_raise_interrupt)
    is_free = signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    with _installed({signal.SIGTERM: handler} if is_free else {}):
        yield handler.heard


@dataclass
class _Handler:
    act: Callable[[], None]
    heard: threading.Event = field(default_factory=threading.Event)

    def __call__(self, *_: object) -> None:
        self.heard.set()
        self.act()


def _raise_interrupt() -> None:
    raise KeyboardInterrupt


def _on_interrupt(act: Callable[[], None]) -> contextlib.AbstractContextManager[None]:
    handlers = {}
    for number in (signal.SIGINT, signal.SIGTERM):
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
