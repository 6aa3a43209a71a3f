"""The standard streams of the process, which may be closed, full or gone."""

import io
import os
import sys
from typing import TextIO


def prepare_streams() -> None:
    """A closed stream is opened the wrong way round, so that using it is an ordinary OSError.

    That also keeps its descriptor from going to a file that the command opens.
    """
    if sys.stdin is None:
        sys.stdin = os.fdopen(os.open(os.devnull, os.O_WRONLY), "r")
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")  # which nobody will miss
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be beyond the console's charset
        sys.stdout.reconfigure(errors="backslashreplace")


def discard_unwritten(stream: TextIO) -> None:
    """If a stream has failed, Python would try it again on exit, and change the status."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
