"""The one table that edges, matrices, points, weights, vertices and sets are read from."""

import copy
import dataclasses
import functools
import itertools
import logging
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cliquegpu.inputs.source import quote
from cliquegpu.inputs.spelling import as_text
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.headings import place_of
from cliquegpu.system.errors import InputError

MOST_COLUMNS = 60
"""Only so many are looked at, where a column is sought."""
_SHOWN_COLUMNS, _SHOWN_ROWS = 12, 3

_log = logging.getLogger(__name__)


@dataclasses.dataclass
class Origin:
    name: str
    is_file: bool = True
    """Its names are text or whole numbers. Those of an object stay as they are."""
    delimiter: str | None = None
    comment_above: list[str] = dataclasses.field(default_factory=list)
    """The cells of the last comment above the rows, which may be a header."""
    quotes_names: bool = False
    quoted: Counter[str] = dataclasses.field(default_factory=Counter)
    """How often each word such as NA stands in quotes."""


class Table:
    """Columns of one height. Rows that may differ in length are a `RowTable`."""

    def __init__(
        self,
        origin: Origin,
        columns: Sequence[Cells],
        header: list[Hashable] | None = None,
        index: list[Hashable] | None = None,
    ) -> None:
        """The `index` holds labels of the rows that are no column."""
        self.origin, self.name, self.header, self.index = origin, origin.name, header, index
        self._columns = dict(enumerate(columns))
        self.height = len(columns[0]) if columns else len(index or ())
        self.width = len(columns)

    def column(self, at: int) -> Cells:
        return self._columns[at] if at < self.width else Cells(np.full(self.height, None))

    def row(self, at: int) -> list[str]:
        return [self.column(place)[at : at + 1].texts()[0] for place in range(self.width)]

    def row_name(self, at: int) -> str:
        return f"row {at + self.origin.is_file}"

    @property
    def headings(self) -> list[str]:
        """One for each column. Without a header, they are empty."""
        names = [*map(as_text, self.header or ())]
        return names + [""] * (max(self.width, 2) - len(names))

    def column_name(self, at: int) -> str:
        heading = as_text(self.header[at]) if at < len(self.header or ()) and self.header else ""
        return f"{at + 1} ({quote(heading)})" if heading else str(at + 1)

    def find(self, column: int | str) -> int:
        """The place of the column that a user names. A number counts from 0, and text from 1."""
        place = column if isinstance(column, int) else place_of(column, self.headings)
        if place is None and str(column).isdecimal() and len(str(column)) < 10:
            place = int(column) - 1
        if place is None or not 0 <= place < max(self.width, len(self.header or ())):
            shown = column + 1 if isinstance(column, int) else quote(column)
            raise InputError(f"{self.name}: has no column {shown}. {self.preview()}")
        return place

    def numbers(self, at: int, cells: Cells | None = None) -> NDArray[Any]:
        """Of that column, or of `cells` that were taken from it."""

        def error(row: int, cause: str) -> InputError:
            return self.error(row, f"in column {self.column_name(at)}, {cause}")

        return (self.column(at) if cells is None else cells).numbers(error, self.origin.delimiter)

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}: {self.row_name(row)}: {cause}")

    def refusal(self, cause: str, way_out: str) -> InputError:
        return InputError(f"{self.name}: {cause}. {self.preview()}. {way_out}")

    def note(self, message: str) -> None:
        _log.warning("%s: %s", self.name, message)

    def inform(self, message: str) -> None:
        _log.info("%s: %s", self.name, message)

    def preview(self) -> str:
        """The columns with their first rows. It is one line, as every message is."""
        columns = []
        for at in range(min(self.width, _SHOWN_COLUMNS)):
            cells = ", ".join(map(quote, self.column(at)[:_SHOWN_ROWS].texts()))
            columns.append(f"{self.column_name(at)}: {cells}")
        more = f"; and {self.width - _SHOWN_COLUMNS} more" * (self.width > _SHOWN_COLUMNS)
        return f"Its columns begin so: {'; '.join(columns)}{more}"


class Rows(NamedTuple):
    cells: Cells
    """Those of one row after those of another."""
    lengths: NDArray[Any]
    lines: NDArray[Any]


class RowTable(Table):
    """Text or a sheet, whose rows may also be titles, a header or lists. None of them is empty."""

    def __init__(self, origin: Origin, rows: Rows, unit: str = "line") -> None:
        super().__init__(origin, [])
        self.rows, self._unit = rows, unit
        self._measure()

    def _measure(self) -> None:
        lengths = self.rows.lengths
        self._columns, self.height = {}, len(lengths)
        self.width = self._longest = int(lengths.max(initial=0))
        self.is_even = len(self.rows.cells) == self.width * self.height
        vars(self).pop("starts", None)
        if self.width > 2 and not self.column(self.width - 1).is_filled.any():
            self.width = max(int(self.filled_lengths().max()), 2)

    def __getitem__(self, chosen: slice | NDArray[np.bool_]) -> Self:
        cells, lengths, lines = self.rows
        if isinstance(chosen, slice):
            first, stop, _ = chosen.indices(self.height)
            cells = cells[int(lengths[:first].sum()) : len(cells) - int(lengths[stop:].sum())]
        else:
            cells = cells[chosen.repeat(lengths)]
        table = copy.copy(self)
        table.rows = Rows(cells, lengths[chosen], lines[chosen])
        table._measure()
        return table

    @functools.cached_property
    def starts(self) -> NDArray[np.int64]:
        return np.append(0, self.rows.lengths[:-1]).cumsum()[: self.height]

    def column(self, at: int) -> Cells:
        if at not in self._columns:
            cells, lengths, _ = self.rows
            if self.is_even and at < self._longest:
                self._columns[at] = cells[at :: self._longest]
            else:
                self._columns[at] = cells[self.starts[lengths > at] + at].spread(lengths > at)
        return self._columns[at]

    def row(self, at: int) -> list[str]:
        """Without the empty cells at its end."""
        start = int(self.rows.lengths[:at].sum())
        texts = self.rows.cells[start : start + int(self.rows.lengths[at])].texts()
        while texts[1:] and not texts[-1]:
            texts.pop()
        return texts

    def all_rows(self) -> Iterator[list[str]]:
        """With their empty cells."""
        texts, lengths = iter(self.rows.cells.texts()), self.rows.lengths.tolist()
        return ([*itertools.islice(texts, length)] for length in lengths)

    def row_name(self, at: int) -> str:
        return f"{self._unit} {self.rows.lines[at]}"

    def places(self) -> NDArray[np.int64]:
        """For each cell, its place within its row."""
        return np.arange(len(self.rows.cells)) - self.starts.repeat(self.rows.lengths)

    def first_overlong_row(self) -> int | None:
        """One with a cell beyond the header, or beyond the first row if there is no header."""
        width = len(self.header or self.row(0))
        if self.width <= width:
            return None
        return next(map(int, np.flatnonzero(self.filled_lengths() > width)), None)

    def filled_lengths(self) -> NDArray[Any]:
        """Of each row, up to its last cell that is not empty."""
        filled = np.append(-1, np.flatnonzero(self.rows.cells.is_filled))
        lasts = filled[filled.searchsorted(self.starts + self.rows.lengths) - 1]
        return np.asarray(lasts - self.starts + 1).clip(0)
