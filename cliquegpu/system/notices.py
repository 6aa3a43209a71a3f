"""How notices reach a user whose program has not set up logging."""

import contextlib
import logging
import re
import sys
from collections import Counter

EVERY_TIME = {"is_shown_every_time": True}
"""As the `extra` of a warning that answers something the user has just done."""
_VARIANTS_SHOWN = 3
_PARTICULARS = re.compile(r"""^.*?: |'.*?'|".*?"|\d+""")  # the input's name, labels and counts


class DefaultHandler(logging.Handler):
    """Shows warnings and errors until another handler takes them.

    Of one kind of warning it shows a few variants, and then the 10th, the 100th and so on.
    """

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._counts, self._shown = Counter[str](), dict[str, set[str]]()

    def emit(self, record: logging.LogRecord) -> None:
        if self._has_company(logging.getLogger(record.name)):
            return
        message = record.getMessage()
        if record.levelno > logging.WARNING or EVERY_TIME.keys() <= vars(record).keys():
            say(message)
            return
        kind = f"{record.pathname} {record.lineno} {_PARTICULARS.sub('', message)}"
        self._counts[kind] += 1
        count, shown = self._counts[kind], self._shown.setdefault(kind, set())
        if message not in shown and len(shown) < _VARIANTS_SHOWN:
            shown.add(message)
            say(message)
        elif re.fullmatch("10+", str(count)):
            say(f"{message} ({count:,} such warnings so far)")

    def _has_company(self, logger: logging.Logger | None) -> bool:
        while logger:
            if any(one is not self for one in logger.handlers):
                return True
            logger = logger.parent if logger.propagate else None
        return False


def say(message: str) -> None:
    """A line on standard error. If that is full, closed or gone, the work goes on."""
    with unless_standard_error_fails():
        sys.stderr.write(f"cliquegpu: {printable(message)}\n")
        sys.stderr.flush()


def unless_standard_error_fails() -> contextlib.AbstractContextManager[None]:
    """A closed stream raises ValueError, and a program may have None in its place."""
    return contextlib.suppress(OSError, ValueError, AttributeError)


def printable(text: str) -> str:
    """Without any character that a terminal would obey, as a file's name may hold."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
