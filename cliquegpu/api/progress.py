"""Shows a running search: a live line on a terminal or in a notebook, and plain lines in a log."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Context
from typing import TypeAlias

from cliquegpu.run.result import Progress

Show: TypeAlias = Callable[[Progress], None]

_REDRAW_SECONDS = 0.1
_LOG_GAP_SECONDS = 0.25  # the first rounds improve many times within milliseconds
_LOG_HEARTBEAT_SECONDS = 5.0


@contextlib.contextmanager
def progress_display() -> Iterator[Show]:
    if type(sys.stderr).__module__.startswith("ipykernel"):  # no terminal, but it heeds a return
        try:
            yield _now_and_then(
                lambda text: print(f"\r{text:100}", end="", file=sys.stderr, flush=True)
            )
        finally:
            print(f"\r{'':100}\r", end="", file=sys.stderr, flush=True)
        return
    with _live_line() if sys.stderr.isatty() else contextlib.nullcontext(log_lines()) as show:
        yield show


def _now_and_then(draw: Callable[[str], None]) -> Show:
    began, drawn_at = time.monotonic(), -math.inf

    def redraw(progress: Progress) -> None:
        nonlocal drawn_at
        if (now := time.monotonic()) - drawn_at >= _REDRAW_SECONDS:
            drawn_at = now
            draw(describe(progress, now - began))

    return redraw


@contextlib.contextmanager
def _live_line() -> Iterator[Show]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    if not console.is_interactive:
        yield log_lines()
        return
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def draw(text: str) -> None:
        live.start()
        live.update(Text(text, no_wrap=True), refresh=True)

    try:
        yield _now_and_then(draw)
    finally:
        live.stop()


def log_lines() -> Show:
    began, logged_at, logged_bounds = time.monotonic(), 0.0, None
    logged_size = 0

    def log(progress: Progress) -> None:
        nonlocal logged_at, logged_bounds, logged_size
        bounds = progress.weight, progress.upper_bound
        gap = _LOG_GAP_SECONDS if bounds != logged_bounds else _LOG_HEARTBEAT_SECONDS
        if _is_warming_up(progress) and progress.size > logged_size:
            logged_size = progress.size
            _say(describe(progress, time.monotonic() - began))
        elif progress.search_seconds - logged_at >= gap:
            logged_at, logged_bounds = progress.search_seconds, bounds
            _say(describe(progress, time.monotonic() - began))

    return log


def _is_warming_up(progress: Progress) -> bool:
    """The search's clock then stands still."""
    return progress.steps == 0 and progress.search_seconds < _LOG_GAP_SECONDS


def describe(progress: Progress, seconds_since_start: float) -> str:
    if _is_warming_up(progress):
        return f"best size {progress.size}, getting the kernels ready ({seconds_since_start:.1f} s)"
    parts = [f"{progress.search_seconds:.1f} s", f"best size {progress.size}"]
    if progress.weight != progress.size:
        parts.append(f"weight {progress.weight}")
    rate = progress.steps / max(progress.search_seconds, 1e-9)
    if progress.upper_bound is not None:
        parts.append(f"upper bound {progress.upper_bound}")
    if progress.gap is not None:
        parts.append(f"gap {as_percentage(progress.gap)}")
    if progress.steps:  # presolve takes none
        parts.append(f"{rate / 1e6:.2f} million steps/s" if rate >= 1e4 else f"{rate:,.0f} steps/s")
    if progress.seconds_left is not None:
        parts.append(f"{progress.seconds_left:.1f} s left")
    return ", ".join(parts)


def as_percentage(share: float) -> str:
    """To two digits, and rounded up, since it stands for the most that an answer may miss by."""
    percent = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{100 * share:.12g}")
    return f"{percent:f}%"


def _say(message: str) -> None:
    print(f"cliquegpu: {message}", file=sys.stderr, flush=True)
