"""Notices, errors and exit statuses. All of it goes to standard error."""

import contextlib
import logging
import os
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn

import typer

BAD_INPUT = 1
BAD_USAGE = 2
INTERRUPTED = 130
TERMINATED = 143


def say(message: str) -> None:
    print(f"cliquegpu: {message}", file=sys.stderr, flush=True)


def fail(message: str, status: int) -> NoReturn:
    say(f"error: {message}")
    raise typer.Exit(status)


class _NoticeHandler(logging.Handler):
    """Says each notice once, however many runs repeat it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()
        self.has_failed = False

    def emit(self, record: logging.LogRecord) -> None:
        if (notice := record.getMessage()) not in self._said:
            self._said.add(notice)
            self.has_failed |= record.levelno >= logging.ERROR
            say(f"error: {notice}" if record.levelno >= logging.ERROR else notice)


@contextlib.contextmanager
def reporting(terminated: threading.Event | None = None, verbose: bool = False) -> Iterator[None]:
    """Show the library's notices, and turn what users can cause into one line and a status."""
    from cliquegpu import InputError, OptionError
    from cliquegpu.system.errors import missing_package

    logger, handler = logging.getLogger("cliquegpu"), _NoticeHandler()
    logger.setLevel(logging.DEBUG if verbose else logging.INFO)
    logger.addHandler(handler)
    try:
        yield
        sys.stdout.flush()
        if handler.has_failed:
            raise typer.Exit(BAD_INPUT)
    except OptionError as error:
        fail(str(error), BAD_USAGE)
    except (InputError, MemoryError) as error:
        fail(str(error) or "out of memory", BAD_INPUT)
    except ModuleNotFoundError as error:
        fail(missing_package(error) or str(error), BAD_INPUT)
    except BrokenPipeError:
        raise  # as under `| head`; Typer ends quietly
    except OSError as error:
        if error.filename is None:
            _discard_output()
        fail(f"{error.filename or 'input or output'}: {error.strerror or error}", BAD_INPUT)
    except KeyboardInterrupt:
        say("interrupted")
        raise interruption(terminated) from None
    finally:
        logger.removeHandler(handler)


def interruption(terminated: threading.Event | None) -> typer.Exit:
    return typer.Exit(TERMINATED if terminated and terminated.is_set() else INTERRUPTED)


def _discard_output() -> None:
    """If standard output is what failed, Python would try it again on exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
