"""Turns text into a table."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.inputs.fields import Fields
from cliquegpu.inputs.source import Source, quote, with_spaces
from cliquegpu.inputs.spelling import NO_NAME, is_number
from cliquegpu.inputs.tables.cells import EMPTY, LENGTH_BITS, Cells
from cliquegpu.inputs.tables.table import Origin, Rows, RowTable
from cliquegpu.system.machine import require_memory

_DELIMITERS = "\t;,|"
_PARTED_BY_BLANKS = re.compile(r"\d+ +\d+(\s|$)|[^\s,;|]+ +[^\s,;|]+ +-?\d+,\d+$")
_ATTRIBUTES = re.compile(
    r"(?=.*\}\s*$)(.*?[ \t,;|])(\{(?:\}|['\"].*\}))\s*$"
)  # as NetworkX ends a line
_COMMENT = re.compile(r"[#%]([ \t#%].*)?|// .*|sep=.*|```.*|(?=.*[-:]-)[-=+|: \t]+")
_MAY_HAVE_COMMENTS = re.compile(r"(?m)^[ \t]*(?:[#%]|// |sep=|```|[-=+|: \t]{2,}$)")
_QUOTED_NO_NAME = re.compile(f'"({"|".join(map(re.escape, NO_NAME))})"')
_SAMPLED_LINES = 200
_CELL_BYTES = 16
_MOST_LINES_IN_A_CELL = 200
# UTF-8 has no such bytes, so they can part cells that hold any character.
_CELL_END, _ROW_END = b"\xfe", b"\xff"


def text_table(source: Source, has_lists: bool = False) -> RowTable:
    """With `has_lists`, rows may be a name alone, so any tab is the delimiter."""
    return _Splitter(source, has_lists).table()


class _Splitter:
    """A run of plain lines is split at once. Quotes and comments send it through `csv` first."""

    def __init__(self, source: Source, has_lists: bool) -> None:
        self._source, self._texts = source, _with_a_short_start(source.texts())
        lines = source.sample.text.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES]
        lines = [line for line in lines if line.strip() and not _COMMENT.fullmatch(line.strip())]
        unmarked = [line for line in lines if line.lstrip()[0] not in "#%"]
        self._delimiter = delimiter = _delimiter(unmarked or lines, has_lists)
        is_sif = "sif" in (source.choices.format, source.suffix[1:])
        if is_sif and delimiter != "\t" and any(" " in line.strip() for line in lines):
            self._delimiter = delimiter = None  # its names may hold commas
        quotes_names = 10 * sum('"' in line for line in unmarked) > 9 * len(unmarked)
        self._origin = Origin(source.name, True, delimiter, quotes_names=quotes_names)
        self._sample = [[cell.strip() for cell in line.split(delimiter)] for line in lines]
        self._usual_length = (Counter(map(len, self._sample)).most_common(1) or [(0, 0)])[0][0]
        self._has_tags = 2 * len(unmarked) + 1 < len(lines) or any(
            re.match(r"[#%]\w", cell) for row in self._sample for cell in row[1:2]
        )
        self._text, self._cell_count = bytearray(), 0
        self._blocks: list[tuple[NDArray[Any], ...]] = [(np.zeros(0, np.int8),) * 3]
        self._has_rows = self._has_noted_comment = False

    def table(self) -> RowTable:
        for first, text in self._texts:
            if text.isspace():
                continue
            if self._is_plain(text):
                chunk = text.encode(errors="replace") if self._delimiter else with_spaces(text)
                chunk = chunk.replace(b" {}\n", b"\n") if b"{" in chunk else chunk
                fields = Fields(chunk, self._delimiter.encode() if self._delimiter else None)
                self._add(chunk, fields, first + np.arange(len(fields.counts)))
            elif rows := [*self._rows(first, text)]:
                joined = "".join("\udcfe".join(cells) + "\udcff" for _, cells in rows)
                chunk = joined.encode(errors="surrogateescape")
                lines = np.array([line for line, _ in rows])
                self._add(chunk, Fields(chunk, _CELL_END, _ROW_END), lines)
        codes, lengths, lines = map(np.concatenate, zip(*self._blocks, strict=True))
        self._blocks.clear()
        return RowTable(self._origin, Rows(Cells(codes, self._text), lengths, lines))

    def _is_plain(self, text: str) -> bool:
        if '"' in text or ("'" in text and "{'" in text):
            return False
        has_marks = any(mark in text for mark in "#%/=`") or ("-" in text and "--" in text)
        return not (has_marks and _MAY_HAVE_COMMENTS.search(text))

    def _add(self, chunk: bytes, fields: Fields, lines: NDArray[np.int64]) -> None:
        codes, lengths = fields.as_plain_integers(), fields.counts
        if len(words := np.flatnonzero(codes < 0)):
            sizes = fields.lengths[words]
            starts = len(self._text) + fields.ends[words] - sizes
            codes[words] = np.where(sizes > 0, ~(starts << LENGTH_BITS | sizes), EMPTY)
            self._text += chunk
        is_row = lengths > 0
        if self._delimiter and len(words):
            is_row = np.logical_or.reduceat(codes != EMPTY, fields.firsts)
        if not is_row.all():
            codes, lengths, lines = codes[is_row.repeat(lengths)], lengths[is_row], lines[is_row]
        if not len(words) and codes.max(initial=0) < 2**31:
            codes = codes.astype(np.int32)
        self._blocks.append((codes, lengths.astype(np.int32), lines.astype(np.int32)))
        self._has_rows |= bool(len(lines))
        self._cell_count += len(codes)
        if not len(self._blocks) % 64:
            cells = self._cell_count
            require_memory(_CELL_BYTES * cells, f"{self._source.name}: {cells:,} cells")

    def _rows(self, first: int, text: str) -> Iterator[tuple[int, list[str]]]:
        """It takes further runs of lines while a quote is open."""
        row: list[tuple[int, str]] = []
        delimiter = self._delimiter or " "

        def lines(first: int, text: str) -> Iterator[str]:
            while text:
                self._origin.quoted.update(_QUOTED_NO_NAME.findall(text))
                for number, line in enumerate(text[:-1].split("\n"), first):
                    if row or (line.strip() and not self._is_comment(number, line.strip())):
                        row.append((number, line))
                        yield self._for_csv(line) + "\n"
                first, text = next(self._texts, (0, "")) if row else (0, "")
            if row:
                raise self._source.error(row[0][0], "a quotation mark is never closed")

        try:
            for cells in csv.reader(lines(first, text), delimiter=delimiter, skipinitialspace=True):
                if row[1:]:
                    self._check_stray_quotes(row)
                if any(map(str.strip, cells)):
                    self._has_rows = True
                    yield row[0][0], cells
                row.clear()
        except csv.Error as error:
            raise self._source.error(row[0][0], f"a quotation mark is stray ({error})") from None

    def _for_csv(self, line: str) -> str:
        if "{" in line and (found := _ATTRIBUTES.match(line)):
            attributes = found[2].replace('"', '""')
            line = f'{found[1]}"{attributes}"'
        return line if self._delimiter else line.replace("\t", " ").strip()

    def _check_stray_quotes(self, lines: list[tuple[int, str]]) -> None:
        """Many programs write tables without quoting. Two inch marks would then swallow rows."""
        shortest = min(len(line.split(self._delimiter)) for _, line in lines)
        if shortest >= self._usual_length > 1 or len(lines) > _MOST_LINES_IN_A_CELL:
            cause = f"the lines up to {lines[-1][0]} could be rows, or one cell in quotes"
            way_out = "if they are rows, remove the quotation mark"
            raise self._source.error(lines[0][0], f"{cause}; {way_out}")

    def _is_comment(self, number: int, line: str) -> bool:
        if line[0] not in "#%":
            return line[0] in "/s`-=+|:" and _COMMENT.fullmatch(line) is not None
        cells = [cell.strip(' "') for cell in line[1:].split(self._delimiter)]
        if not _COMMENT.fullmatch(line) and not self._is_no_row(number, line, cells):
            return False
        if not self._has_rows:
            self._origin.comment_above = cells
        elif not self._has_noted_comment:
            self._has_noted_comment = True
            self._source.note(f"line {number}: dropped {quote(line)} as a comment")
        return True

    def _is_no_row(self, number: int, line: str, cells: list[str]) -> bool:
        """Of a line like #tag,Ann. A spreadsheet's #N/A, or a hashtag among others, is a name."""
        if all(is_number(cell) for cell in cells if cell):
            return True
        if line[0] + cells[0] in NO_NAME or (self._has_tags and len(cells) >= self._usual_length):
            return False
        if len(cells) != self._usual_length:
            return True
        names = Counter(cell for row in self._sample for cell in row)
        if not self._has_rows and all(names[cell] < 2 for cell in cells[1:2]):
            return True
        way_out = f"put a space after the {line[0]} of a comment, or quotes around a name"
        raise self._source.error(number, f"{quote(line)} could be a comment or a row; {way_out}")


