"""Finds where a table's data begins, past any titles and a header."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cliquegpu.formats.source import MAX_TITLE_LINES
from cliquegpu.formats.tables import column_names
from cliquegpu.formats.tables.cells import Row, is_number, trimmed
from cliquegpu.formats.tables.columns import style_of


class Start(NamedTuple):
    titles: int
    """How many rows come before the header or, without one, before the data."""
    has_header: bool = False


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
    if has_header or (len(table[titles]) > 2 and not table[titles][0]):
        return Start(titles, True)
    if (words := _rows_above_numbers(table)) > titles:
        is_header = 0 <= len(table[words]) - len(table[words - 1]) <= 1
        return Start(words - is_header, is_header)
    first, body = table[titles], table[titles + 1 :]
    if not body or any(cell in row for row in body for cell in first[:2]):
        return Start(titles)
    if _is_unlike(first, body):
        return Start(titles, True)
    is_title = len(body) > 2 and all(len(row) < len(first) for row in body)
    return Start(titles + (is_title and not any(map(is_number, first))))


def place_of(name: str, header: list[str]) -> int | None:
    """Capitals, and the mark that makes a header a comment, count only between equal names."""
    for spell in (str, lambda text: text.lstrip("#% ").casefold()):
        if spell(name) in (names := [spell(cell) for cell in header]):
            return names.index(spell(name))
    return None


def _recur(row: list[str], places: tuple[int, int], later: list[list[str]]) -> bool:
    """Then they are vertices with names like node1 and node2, and no header."""
    stems = {row[place][:-1] for place in places if row[place][-1] in "12abAB"}
    stem_of = re.compile(r"(.*?)(\d+|[a-zA-Z])", re.S)
    found = (stem_of.fullmatch(cell[:40]) for other in later for cell in other[:2]) if stems else ()
    return any(name and name[1] in stems for name in found)


def _rows_above_numbers(table: list[list[str]]) -> int:
    """Words above a column of numbers are no data."""
    table, count = table[:50], 0
    for place, cell in enumerate(table[-1]):
        numeric = [place < len(row) and is_number(row[place]) for row in table]
        words = numeric.index(True) if is_number(cell) else len(numeric)
        if not (0 < words < min(len(table), MAX_TITLE_LINES + 2) and all(numeric[words:-1])):
            continue
        above = table[words - 1]
        if place > 1:
            count = max(count, words if place < len(above) else 0)
        elif words < len(table) - 1 or not any(map(is_number, above)):
            names = {name for row in table[words:] for name in row[:2] if not is_number(name)}
            count = max(count, words if names.isdisjoint(above[:2]) else 0)
    return count


def _is_unlike(first: list[str], body: list[list[str]]) -> bool:
    """Whether a row whose cells never recur is a header, and no edge that stands alone."""
    if not 0 <= len(body[0]) - len(first) <= 1:
        return False
    names = {cell for row in body for cell in row[: len(first) + 1]}
    if first == [str(at) for at in range(len(first))]:  # as pandas heads columns without names
        return not any(is_number(cell) for row in body for cell in row[:2])
    if any(map(is_number, first)):
        return False
    if all(column_names.means_vertex(cell) and cell[1:] for cell in first[:2]):
        return True
    for pair in column_names.likely_ends(first):
        if all(first[place][1:] for place in pair):
            return not _recur(first, pair, body)
    styles = {style_of(name[:40]) for name in names}
    is_uniform = len(styles) == 1 or 3 * len(styles) <= len(names)
    return is_uniform and styles.isdisjoint(style_of(cell[:40]) for cell in first[:2])
