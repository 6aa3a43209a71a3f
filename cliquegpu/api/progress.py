"""Shows a running search: a live line on a terminal or in a notebook, and plain lines in a log."""

import contextlib
import functools
import math
import sys
import time
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Context
from typing import TypeAlias

from cliquegpu.run.result import Progress
from cliquegpu.system.clock import off_the_clock
from cliquegpu.system.notices import say, unless_standard_error_fails

Show: TypeAlias = Callable[[Progress], None]
_Describe: TypeAlias = Callable[[Progress], str]

_REDRAW_SECONDS = 0.1
_LOG_GAP_SECONDS = 0.25  # the first rounds improve many times within milliseconds
_LOG_HEARTBEAT_SECONDS = 5.0


@contextlib.contextmanager
def progress_display(is_cover: bool = False) -> Iterator[Show]:
    describe = functools.partial(_describe, "best independent set" if is_cover else "best size")
    if type(sys.stderr).__module__.startswith("ipykernel"):  # no terminal, but it heeds a return
        try:
            yield _now_and_then(describe, lambda text: _overwrite_line(f"\r{text:100}"))
        finally:
            _overwrite_line(f"\r{'':100}\r")
        return
    is_terminal = False
    with unless_standard_error_fails():
        is_terminal = sys.stderr.isatty()
    with contextlib.ExitStack() as line:
        yield _on_a_terminal(describe, line) if is_terminal else _log_lines(describe)


def _overwrite_line(text: str) -> None:
    with unless_standard_error_fails():
        print(text, end="", file=sys.stderr, flush=True)


def _describe(best: str, progress: Progress) -> str:
    parts = [f"{progress.search_seconds:.1f} s", f"{best} {progress.size}", *_details(progress)]
    return ", ".join(parts)


def _now_and_then(describe: _Describe, draw: Callable[[str], None]) -> Show:
    drawn_at = -math.inf

    def redraw(progress: Progress) -> None:
        nonlocal drawn_at
        if (now := time.monotonic()) - drawn_at >= _REDRAW_SECONDS:
            drawn_at = now
            draw(describe(progress))

    return redraw


def _on_a_terminal(describe: _Describe, line: contextlib.ExitStack) -> Show:
    """A search that is over at once shows nothing, and does not wait for Rich to load."""

    @functools.cache
    def live_line() -> Show:
        with off_the_clock():
            return line.enter_context(_live_line(describe))

    def show(progress: Progress) -> None:
        if progress.search_seconds >= _REDRAW_SECONDS:
            live_line()(progress)

    return show


@contextlib.contextmanager
def _live_line(describe: _Describe) -> Iterator[Show]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(stderr=True)
    if not console.is_interactive:
        yield _log_lines(describe)
        return
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def draw(text: str) -> None:
        with unless_standard_error_fails():  # the terminal may be gone
            live.start()
            live.update(Text(text, no_wrap=True), refresh=True)

    try:
        yield _now_and_then(describe, draw)
    finally:
        with unless_standard_error_fails():
            live.stop()


def _log_lines(describe: _Describe) -> Show:
    logged_at, logged_bounds = 0.0, None

    def log(progress: Progress) -> None:
        nonlocal logged_at, logged_bounds
        bounds = progress.weight, progress.upper_bound
        gap = _LOG_GAP_SECONDS if bounds != logged_bounds else _LOG_HEARTBEAT_SECONDS
        if progress.search_seconds - logged_at >= gap:
            logged_at, logged_bounds = progress.search_seconds, bounds
            say(describe(progress))

    return log


def _details(progress: Progress) -> list[str]:
    parts = []
    if progress.weight != progress.size:
        parts.append(f"weight {progress.weight}")
    rate = progress.steps / max(progress.search_seconds, 1e-9)
    if progress.upper_bound is not None:
        parts.append(f"upper bound {progress.upper_bound}")
    if progress.gap is not None:
        parts.append(f"gap {as_percentage(progress.gap)}")
    if progress.seconds_left is not None:
        parts.append(f"{progress.seconds_left:.1f} s left")
    if progress.steps:  # presolve takes none; it comes last, since a terminal may cut the line
        parts.append(f"{rate / 1e6:.2f} million steps/s" if rate >= 1e4 else f"{rate:,.0f} steps/s")
    return parts


def as_percentage(share: float) -> str:
    """To two digits, and rounded up, since it stands for the most that an answer may miss by."""
    percent = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{100 * share:.12g}")
    return f"{percent:f}%"