def _delimiter(lines: list[str], has_lists: bool) -> str | None:
    """The mark that most lines have, or None for blanks. A title or a lone name may lack it."""
    lines = [found[1][:-1] if (found := _ATTRIBUTES.match(one)) else one for one in lines]
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines]
    tabs = sum("\t" in line.strip() for line in lines)
    is_stray = tabs == 1 and len(lines) > 2 and all("," in line for line in lines)
    if has_lists and tabs and not is_stray:
        return "\t"
    lines = [line for line in lines if re.search(r"[ \t;,|]", line)]
    parted = [line for line in lines if not _PARTED_BY_BLANKS.match(line)]
    counts = {mark: sum(mark in line for line in parted) for mark in _DELIMITERS}
    delimiter = max(counts, key=counts.__getitem__)
    is_mixed = delimiter == "\t" and len(parted) < len(lines)
    return delimiter if 2 * counts[delimiter] >= max(len(lines), 1) and not is_mixed else None


def _with_a_short_start(texts: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """So that comments at the top do not send a long run the slow way."""
    for first, text in texts:
        start = text[:2000] if first == 1 else ""
        last_mark = max(start.rfind(mark) for mark in '#%"')
        if last_mark >= 0 and (cut := text.find("\n", last_mark) + 1) < len(text):
            yield first, text[:cut]
            first, text = first + text.count("\n", 0, cut), text[cut:]
        yield first, text
