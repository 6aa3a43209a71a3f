"""Finds where a table's data begins, past any titles and a header."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cliquegpu.formats.source import MAX_TITLE_LINES
from cliquegpu.formats.tables.cells import Row, trimmed
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.columns import style_of
from cliquegpu.graph.tables.selection import place_of
from cliquegpu.graph.tables.spelling import MISSING, is_number

WITH_HEADERS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
"""The suffixes of tables that usually have one."""


class Start(NamedTuple):
    titles: int
    """How many rows come before the header or, without one, before the data."""
    has_header: bool = False
    is_doubtful: bool = False
    """Whether that header could as well be an edge."""


def find_start(rows: list[Row], wanted_names: Sequence[str], has_header: bool) -> Start:
    table = [trimmed(row) for _, row in rows]
    leading = table[: MAX_TITLE_LINES + 2]
    for at, row in enumerate(leading):
        if wanted_names and all(place_of(name, row) is not None for name in wanted_names):
            return Start(at, True)
    for at, row in enumerate(leading):
        if any(not _recur(row, pair, table[at + 1 :]) for pair in column_names.sure_ends(row)):
            return Start(at, True)
    titles = next((at for at, row in enumerate(leading) if len(row) > 1), 0)
    for at in range(titles + 1, len(table)):  # a vertex alone keeps its empty end
        table[at] = table[at] if table[at][1:] else rows[at][1][:2]
    first, body = table[titles], table[titles + 1 :]
    if has_header or (len(first) > 2 and not first[0]):
        is_like_a_row = _names_recur(first, body) or ("." in first[-1] and is_number(first[-1]))
        return Start(titles, True, is_like_a_row and not has_header)
    if (words := _rows_above_numbers(table)) > titles:
        above = table[words - 1]
        is_header = _heads(above, table[words:])
        is_named = any(map(column_names.means_no_end, above))
        is_like_a_row = _names_recur(above, table[words:]) or (is_number(above[0]) and words > 1)
        return Start(words - is_header, is_header, is_header and is_like_a_row and not is_named)
    if not body or any(cell in row for row in body for cell in first[:2]):
        return Start(titles)
    if _is_unlike(first, body):
        return Start(titles, True)
    is_title = len(body) > 2 and all(len(row) < len(first) for row in body)
    return Start(titles + (is_title and not any(map(is_number, first))))


def _heads(row: list[str], later: list[list[str]]) -> bool:
    """Whether it is as wide as a header. R's lacks a cell, and a row may lack its last values."""
    return any(0 <= width - len(row) <= 1 for width in (len(later[0]), max(map(len, later))))


def _recur(row: list[str], places: tuple[int, int], later: list[list[str]]) -> bool:
    """Then they are vertices with names like node1 and node2, and no header."""
    stems = {row[place][:-1] for place in places if row[place][-1] in "12abAB"}
    stem_of = re.compile(r"(.*?)(\d+|[a-zA-Z])", re.S)
    found = (stem_of.fullmatch(cell[:40]) for other in later for cell in other[:2]) if stems else ()
    return any(name and name[1] in stems for name in found)


def _rows_above_numbers(table: list[list[str]]) -> int:
    """Words above a column of numbers are no data. A missing value is no such word."""
    table, count = table[:50], 0
    for place in range(min(max(map(len, table)), 60)):
        cells = [row[place] if place < len(row) else "" if row[1:] else "title" for row in table]
        is_word = [_is_word(cell, place) for cell in cells[:-1]]  # the last may be cut off
        words = len(is_word) - is_word[::-1].index(True) if any(is_word) else 0
        numbers = [at for at, cell in enumerate(cells) if is_number(cell)]
        if not (0 < words < MAX_TITLE_LINES + 2 and numbers) or _is_word(cells[-1], place):
            continue
        above = table[words - 1]
        if numbers[-1] < words or (numbers[0] < words and any(map(is_number, above))):
            continue
        if place > 1:
            count = max(count, words if place < len(above) else 0)
        elif words < len(table) - 1 or not any(map(is_number, above)):
            count = max(count, 0 if _names_recur(above, table[words:]) else words)
    return count


def _is_word(cell: str, place: int) -> bool:
    """Past the ends, a value may be written as ?, <0.01 or inf."""
    is_sign = place > 1 and not re.search(r"[^\W\d]", re.sub(r"(?i)^[-+]?inf$", "", cell))
    return not (is_number(cell) or cell.lower() in MISSING or is_sign)


def _names_recur(row: list[str], later: list[list[str]]) -> bool:
    names = {name for other in later for name in other[:2] if name and not is_number(name)}
    return not names.isdisjoint(row[:2])


def _is_unlike(first: list[str], body: list[list[str]]) -> bool:
    """Whether a row whose cells never recur is a header, and no edge that stands alone."""
    if not _heads(first, body):
        return False
    names = {cell for row in body for cell in row[: len(first) + 1]}
    if first == [str(at) for at in range(len(first))]:  # as pandas heads columns without names
        return not any(is_number(cell) for row in body for cell in row[:2])
    if any(map(is_number, first)):
        return False
    words = [cell for cell in first if cell[1:] and cell not in names]
    is_known = [column_names.means_vertex(one) or column_names.means_no_end(one) for one in words]
    if sum(is_known) > 1:
        return True
    for pair in column_names.likely_ends(first):
        if all(first[place][1:] for place in pair):
            return not _recur(first, pair, body)
    styles = {style_of(name[:40]) for name in names}
    is_uniform = len(styles) == 1 or 3 * len(styles) <= len(names)
    return is_uniform and styles.isdisjoint(style_of(cell[:40]) for cell in first[:2])
