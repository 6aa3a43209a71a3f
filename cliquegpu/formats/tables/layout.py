"""How to read a list of edges: where it begins, and which columns hold the ends and the value."""

import re
from typing import NamedTuple

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables import column_names, row_checks
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.formats.tables.columns import Column, Pair, columns_of
from cliquegpu.formats.tables.ends import UnclearError, choose_ends
from cliquegpu.formats.tables.header import Start, find_start, place_of
from cliquegpu.formats.tables.size_line import SizeLine, as_sizes
from cliquegpu.system.errors import InputError

_ARROWS = [["->"], ["--"], ["<->"], ["-"]]


class Layout(NamedTuple):
    first_line: int
    ends: tuple[int, int] = (0, 1)
    has_header: bool = False
    value: int | None = None
    sizes: SizeLine | None = None
    widest: int | None = None
    """If set, a row of more cells would overturn the evidence of the sample."""
    description: str = ""


def find_layout(source: Source, cells: Cells, form: str | None, has_counts: bool) -> Layout:
    """`has_counts` says that a comment gives the counts, so the first row does not."""
    rows, chosen = cells.sample_rows(), source.choices.columns or ()
    if not rows:
        return Layout(1, value=2)
    names = [column for column in chosen if isinstance(column, str)]
    has_arrows = all(row[1:2] in _ARROWS for _, row in rows[-3:])
    if source.sample.text.startswith("source\ttarget\n"):  # as "edges" itself is written for names
        start = Start(0, True)
    elif (form == "edges" or has_arrows) and not names:
        start = Start(0)
    else:
        start = find_start(rows, names, has_header=form == "csv")
    for line, row in rows[: start.titles]:
        source.note_title(line, " ".join(trimmed(row)))
    first_line, body = rows[start.titles][0] + start.has_header, rows[sum(start) :]
    header = rows[start.titles][1] if start.has_header else cells.last_comment_before(first_line)

    sizes = None
    may_have_sizes = form is None and not (start.has_header or has_counts) and len(body) > 1
    if may_have_sizes and (counts := as_sizes(body[0][1])):
        sizes, first_line = SizeLine(source, *body[0], *counts), body[0][0] + 1
        body = body[counts[0] > 1 or len(body[0][1]) != len(body[1][1]) :]
    columns = columns_of([row for _, row in body], _aligned(header, body, cells, start.has_header))

    is_stated = bool(chosen) or form == "edges"
    if is_stated or has_arrows:
        places = [_place(source, one, columns) for one in chosen or (0, 1 + has_arrows)]
        if not is_stated:
            row_checks.check_arrows(source, body)
    else:
        places = list(_by_evidence(source, cells, body, columns, start.has_header, form).places)
    ends = (places[0], places[1])
    value = places[2] if places[2:] else _value_place(source, cells, columns, ends)
    may_hide_names = ends != (0, 1) or (not cells.delimiter and columns[0].kind == "text")
    is_fixed = may_hide_names and not is_stated and bool(body)
    widest = max(len(columns), *(len(row) for _, row in body)) if is_fixed else None
    is_choice = len(columns) > max(2, *ends) or (start.has_header and max(ends) < len(columns))
    description = f" between columns {columns[ends[0]]} and {columns[ends[1]]}" if is_choice else ""
    return Layout(first_line, ends, start.has_header, value, sizes, widest, description)


def _aligned(header: list[str], body: list[Row], cells: Cells, is_sure: bool) -> list[str] | None:
    """The header, with a cell for each column. A comment counts as one only if it has as many."""
    width = len(body[0][1]) if body else len(header)
    if is_sure and len(header) == width - 1 > 1:
        # R gives the names of its rows no cell in the header.
        first, second, third = columns_of([row for _, row in body], None, 3)
        is_first_unlike = first.kind != second.kind == third.kind or Pair(first, second).loops > 0
        is_marked = cells.starts_with_a_quote(body[0][0]) or is_first_unlike
        if first.numbers and first.is_distinct and is_marked:
            return ["", *header]
        if first.numbers_the_rows:
            return None
    return header if is_sure or len(header) == width else None


def _by_evidence(
    source: Source,
    cells: Cells,
    body: list[Row],
    columns: list[Column],
    has_header: bool,
    form: str | None,
) -> Pair:
    if len(columns) < 2 or not body:  # the reader says what a row lacks
        return Pair(Column(0, None, []), Column(1, None, []))
    try:
        if form is None:
            row_checks.check_shape(cells, body, columns, has_header)
        pair = choose_ends(columns)
        row_checks.check_ends(cells, body, pair, has_header)
    except UnclearError as cause:
        raise source.error(
            body[0][0],
            f"cannot tell how to read it: {cause}; if it is a list of edges, "
            "--columns A,B picks the two ends",
        ) from None
    return pair


def _place(source: Source, column: int | str, columns: list[Column]) -> int:
    if isinstance(column, int):
        return column
    header = [one.name or "" for one in columns]
    if (place := place_of(column, header)) is None:
        known = ", ".join(quote(name) for name in header[:12] if name)
        cause = f"its header has {known}" if known else "no header has the names given"
        raise InputError(f"{source.name}: has no column {quote(column)}; {cause}")
    return place


def _value_place(
    source: Source, cells: Cells, columns: list[Column], ends: tuple[int, int]
) -> int | None:
    values = [
        column
        for column in columns
        if column.is_numeric
        and column.place not in ends
        and not column_names.means_row_numbers(column.name)
        and not (column.place == 0 and column.numbers_the_rows)
    ]
    if len(values) > 1:
        values = [column for column in values if column_names.means_value(column.name)] or values
    if len(values) > 1 and re.match(r"% *a?sym\b", source.sample.text):
        values = values[:1]  # KONECT has the weight and then the time
    if len(values) == 1:
        return values[0].place
    if source.choices.threshold is not None:
        cause = "several columns of numbers" if values else "no column of values"
        hint = "has no attribute 'weight'" if cells.has_dictionaries else f"has {cause}"
        raise InputError(f"{source.name}: {hint} for --threshold; --columns A,B,VALUE picks one")
    return None
