"""Parts the rows of text or of a sheet into titles, a header and data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, quote
from cliquegpu.inputs.spelling import as_value, is_number
from cliquegpu.inputs.tables import headings, typed
from cliquegpu.inputs.tables.table import MOST_COLUMNS, RowTable
from cliquegpu.inputs.tables.text import text_table
from cliquegpu.system.errors import InputError

WITH_HEADERS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
"""The suffixes of tables that usually have one."""
GRAPH_SHEETS = ("edges", "links")

_FROM_TO = [("from", "to")]
_LEADING_ROWS = 2 * MAX_TITLE_LINES + 2


def table_of(
    source: Source, has_lists: bool = False, sheets: Sequence[str] = GRAPH_SHEETS
) -> RowTable:
    """All the rows of a text, or of a workbook's only sheet or the one with such a name."""
    if source.table is None:
        if source.is_workbook:
            source.table = typed.sheet_table(source, sheets)
        else:
            source.require_text()
            source.table = text_table(source, has_lists)
    table: RowTable = source.table
    return table


class Start(NamedTuple):
    row: int
    """The first one that is no title."""
    is_header: bool | None
    """None if nothing in the table tells."""


def find_start(table: RowTable, wanted: Sequence[object] = ()) -> Start:
    """A header has the `wanted` names, known names, or words above numbers. Names recur."""
    rows = [table.row(at) for at in range(min(table.height, _LEADING_ROWS))]
    names, leading = [one for one in wanted if isinstance(one, str)], rows[: MAX_TITLE_LINES + 1]
    for at, row in enumerate(leading if names else ()):
        if all(headings.place_of(name, row) is not None for name in names):
            return Start(at, True)
    rows = [row[:MOST_COLUMNS] for row in rows]
    for at in range(len(leading)):
        if _names_the_ends(table, rows, at):
            return Start(at, True)
    for at, row in enumerate(rows[: len(leading) - 1]):
        is_as_wide = len(row) >= max(len(rows[-1]), 2) and not any(map(is_number, row))
        if is_as_wide and _has_known_names(row) and not recurs(table, row[:2]):
            return Start(at, True)
    top = next((at for at, row in enumerate(leading) if len(row) > 1), 0)
    above_numbers = _last_row_above_numbers(table, rows[top:])
    top += above_numbers or 0
    if not rows[top + 1 :]:
        return Start(top, bool(rows) and not rows[top][0] and _is_numbered(rows[top]))
    first, lengths = rows[top], table.rows.lengths[top + 1 : _LEADING_ROWS]
    if _is_numbered(first):
        return Start(top, _is_header_of_pandas(table, first, rows[top + 1 :]))
    if len(first) > lengths.max() or len(first) + 1 < min(lengths.min(), MOST_COLUMNS):
        if above_numbers is not None and not recurs(table, first):
            return Start(top + 1, False)
        return Start(top, False if any(map(is_number, first)) or recurs(table, first) else None)
    is_like_data = any(map(is_number, first)) or recurs(table, first[:2])
    if above_numbers is not None:
        return Start(top, True if _has_known_names(first) or not is_like_data else None)
    has_corner = not first[0] and len(first) > 2 and table.column(0).kind != "empty"
    if is_like_data:
        return Start(top, None if has_corner and not recurs(table, first) else False)
    is_marked = has_corner or _has_known_names(first) or headings.twins(first, ".*", _FROM_TO)
    return Start(top, True if is_marked else None)


def below(table: RowTable, start: Start) -> RowTable:
    """The data, with its header. That may be the last comment, if it has a cell for each column."""
    data = table[start.row + bool(start.is_header) :]
    if start.is_header:
        data.header = [*_aligned(table.row(start.row), data)]
    elif len(comment := table.origin.comment_above) == data.width:
        data.header = None if any(map(is_number, comment)) else [*comment]
    return data


