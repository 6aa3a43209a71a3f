"""Reads the lines of an edge list, once its layout is known."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from cliquegpu.formats.fields import Fields
from cliquegpu.formats.source import MAX_LINE, Source, is_short, quote, with_spaces
from cliquegpu.formats.tables.cells import Cells, Row
from cliquegpu.formats.tables.layout import Layout, unclear_error
from cliquegpu.graph.edge_weights import as_values
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.ends import UnclearError
from cliquegpu.graph.tables.selection import NameParts, split_joined
from cliquegpu.graph.tables.spelling import Commas, exact_value, is_number

_ZEROS = {"0", *(f"0{point}{'0' * digits}" for point in ".," for digits in range(20))}
_FOOTER = re.compile(r"(?i)(grand )?(total|sum|count|mean|average)|.*(: |\d rows).*|(\S+ ){4}.*")


class EdgeLines:
    """Chunks of plain numbers are read whole, and others row by row."""

    def __init__(self, source: Source, cells: Cells, layout: Layout, rows: EdgeRows) -> None:
        self._source, self._cells, self._layout, self._rows = source, cells, layout, rows
        self._commas = Commas(cells.delimiter)

    def read(self, promised: int) -> None:
        source, rows, first_line = self._source, self._rows, self._layout.first_line
        for first, text in _with_a_short_start(source.texts()):
            if source.ends_mid_line and is_short(rows.count + 1, promised):
                break  # a cut within a line could turn one edge into another
            if first < first_line or not self._add_plain(text):
                self.add(row for row in self._cells.rows(first, text) if row[0] >= first_line)
        self._cells.finish()
        self._commas.check(source.name)

    def add(self, lines: Iterable[Row]) -> None:
        layout, rows = self._layout, self._rows
        (one, other), value, last = layout.ends, layout.value, max(layout.ends)
        widest, needs_values = layout.widest or MAX_LINE, rows.use.is_needed
        names: list[str] = []
        values: list[float] = []
        for line, row in lines if layout.joined is None else map(self._split, lines):
            is_edge = len(row) > last and row[one] and row[other]
            if not is_edge:
                self._check_lone_vertex(line, row)
            names += row[one], row[other]
            if layout.name_parts:
                self._check_name_parts(layout.name_parts, line, row)
            if len(row) == 2 and not needs_values:
                continue
            if needs_values:
                values.append(self._value(line, row) if is_edge else math.nan)
            elif value is not None and value < len(row) and row[value] in _ZEROS:
                rows.zeros += 1
            if not rows.has_more_cells:
                rows.has_more_cells = any(row[last + 1 :])
            if len(row) > widest and not all(is_number(cell) or not cell for cell in row[widest:]):
                hint = "; --columns A,B picks the two ends"
                raise self._fault(line, row, "there are more cells than before in", hint)
        rows.add_names(names, as_values(values) if needs_values else None)

    def _add_plain(self, text: str) -> bool:
        delimiter, layout, rows = self._cells.delimiter or "", self._layout, self._rows
        gap = delimiter or "\t" * (self._cells.tabs > 1)  # of two cells, one empty leaves too few
        traps = ['"', "{'", *[" "] * bool(delimiter), *([gap * 2, f"\n{gap}"] if gap else [])]
        padded = f"\n{text}"  # so that the first line begins as the others do
        if layout.name_parts or not self._cells.is_between_rows:
            return False
        if any(trap in padded for trap in traps):
            return False
        if min(layout.ends) and ("#" in text or "%" in text):  # a comment could hold numbers there
            return False
        fields = Fields(with_spaces(text.replace(" {}\n", "\n"), delimiter))
        lines = np.flatnonzero(fields.counts)
        narrowest, widest = fields.counts[lines].min(initial=1 << 30), fields.counts.max()
        if narrowest <= max(layout.ends) or widest > (layout.widest or layout.headed or widest):
            return False
        firsts = fields.firsts[lines]
        places = np.concatenate([firsts + column for column in layout.ends])
        ids = fields.as_integers(places)
        if not len(ids) or ids.min() < 0 or fields.have_leading_zeros(places):
            return False
        has_values, values = layout.value is not None and narrowest > layout.value, None
        if rows.use.is_needed:
            values = fields.as_exact_reals(firsts + (layout.value or 0)) if has_values else None
            if values is None:
                return False
        elif has_values:
            rows.zeros += fields.count_zeros(firsts + (layout.value or 0))
        rows.has_more_cells |= bool(widest > max(layout.ends) + 1)
        rows.add_ids(ids.reshape(2, -1), values)
        return True

    def _split(self, numbered: Row) -> Row:
        line, row = numbered
        if not (ends := split_joined("".join(row[self._layout.joined :][:1]), row)):
            raise self._fault(line, row, "expected 'VERTEX (KIND) VERTEX' in")
        return line, [*ends, *row]

    def _check_name_parts(self, parts: NameParts, line: int, row: list[str]) -> None:
        try:
            parts.check([row])
        except UnclearError as cause:
            raise unclear_error(self._source, line, cause) from None

    def _check_lone_vertex(self, line: int, row: list[str]) -> None:
        """Its other end must be there as an empty cell, and it must be no footer."""
        ends = self._layout.ends
        name = row[ends[0]] or row[ends[1]] if len(row) > max(ends) else ""
        if not name or _FOOTER.fullmatch(name) or (self._layout.has_ids and not is_number(name)):
            hint = "; is the file cut off?" if self._source.ends_mid_line else ""
            raise self._fault(line, row, "expected the two ends of an edge in", hint)

    def _value(self, line: int, row: list[str]) -> float:
        place, headed = self._layout.value or 0, self._layout.headed
        if len(row) <= place or (value := exact_value(cell := row[place])) is None:
            raise self._fault(line, row, f"expected a number {self._rows.use.purpose} in")
        if headed and len(row) > headed and any(row[headed:]):
            hint = "; a comma within a number needs quotes"
            raise self._fault(line, row, "there are more cells than in the header in", hint)
        self._commas.see(line, cell)
        return value

    def _fault(self, line: int, row: list[str], cause: str, hint: str = "") -> Exception:
        found = quote((self._cells.delimiter or " ").join(row))
        return self._source.error(line, f"{cause} {found}{hint}")


def _with_a_short_start(texts: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Comments and headers make their whole run take the slow way."""
    for first, text in texts:
        cut = text.find("\n", 2000) + 1 if first == 1 else 0
        if 0 < cut < len(text):
            yield first, text[:cut]
            first, text = first + text.count("\n", 0, cut), text[cut:]
        yield first, text
