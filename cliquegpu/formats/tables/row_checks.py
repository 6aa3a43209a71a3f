"""Signs that the rows of a table are not simply edges."""

import re

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.graph.tables.columns import Column, Pair
from cliquegpu.graph.tables.ends import UnclearError
from cliquegpu.graph.tables.spelling import as_number, is_number

_SPACES = "its names seem to hold spaces, so they need quotes, or tabs or commas between them"
_LISTS = "(--format adjlist reads lists of neighbours, and --format metis reads METIS)"


def check_shape(cells: Cells, body: list[Row], columns: list[Column], has_header: bool) -> None:
    rows = [trimmed(row) for _, row in body]
    widths = {len(row) for row in rows}
    if any(len(row) > 2 + bool(cells.value_pattern) for row in rows) and cells.ends_in_dictionaries:
        raise UnclearError(_SPACES)
    if has_header:
        named = sum(column.name is not None for column in columns)
        if len(widths) > 1 and any(
            one.kind == "text" and not one.styles.isdisjoint(columns[1].styles)
            for one in columns[named:]
        ):
            raise UnclearError("some rows have more cells than the header, so names may be split")
        return
    if len({len(row) for _, row in body}) > 2:
        raise UnclearError(f"its rows differ in length {_LISTS}")
    if len(rows) > 3 and len(rows[0]) > 2 + max(map(len, rows[1:])) and is_number(rows[0][-1]):
        raise UnclearError(
            "its first row is far longer than the others, so it may list the vertices"
        )
    if len(columns) == 2:
        return
    is_two_rows = len(rows) == 2 and len(widths) == 1 and all(one.is_numeric for one in columns)
    if is_two_rows and _may_be_transposed(rows, columns):
        raise UnclearError("it may be a row of sources above a row of targets; transpose it")
    if len(widths - {1}) > 1:
        first, second, third = columns[:3]
        if first.is_distinct and third.counts.keys() <= first.counts.keys() and len(rows) > 2:
            raise UnclearError(f"its rows may be lists of neighbours {_LISTS}")
        if third.kind == "text" and not third.styles.isdisjoint(first.styles | second.styles):
            raise UnclearError(
                f"its rows differ in length {_LISTS}" if cells.delimiter else _SPACES
            )


def check_ends(cells: Cells, body: list[Row], pair: Pair, has_header: bool) -> None:
    one, other = pair.places
    if pair.one.kind == "text" or pair.other.kind == "text":
        for line, row in body:
            is_open = any(_unclosed(cell) for cell in row[one : one + 1] + row[other : other + 1])
            if is_open and not _unclosed("".join(row)) and '"' not in cells.sampled_line(line):
                found = quote(cells.sampled_line(line))
                raise UnclearError(
                    f"brackets pair up across cells in {found}, so remove or quote them"
                )
    is_spread = not (cells.delimiter or has_header) and other > one + 1
    if is_spread and (other > 2 or not all(is_number(c) for _, row in body for c in row[3:])):
        raise UnclearError(_SPACES)
    if not pair.shared:
        bare = [{_bare(name) for name in column.counts} for column in (pair.one, pair.other)]
        if bare[0] & bare[1]:
            raise UnclearError(f"columns {pair} spell the same names with different marks")
    if cells.is_whole and len(body) > 3 and len(body[0][1]) > 3 and pair.names <= 2:
        raise UnclearError(f"columns {pair} would give the same edge in every row")


def check_arrows(source: Source, body: list[Row]) -> None:
    for line, row in body:
        if row[1:2] == row[3:4] != [] or (row[2:3] and re.search("[{;]$", row[2])):
            found = quote(" ".join(row))
            raise source.error(line, f"expected one arrow between two names, found {found}")


def _may_be_transposed(rows: list[list[str]], columns: list[Column]) -> bool:
    """Two edges with values are likelier, unless those values could well be vertices."""
    numbers = {number for column in columns for number in column.numbers}
    is_range = bool(numbers) and max(numbers) - min(numbers) < len(numbers)
    are_vertices = is_range and all(len(one.numbers) == len(one.counts) for one in columns[2:])
    has_loop = any(row[0] == row[1] for row in rows)
    return len(columns) > 4 or has_loop or (are_vertices and bool(columns[2].numbers))


def _unclosed(text: str) -> bool:
    return any(text.count(left) != text.count(right) for left, right in ("()", "[]", "{}"))


def _bare(name: str) -> str | float:
    bare = name.strip(".,;:'")
    return as_number(bare) if "." in bare and is_number(bare) else bare
