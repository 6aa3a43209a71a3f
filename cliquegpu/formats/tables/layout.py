"""How to read a list of edges: where it begins, and which columns hold the ends and the value."""

import re
from typing import NamedTuple

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables import row_checks
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.formats.tables.counts import Counts, counts_in
from cliquegpu.formats.tables.header import Start, find_start
from cliquegpu.graph.tables import selection
from cliquegpu.graph.tables.columns import Column, Pair, columns_of, style_of
from cliquegpu.graph.tables.ends import UnclearError
from cliquegpu.graph.tables.spelling import is_number
from cliquegpu.system.errors import InputError

HEADER_OR_EDGE = "could be a header or an edge; pass --format csv or --format edges"

_ARROWS = [["->"], ["--"], ["<->"], ["-"]]


class Layout(NamedTuple):
    first_line: int
    ends: tuple[int, int] = (0, 1)
    has_header: bool = False
    value: int | None = None
    counts: Counts | None = None
    widest: int | None = None
    """If set, a row of more cells would overturn the evidence of the sample."""
    headed: int | None = None
    """The cells of the header, where a comma within a value would make one more."""
    joined: int | None = None
    """A column that holds both ends. Those then come before the cells of each row."""
    has_ids: bool = False
    name_parts: selection.NameParts | None = None
    end_names: tuple[str | None, ...] = ()
    description: str = ""


def find_layout(source: Source, cells: Cells, form: str | None, has_counts: bool) -> Layout:
    """`has_counts` says that a comment gives the counts, so the first row does not."""
    rows, chosen = cells.sample_rows(), source.choices.columns or ()
    if not rows:
        return Layout(1, value=2)
    has_arrows = all(row[1:2] in _ARROWS for _, row in rows[-3:])
    start = _start_of(source, rows, form, has_arrows)
    first_line = rows[start.titles][0] + start.has_header
    body = rows[start.titles + start.has_header :]
    header = rows[start.titles][1] if start.has_header else cells.last_comment_before(first_line)

    titles, counts = rows[: start.titles], None
    is_worded = start.has_header and not is_number(header[0])  # as N=8 M=7 is
    for line, row in rows[: start.titles + is_worded]:
        counts = counts_in(line, row, counts) or counts
    may_count = form is None and not (start.has_header or has_counts) and len(body) > 1
    first = counts_in(*body[0]) if may_count else None
    if first and first.edges is not None and (not counts or counts.is_repeated_by(first)):
        counts, first_line = first._replace(may_be_an_edge=True), body[0][0] + 1
        body = body[first.vertices > 1 or len(body[0][1]) != len(body[1][1]) :]
    names = _aligned(header, body, cells, start.has_header)
    columns = columns_of([row for _, row in body], names)
    if (joined := None if chosen else selection.joined_place(columns)) is not None:
        split = [[*selection.split_joined(row[joined], row), *row] for _, row in body]
        columns = columns_of(split, names := ["source", "target", *(names or ())])

    is_stated, name_parts = bool(chosen) or form == "edges", None
    if is_stated or has_arrows:
        places = selection.stated_places(source.name, chosen or (0, 1 + has_arrows), columns)
        if not is_stated:
            row_checks.check_arrows(source, body)
    else:
        evident = _by_evidence(source, cells, body, columns, start.has_header, form)
        places = list(evident.places)
        if columns[1:] and (parts := selection.NameParts(columns, evident)).pairs:
            name_parts = parts
    ends, pair = (places[0], places[1]), [one for one in columns if one.place in places[:2]]
    _skip_titles(source, cells, titles, pair, start.has_header)
    value = _value_place(source, cells, columns, places)
    may_hide_names = ends != (0, 1) or (not cells.delimiter and columns[0].kind == "text")
    is_fixed = may_hide_names and not is_stated and bool(body)
    is_choice = len(columns) > max(2, *ends) or (start.has_header and max(ends) < len(columns))
    may_be_split = cells.delimiter == "," and source.choices.values.is_needed
    return Layout(
        first_line,
        ends,
        start.has_header,
        value,
        counts,
        widest=max(len(columns), *(len(row) for _, row in body)) if is_fixed else None,
        headed=len(names) if names and start.has_header and may_be_split else None,
        joined=joined,
        name_parts=name_parts,
        end_names=tuple(column.name for column in pair),
        has_ids=all(sum(map(is_number, one.cells)) > len(body) / 2 for one in pair),
        description=f" between columns {columns[ends[0]]} and {columns[ends[1]]}"
        if is_choice
        else "",
    )


def _start_of(source: Source, rows: list[Row], form: str | None, has_arrows: bool) -> Start:
    names = [column for column in source.choices.columns or () if isinstance(column, str)]
    if source.sample.text.startswith("source\ttarget\n"):  # as "edges" itself is written for names
        return Start(0, True)
    if (form == "edges" or has_arrows) and not names:
        return Start(0)
    if (start := find_start(rows, names, has_header=form == "csv")).is_doubtful:
        raise source.error(rows[start.titles][0], HEADER_OR_EDGE)
    return start


def _skip_titles(
    source: Source, cells: Cells, titles: list[Row], ends: list[Column], has_header: bool
) -> None:
    """A line that could hold data is refused."""
    names = {name for column in ends for name in column.counts}
    styles = {style for column in ends for style in column.styles}
    for line, padded in titles:
        # A number with an empty cell beside it could be a vertex alone.
        if counts_in(line, row := trimmed(padded)) and (has_header or row[1:] or not padded[1:]):
            continue
        is_known = (row[0] in names or is_number(row[0])) and (
            cells.delimiter or names.issuperset(row[:2])
        )
        could_be_a_row = bool(cells.delimiter) if row[1:] else not has_header
        if is_known or (could_be_a_row and all(style_of(one[:40]) in styles for one in row[:2])):
            cause = "could be a title or data; put a # before a title, or give the row both ends"
            raise source.error(line, f"{quote(' '.join(row))} {cause}")
        source.note_title(line, " ".join(row))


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
        pair = selection.evident_ends(columns)
        row_checks.check_ends(cells, body, pair, has_header)
        if not source.choices.values.is_needed:
            selection.check_flags(columns, pair)
    except UnclearError as cause:
        raise unclear_error(source, body[0][0], cause) from None
    return pair


def unclear_error(source: Source, line: int, cause: UnclearError) -> InputError:
    return source.error(line, f"cannot tell how to read it: {cause}; {selection.WAY_OUT}")


def _value_place(
    source: Source, cells: Cells, columns: list[Column], ends: list[int]
) -> int | None:
    """A third of the `ends` is the value that the caller has stated."""
    if (use := source.choices.values).name and not cells.has_dictionaries:
        return selection.named_value(source.name, use.name, columns, ends)
    if ends[2:]:
        return ends[2]
    named = [column for column in columns if column.name is not None]  # others may be split off
    places = selection.value_places(named if named[2:] else columns, ends)
    if use.weights and not places:
        places = selection.headed_as_values(columns, ends)
    is_konect = re.match(r"% *a?sym\b", source.sample.text)  # the weight, and then the time
    if len(places) == 1 or (places and is_konect):
        return places[0]
    if use.is_needed and cells.has_dictionaries:
        raise InputError(
            f"{source.name}: has no attribute {use.name or 'weight'!r} for {use.option}"
        )
    if use.is_needed:
        raise selection.no_value_error(source.name, places, use)
    return None
