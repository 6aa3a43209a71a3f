"""The one place where input is opened and decoded."""

import codecs
import contextlib
import functools
import io
import itertools
import logging
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from cliquegpu.inputs.archives import DamageError, unpack
from cliquegpu.inputs.choices import Choices
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.machine import require_memory

_log = logging.getLogger(__name__)

MAX_LINE = 1 << 24
MAX_TITLE_LINES = 5
MAX_NESTING = 100
MAX_REPEATS = 1 << 22

_CHUNK_CHARACTERS = 1 << 18  # the arrays made from one chunk stay in the processor's cache
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 1 << 16, 12
_SEPARATOR = re.compile(r"(?im)^ *(?:[pe]|\d+) *([;,]) *\w")


class Sample(NamedTuple):
    """The first lines of a file."""

    text: str
    is_whole: bool


class Source:
    """Decompressed input, and the name that messages give it."""

    def __init__(
        self, name: str, raw: BinaryIO, cleanup: contextlib.ExitStack, choices: Choices
    ) -> None:
        self.name, self.choices = name, choices
        self.suffix = suffix_of(name)
        with self.unzipping("line 1"):
            self.head, self.stream, self.is_workbook = unpack(name, raw, cleanup)
        self._charset = _known_charset(choices.charset or "utf-8")
        self._unread, self._sampled = self._read_runs(), list[tuple[int, str]]()
        self._unended_line: int | None = None
        self.longest_line = MAX_LINE
        self.ends_mid_line = False
        """Set as `texts` yields a last line that has no end. That line comes on its own."""
        self.table: Any = None
        """Its rows, once they have been read to tell the format."""

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}: line {line}: {cause}")

    def note(self, message: str) -> None:
        """Of a guess, or of something that is left out."""
        _log.warning("%s: %s", self.name, message)

    def inform(self, message: str) -> None:
        _log.info("%s: %s", self.name, message)

    def note_shape(self, format_name: str) -> None:
        self.note(f"read as {format_name}; if it lists edges, pass --format edges")

    def require_text(self) -> None:
        if (at := self.sample.text.find("\0")) >= 0:
            cause = "has a NUL byte, so it is not text, or else needs --charset utf-16"
            raise self.error(self.sample.text.count("\n", 0, at) + 1, cause)

    def note_title(self, line: int, title: str) -> None:
        self.note(f"line {line}: skipped {quote(title)} as a title")

    def check_count(
        self, found: int, promised: int, things: str = "edges", may_be_half: bool = True
    ) -> None:
        """Exactly half stands for a count of both directions."""
        if found >= promised:
            return
        shortfall = f"has {found} of the {promised} {things} that it promises"
        if may_be_half and not is_short(found, promised):
            self.note(f"{shortfall}; took that for a count of both directions")
        elif self.choices.allows_cut_off:
            self.note(f"{shortfall}; read it as it is")
        else:
            raise InputError(
                f"{self.name}: {shortfall}, so it may be cut off; --allow-cut-off reads it anyway"
            )

    def note_labels(self, labels: Sequence[object]) -> None:
        if isinstance(labels, range) or not labels or not isinstance(labels[0], str):
            return
        unusual = [text for text in map(str, labels) if not text.isascii()]
        spellings: dict[str, str] = {}
        for name in unusual:
            if (other := spellings.setdefault(unicodedata.normalize("NFC", name), name)) != name:
                self.note(
                    f"the names {other[:40]!a} and {name[:40]!a} differ only in their Unicode "
                    "normal form, and are two vertices"
                )
                return

    def check_repeats(self, line: int, found: int, promised: int, vertices: int) -> None:
        if found > 2 * max(promised, vertices**2) + MAX_REPEATS:
            cause = f"by here it has {found:,} edges, though it promises {promised:,}"
            raise self.error(line, f"{cause} and has only {vertices:,} vertices")

    @contextlib.contextmanager
    def unzipping(self, place: str) -> Iterator[None]:
        """Surrounds reads, which is when damage to compressed data shows."""
        try:
            yield
        except DamageError as error:
            raise self.fault(f"{place} or later: {error}") from None
        except UnicodeError as error:
            raise self.fault(f"{place} or later: {self._charset_fault(error)}") from None

    def _charset_fault(self, error: UnicodeError) -> str:
        found = ""
        if isinstance(error, UnicodeDecodeError):
            found = f" at {error.object[max(error.start - 12, 0) : error.start + 12]!r}"
        return (
            f"is not {self.choices.charset or 'UTF-8'} text{found}; name its encoding, "
            "as in --charset cp1252, cp1251 or utf-16, or save it as UTF-8"
        )

    @property
    def decoded_head(self) -> str:
        with self.unzipping("line 1"):
            return self.head.decode(self._charset, "ignore")

    @functools.cached_property
    def sample(self) -> Sample:
        size = 0
        for line, text in self._unread:
            self._sampled.append((line, text))
            size += len(text)
            if size >= _SAMPLE_CHARACTERS and line + text.count("\n") > _SAMPLE_LINES:
                return Sample("".join(text for _, text in self._sampled), is_whole=False)
        return Sample("".join(text for _, text in self._sampled), is_whole=True)

    def pieces(self) -> Iterator[str]:
        """The text with no regard to lines, for a reader that has not taken the sample."""
        while True:
            with self.unzipping("line 1"):
                piece = self._text.read(_CHUNK_CHARACTERS)
            if not piece:
                return
            yield piece

    def preview(self) -> Iterator[tuple[int, str]]:
        """As `texts`, but what it yields stays in memory, to be read again."""
        yield from self._sampled.copy()
        for run in self._unread:
            self._sampled.append(run)
            require_memory(8 * _CHUNK_CHARACTERS * len(self._sampled), f"{self.name}: its text")
            yield run

    def texts(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first. All end in a line feed."""
        for line, text in itertools.chain(self._sampled, self._unread):
            self.ends_mid_line = line == self._unended_line
            yield line, text

    def chunks(self, separators: str = "") -> Iterator[tuple[int, bytes]]:
        """Those that are not blank, as UTF-8, with spaces for other blanks and the `separators`."""
        for line, text in self.texts():
            if not text.isspace():
                yield line, with_spaces(text, separators)

    @property
    def separator(self) -> str:
        """What a spreadsheet has put between the fields of a format that has spaces, if any."""
        found = _SEPARATOR.search(self.sample.text[:_SAMPLE_CHARACTERS])
        return found[1] if found else ""

    @functools.cached_property
    def _text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self.stream, self._charset)

    def _read_runs(self) -> Iterator[tuple[int, str]]:
        line = 1
        while True:
            with self.unzipping(f"line {line}"):
                run = self._text.read(_CHUNK_CHARACTERS)
                rest_of_line = self._text.readline(self.longest_line)
            if not run:
                return
            if line == 1 and rest_of_line:
                # Once glibc has freed a block this large, it keeps the memory of each run's arrays
                # for the next. Otherwise page faults take a third of the read.
                np.empty(1 << 24, np.uint8)
            # \x1a ends a DOS text file.
            run = (run + rest_of_line).replace("\x1a", " ").replace("\xa0", " ")
            whole, line_feed, unended = run.rpartition("\n")
            if line_feed:
                yield line, whole + line_feed if unended else run
                line += run.count("\n")
            if unended and len(rest_of_line) == self.longest_line:
                raise self.error(line, f"longer than {self.longest_line:,} characters")
            if unended.strip():
                self._unended_line = line
                yield line, unended + "\n"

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
def open_source(
    file: str | os.PathLike[str] | BinaryIO,
    choices: Choices | None = None,
) -> Iterator[Source]:
    choices = choices or Choices()
    with contextlib.ExitStack() as cleanup:
        if isinstance(file, str | os.PathLike):
            stream = cleanup.enter_context(Path(file).open("rb"))
            yield Source(os.fspath(file), stream, cleanup, choices)
        elif isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
            raise TypeError(f"expected a path or a binary stream, not {type(file).__name__}")
        else:
            yield Source(str(getattr(file, "name", "<stream>")), file, cleanup, choices)


def is_short(found: int, promised: int) -> bool:
    return found < promised != 2 * found


def suffix_of(path: str | os.PathLike[str]) -> str:
    """In lower case, and apart from those of compression."""
    suffixes = [one.lower() for one in Path(path).suffixes]
    return "".join([one for one in suffixes if one not in (".gz", ".bz2", ".xz")][-1:])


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


def with_spaces(text: str, separators: str = "") -> bytes:
    blanks = f"\t\v\f{separators}".encode()
    return text.encode(errors="replace").translate(bytes.maketrans(blanks, b" " * len(blanks)))


def _known_charset(charset: str) -> str:
    try:
        b"\0\0\0\0".decode(charset, "replace")
        name = codecs.lookup(charset).name
    except (LookupError, ValueError):
        raise OptionError(f"unknown charset {charset!r}; an example is cp1251") from None
    return "utf-8-sig" if name == "utf-8" else name
