"""Where the labels and the entries of a table would be, if it is a matrix."""

import dataclasses
import re
from collections.abc import Hashable, Sequence

import numpy as np

from cliquegpu.inputs.source import MAX_TITLE_LINES, quote
from cliquegpu.inputs.spelling import as_text, exact_value, is_number
from cliquegpu.inputs.tables.table import RowTable, Table


@dataclasses.dataclass
class Layout:
    table: Table
    """It has a row for each vertex."""
    left: int
    """The place of the first column of entries."""
    row_labels: list[Hashable] | None
    column_labels: list[Hashable] | None
    titles: int = 0

    def __post_init__(self) -> None:
        self.labels = self.row_labels or self.column_labels
        """By the rows."""
        self.places = [*range(self.table.height)]
        """For each row, the column of its vertex."""
        self.shifts: list[int] = []
        """For each row of a triangle, the column of its first entry."""
        self.has_distinct_rows = _are_distinct(self.row_labels)
        self.fault = self._match_labels() or self._measure()
        """Why it is no whole matrix."""

    def _match_labels(self) -> str | None:
        """By their text or, if one side only counts, by their order."""
        rows, columns = self.row_labels, self.column_labels
        if not (self.has_distinct_rows and _are_distinct(columns)):
            return "as a matrix, its labels are repeated or missing"
        if not (rows and columns):
            return None
        texts, heads = [*map(as_text, rows)], [*map(as_text, columns)]
        places = _places(texts, heads)
        if -1 in places and count_up(texts):
            self.labels = columns
            return None
        if -1 in places:
            places = _places([*map(_as_r_would, texts)], [*map(_as_r_would, heads)])
        if max(places) < 0 and count_up([re.sub("(?i)^(V|X|column_)", "", head) for head in heads]):
            return None
        self.places = places
        for row in (row for row, place in enumerate(places) if place < 0):
            return f"{self.table.row_name(row)}: the row {quote(texts[row])} has no column"
        return None if _are_distinct(places) else "as a matrix, its labels are too much alike"

    def _measure(self) -> str | None:
        table, size = self.table, self.table.height
        columns = table.width - self.left if self.column_labels is None else len(self.column_labels)
        if isinstance(table, RowTable) and (columns == size or not self.column_labels):
            is_short = table.rows.lengths < self.left + size
            if (is_short.any() or not self.column_labels) and self._is_triangle(table):
                return None
            for row in np.flatnonzero(is_short)[:1].tolist() if columns == size else ():
                found = table.rows.lengths[row] - self.left
                return f"{table.row_name(row)}: expected {size} entries, found {found}"
        if columns == size >= table.width - self.left:
            return None
        columns = max(columns, table.width - self.left)
        return f"as a matrix, it has {size} rows and {columns} columns; it may be cut off"

    def _is_triangle(self, table: RowTable) -> bool:
        lengths, size = (table.filled_lengths() - self.left).tolist(), table.height
        for lacks_diagonal in (0, 1) if size > 1 else ():
            if lengths == [place + 1 - lacks_diagonal for place in self.places]:
                self.shifts = [0] * size
            elif lengths == [size - place - lacks_diagonal for place in self.places]:
                self.shifts = [place + lacks_diagonal for place in self.places]
        return bool(self.shifts)


def layout_of(table: Table) -> Layout:
    return _of_rows(table) if isinstance(table, RowTable) else _of_columns(table)


def count_up(labels: Sequence[Hashable]) -> bool:
    texts = [*map(as_text, labels)]
    return any(texts == [str(at) for at in range(low, low + len(texts))] for low in (0, 1))


def _of_rows(whole: RowTable) -> Layout:
    """Words are labels, and so is a row or a column of numbers that the square has no room for."""
    titles = 0
    while titles < MAX_TITLE_LINES and _is_title(whole, titles):
        titles += 1
    table = whole[titles:]
    first, below = table.row(0), table.column(0)[1:]
    has_corner = (not first[0] and _are_distinct(first[1:])) or (
        exact_value(first[0]) is None and below.is_numeric
    )
    has_header = has_corner or any(exact_value(cell) is None for cell in first[1:])
    if len(first) == table.height - 1 > 1 and table.rows.lengths[1:].min() >= len(first):
        has_header = True
    body = table[int(has_header) :]
    if body.width == body.height + 1 > 3 and has_header and _ends_in_names(body):
        return _with_labels_last(body, [*first], titles)
    has_corner = has_header and (len(first) > body.height or not first[0])
    has_labels = has_corner or body.width > body.height or body.column(0).kind == "text"
    body.header = [*first] if has_header and has_corner == has_labels else None
    rows: list[Hashable] = [text.removesuffix(":") for text in body.column(0).texts()]
    columns: list[Hashable] = [*first[has_corner:]]
    return Layout(
        body, int(has_labels), rows if has_labels else None, columns if has_header else None, titles
    )


def _is_title(table: RowTable, at: int) -> bool:
    """It has words or counts, and is neither as long as a row, nor the tip of a triangle."""
    if (size := table.height - at - 1) < 3:
        return False
    row = table.row(at)
    if row == [str(size)] or len(table.row(at + 1)) == len(row) + 1:
        return row == [str(size)]
    return abs(len(row) - size) > 1 and (len(row) < 3 or not any(map(is_number, row)))


def _of_columns(table: Table) -> Layout:
    header, size = table.header, table.height
    index = [*range(size)] if table.index is None and header is not None else table.index
    if table.width != size + 1 or not count_up(index or ()):
        return Layout(table, 0, index, header)
    if table.headings[size].startswith("__index") or table.column(size).kind == "text":
        return _with_labels_last(table, header)  # where Parquet has the index of pandas
    return Layout(table, 1, table.column(0).objects(), header and header[1:])


def _ends_in_names(table: Table) -> bool:
    return table.column(0).kind != "text" and table.column(table.width - 1).kind == "text"


def _with_labels_last(table: Table, header: list[Hashable] | None, titles: int = 0) -> Layout:
    entries = Table(table.origin, [*map(table.column, range(table.height))])
    labels = table.column(table.height).objects()
    return Layout(entries, 0, labels, header and header[: table.height], titles)


def _are_distinct(labels: Sequence[Hashable] | None) -> bool:
    try:
        return len({*(labels or ())} - {""}) == len(labels or ())
    except TypeError:
        return False


def _places(rows: list[str], columns: list[str]) -> list[int]:
    places = {name: at for at, name in enumerate(columns)}
    return [places.get(name, -1) for name in rows]


def _as_r_would(name: str) -> str:
    """R's make.names changes the names of columns, but not those of rows. So may capitals."""
    name = re.sub(r"[^\w.]", ".", re.sub(r"^[Xx](?=[\W\d_])|(?<=\d)\.0$", "", name))
    return name.removesuffix(".").casefold()
