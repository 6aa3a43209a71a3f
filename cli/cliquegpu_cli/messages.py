"""Notices, errors and exit statuses. All of it goes to standard error."""

import contextlib
import logging
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

import click

from cliquegpu_cli.streams import discard_unwritten

BAD_INPUT = 1
BAD_USAGE = 2
INTERRUPTED = 130
_SIGNALLED = 128  # plus the signal's number, as a shell reports it


def say(message: str) -> None:
    from cliquegpu.system import notices

    notices.say(message)


def fail(message: str, status: int) -> NoReturn:
    say(f"error: {message}")
    raise click.exceptions.Exit(status)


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
def reporting(terminations: Sequence[int] = (), verbose: bool = False) -> Iterator[None]:
    """Show the library's notices, and turn what users can cause into one line and a status."""
    from cliquegpu import InputError, OptionError
    from cliquegpu.system.errors import missing_package
    from cliquegpu.system.interrupt import as_a_command

    logger, handler = logging.getLogger("cliquegpu"), _NoticeHandler()
    logger.setLevel(logging.DEBUG if verbose else logging.INFO)
    logger.addHandler(handler)
    try:
        with as_a_command():
            yield
        sys.stdout.flush()
        if handler.has_failed:
            raise click.exceptions.Exit(BAD_INPUT)
    except OptionError as error:
        fail(str(error), BAD_USAGE)
    except (InputError, MemoryError) as error:
        fail(str(error) or "out of memory", BAD_INPUT)
    except ModuleNotFoundError as error:
        fail(missing_package(error) or str(error), BAD_INPUT)
    except BrokenPipeError:
        raise  # as under `| head`; Click ends quietly
    except OSError as error:
        if error.filename is None:
            discard_unwritten(sys.stdout)
        fail(f"{error.filename or 'input or output'}: {error.strerror or error}", BAD_INPUT)
    except KeyboardInterrupt:
        say("interrupted")
        raise interruption(terminations) from None
    finally:
        logger.removeHandler(handler)


def interruption(terminations: Sequence[int]) -> click.exceptions.Exit:
    return click.exceptions.Exit(_SIGNALLED + terminations[0] if terminations else INTERRUPTED)
