"""The one place where input is opened, decompressed and decoded."""

import codecs
import contextlib
import gzip
import io
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from cliquegpu.errors import InputError

MAX_LINE = 1 << 24

_HEAD_BYTES = 64
_CHUNK_CHARACTERS = 1 << 18  # the arrays made from one chunk stay in the processor's cache
_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_ERRORS = (EOFError, zlib.error, gzip.BadGzipFile)
_BLANKS_TO_SPACES = bytes.maketrans(b"\t\v\f\x1a", b"    ")  # \x1a ends a DOS text file


class Source:
    """Decompressed input, and the name that messages give it."""

    def __init__(self, name: str, raw: BinaryIO) -> None:
        self.name = name
        self.head, self.stream = _peek(raw)
        if self.head.startswith(_GZIP_MAGIC):
            with self.unzipping("line 1"):
                self.head, self.stream = _peek(gzip.GzipFile(fileobj=self.stream))
        self.ends_mid_line = False

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}: line {line}: {cause}")

    @contextlib.contextmanager
    def unzipping(self, place: str) -> Iterator[None]:
        """Surrounds reads, which is when damage to gzip data shows."""
        try:
            yield
        except _GZIP_ERRORS as error:
            cause = "is cut off" if isinstance(error, EOFError) else f"is damaged ({error})"
            raise InputError(f"{self.name}: {place} or later: the gzip data {cause}") from None

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """Runs of whole lines, each with the number of its first.

        They are UTF-8, every line ends in a line feed, and the only other blank is the space.
        """
        text = io.TextIOWrapper(self.stream, _encoding(self.head), errors="replace")
        line = 1
        while True:
            with self.unzipping(f"line {line}"):
                run = text.read(_CHUNK_CHARACTERS)
                rest_of_line = text.readline(MAX_LINE)
            if not run:
                return
            run += rest_of_line
            if not run.endswith("\n"):
                if len(rest_of_line) == MAX_LINE:
                    raise self.error(line + run.count("\n"), f"longer than {MAX_LINE:,} characters")
                self.ends_mid_line = True
                run += "\n"
            chunk = run.replace("\N{NO-BREAK SPACE}", " ").encode().translate(_BLANKS_TO_SPACES)
            yield line, chunk
            line += chunk.count(b"\n")

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        for first, chunk in self.chunks():
            yield from split_lines(first, chunk)

    def integer(self, line: int, field: str, meaning: str) -> int:
        """Parse a whole number that is not negative."""
        if not (field.isascii() and field.isdigit()):
            raise self.error(
                line, f"{meaning} must be a whole number from 0 up, not {quote(field)}"
            )
        if len(field) > 30:
            raise self.error(line, f"{meaning} is too large: {quote(field)}")
        return int(field)

    def vertex(self, line: int, field: str, vertices: int) -> int:
        """Parse a vertex number, counted from 1."""
        vertex = self.integer(line, field, "a vertex")
        if not 1 <= vertex <= vertices:
            raise self.error(line, f"vertex {vertex} is out of range: it must be 1 to {vertices}")
        return vertex


@contextlib.contextmanager
def open_source(file: str | os.PathLike[str] | BinaryIO) -> Iterator[Source]:
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as stream:
            yield Source(os.fspath(file), stream)
    elif isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
        raise TypeError(f"expected a path or a binary stream, not {type(file).__name__}")
    else:
        yield Source(str(getattr(file, "name", "<stream>")), file)


def split_lines(first: int, text: bytes) -> Iterator[tuple[int, list[str]]]:
    """The fields of each line that has any, with its number."""
    for number, line in enumerate(io.BytesIO(text), first):
        if fields := line.decode(errors="replace").split():
            yield number, fields


def is_comment(first_field: str) -> bool:
    return first_field[0] in "cC#%"


def quote(text: str) -> str:
    """A short, printable form of something from a file."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) > 1 and 0 in head[:2]:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"  # other code pages differ only in comments


def _peek(stream: Any) -> tuple[bytes, BinaryIO]:
    """The first bytes, and a stream that still has them. Pipes can neither seek nor peek far."""
    head = b""
    while len(head) < _HEAD_BYTES and (more := stream.read(_HEAD_BYTES - len(head))):
        head += more
    return head, io.BufferedReader(_Rejoined(head, stream))


class _Rejoined(io.RawIOBase):
    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