def skip_title(table: RowTable, at: int) -> None:
    row = table.row(at)
    if is_number(row[0]) or recurs(table, row):
        raise title_or_data(table, at)
    table.note(f"{table.row_name(at)}: skipped {quote(' '.join(row))} as a title")


def title_or_data(table: RowTable, at: int) -> InputError:
    way_out = "put # and a space before a title, or move a row below the first whole one"
    return table.error(at, f"{quote(' '.join(table.row(at)))} could be a title or data; {way_out}")


def _has_known_names(row: list[str]) -> bool:
    axes = len(row) > 2 and {"x", "y"} <= {*map(str.lower, row)}
    return axes or sum(map(headings.is_known, row)) >= min(len(row), 2)


def _names_the_ends(table: RowTable, rows: list[list[str]], at: int) -> bool:
    """Among the names node2 and node3, or c and d, node1 and a are vertices too."""
    row, has_numbers = rows[at], any(map(is_number, rows[at]))
    for pair in headings.named_ends(row):
        ends = [row[place] for place in pair]
        stems = [name[:-1] for name in ends if re.fullmatch(r".*[12]|(.*[\W_])?\w", name)]
        if not stems:
            return not (has_numbers and recurs(table, ends))
        alike = re.compile("|".join(rf"{re.escape(stem)}(\d+|[^\W\d])" for stem in stems))
        names = (cell for other in rows if other is not row for cell in other[:3])
        is_alone = not any(alike.fullmatch(name) and not is_number(name) for name in names)
        if is_alone and not has_numbers and (all(stems) or rows[at + 1 :]):
            return not recurs(table, ends)
    return False


def _last_row_above_numbers(table: RowTable, rows: list[list[str]]) -> int | None:
    lasts = []
    for place in range(max(map(len, rows), default=0)):
        cells = ["".join(row[place : place + 1]) for row in rows]
        words = [at for at, cell in enumerate(cells) if is_word(cell)]
        numbers = [at for at, cell in enumerate(cells) if is_number(cell)]
        words = [at for at in words if numbers and at < numbers[0] and at <= MAX_TITLE_LINES]
        if words and len(numbers) >= len(words) and not recurs(table, [cells[words[-1]]]):
            lasts.append(words[-1])
    return max(lasts, default=None)


def is_word(cell: str) -> bool:
    """A value may also be missing, or be written as ?, <0.01 or inf."""
    return as_value(cell) is None and bool(re.search(r"[^\W\d]", cell)) and cell.lower() != "inf"


def recurs(table: RowTable, row: list[str]) -> bool:
    """Whether one of its words stands in another cell too."""
    cells = table.rows.cells
    names = [name for name in row[:MOST_COLUMNS] if name and not is_number(name)]
    return any(some.count(name) > 1 for some in (cells[:1000], cells) for name in names)


def _is_numbered(row: list[str]) -> bool:
    """As pandas heads columns that have no names."""
    numbers = row[not row[0] :]
    return len(row) > 1 and numbers == [str(at) for at in range(len(numbers))]


def _is_header_of_pandas(table: RowTable, row: list[str], later: list[list[str]]) -> bool | None:
    has_corner = not row[0] and table.column(0).kind != "empty"
    if has_corner or not any(
        is_number(cell) for other in later for cell in other[: 2 + (not row[0])]
    ):
        return True
    is_as_pandas_writes = table.origin.delimiter == "," or table.name.lower().endswith(WITH_HEADERS)
    return None if is_as_pandas_writes and row not in later else False


def _aligned(header: list[str], data: RowTable) -> list[str]:
    """A header may lack a cell for the last column or, as R writes it, for the names of rows."""
    if len(header) != data.width - 1 or not data.is_even or not data.column(0).is_distinct:
        return header
    first, second = data.column(0), data.column(1)
    if data.origin.quotes_names or (first.kind == "text") != (second.kind == "text"):
        return ["", *header]
    if first.counts_the_rows and data.column(data.width - 1).kind == "whole":
        cause = "its header lacks a cell, for the first column or for the last"
        raise data.refusal(cause, "Give that column a heading")
    return header
