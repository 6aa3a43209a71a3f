"""Whether the first rows of a table are those of an adjacency matrix, and where its labels are."""

import math
import re
from typing import NamedTuple

import numpy as np

from cliquegpu.formats.source import MAX_TITLE_LINES, Source
from cliquegpu.formats.tables.adjacency_list import has_colons
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.graph.tables.column_names import likely_ends, sure_ends
from cliquegpu.graph.tables.matrix_table import count_up, label_key, match_labels
from cliquegpu.graph.tables.spelling import MISSING, as_number, is_number

_WIDEST_EDGE_LIST = 20
_WORDS = {"false": 0.0, "true": 1.0, **dict.fromkeys([*MISSING, "-"], math.nan)}


class Shape(NamedTuple):
    top: int
    """The place of its first row, the header if there is one."""
    vertices: int
    """As far as the first rows tell."""
    names: list[str] | None = None
    has_row_labels: bool = False
    is_evident: bool = False
    """Whether no list of edges could have it."""


def fits(source: Source) -> bool:
    """Whether it is more likely a matrix than a list of edges with further columns."""
    rows = [*map(spread, Cells(source).sample_rows())]
    shape = find_shape(rows)
    if has_colons(source):
        return bool(
            shape and shape.is_evident and not shape.top and not shape.names
        ) and _is_binary([row[1:] for _, row in rows])
    if shape and shape.is_evident:
        return True
    is_labelled = shape and {row[0] for _, row in rows[shape.top + 1 :]} <= set(shape.names or ())
    if not is_labelled and any(sure_ends(row) for _, row in rows[: MAX_TITLE_LINES + 1]):
        return False
    if shape is None or shape.top:
        if _is_nearly_square([row for _, row in rows]):
            return True
        if shape is None:
            return False
    body = [row[shape.has_row_labels :] for _, row in rows[shape.top + bool(shape.names) :]]
    if shape.has_row_labels and all(row[0].isdigit() for _, row in rows[shape.top + 1 :]):
        return _is_numbered_matrix(shape, body)
    if shape.has_row_labels and not any(are_values(row[:2]) for row in body[:50]):
        return False  # the names of the rows of a list of edges
    widths = [len(row) for _, row in rows[: shape.top + 1]]
    if widths[-1] <= 3 and widths[-1] in widths[:-1]:  # those are no titles, but further edges
        return False
    if shape.has_row_labels and shape.vertices < 3 and rows[shape.top][1][0]:
        return False
    if shape.has_row_labels or shape.vertices > _WIDEST_EDGE_LIST:
        return True
    if len(body) != shape.vertices:
        return _is_binary(body) and min(len(body), shape.vertices) > 2
    return (shape.vertices > 4 and not likely_ends(shape.names or [])) or _has_the_look(body)


def _is_numbered_matrix(shape: Shape, body: list[list[str]]) -> bool:
    """pandas and R number the rows of a list of edges just as those of a matrix."""
    if not all(are_values(row[:50]) for row in body[:50]):
        return False
    if len(body) == shape.vertices:
        return shape.vertices > 4 or _has_the_look(body)
    is_cut_off = 3 < shape.vertices > len(body) > 1 and _is_symmetric(body)
    is_binary = _is_binary(body) and min(len(body), shape.vertices) > 2
    return shape.vertices > _WIDEST_EDGE_LIST or is_cut_off or is_binary


def _is_binary(body: list[list[str]]) -> bool:
    cells = {cell for row in body[:50] for cell in row[:50]}
    return are_values(list(cells)) and all(value_of(cell) in (0, 1) for cell in cells)


def _has_the_look(body: list[list[str]]) -> bool:
    """Of a small square table: 0 and 1 alone, an empty diagonal, or that of correlations."""
    values = _corner(body)
    is_hollow = values is not None and not values.diagonal().any()
    return is_hollow or _is_binary(body) or _is_symmetric(body)


def _is_symmetric(body: list[list[str]]) -> bool:
    values = _corner(body) if len(body) > 1 else None
    return (
        values is not None
        and (values == values.T).all().item()
        and len(set(values.diagonal())) == 1
    )


def _corner(body: list[list[str]]) -> np.typing.NDArray[np.float64] | None:
    """The values in as many columns as there are rows."""
    if not (body and all(len(row) >= len(body) and are_values(row) for row in body)):
        return None
    return np.nan_to_num([[value_of(cell) for cell in row[: len(body)]] for row in body])


def _is_nearly_square(rows: list[list[str]]) -> bool:
    """A matrix with a flaw must get an error, and not pass for a list of edges."""
    cells = [cell for row in rows[1:20] for cell in row[1:50]]
    width = len(rows[len(rows) // 2]) if rows else 0
    is_wide = width > _WIDEST_EDGE_LIST or (width > 4 and abs(width - len(rows)) <= 2)
    return is_wide and sum(map(is_number, cells)) > 0.8 * len(cells)


def spread(row: Row) -> Row:
    """A row may be its digits with nothing between them."""
    line, cells = row
    return (line, list(cells[0])) if len(cells) == 1 and re.fullmatch("[01]+", cells[0]) else row


def find_shape(rows: list[Row]) -> Shape | None:
    for top in range(min(MAX_TITLE_LINES + 1, len(rows))):
        first, rest = rows[top][1], [row for _, row in rows[top + 1 : top + 4]]
        if top and sum(map(bool, rows[top - 1][1])) >= max(len(first) - 1, 4):
            return None  # the row above is too full for a title
        first = first[: max(at for at, cell in enumerate(first) if cell) + 1]
        if rest and not first[0] and len(set(first)) == len(first) > 2:
            return Shape(top, len(first) - 1, first[1:], has_row_labels=True)
        if shape := _find_irregular(top, [row for _, row in rows[top:]]):
            return shape
        if any(len(row) < len(first) - 1 or any(row[len(first) + 1 :]) for row in rest):
            continue
        if rest and are_values([cell for row in rest for cell in row[1:]]):
            row_names = [row[0] for row in rest]
            # Without an empty corner, numbers as labels would look like any other row.
            for names in (first[1:], first):
                is_marked = not first[0] or not are_values(first)
                is_as_wide = all(len(row) > len(names) for row in rest)
                is_distinct = len(set(names)) == len(names) and all(names)
                if is_marked and is_as_wide and is_distinct and _are_among(row_names, names):
                    return Shape(top, len(names), names, has_row_labels=True)
            is_short = all(len(row) == len(first) + 1 for row in rest)  # as R writes a header
            if is_short and not are_values(first) and -1 not in match_labels(row_names, first)[0]:
                return Shape(top, len(first), first, has_row_labels=True)
        if all(are_values(row) and len(first) <= len(row) for row in rest) and not any(
            any(row[len(first) :]) for row in rest
        ):
            if are_values(first) and not _is_numbered_header(first, rows[top + 1 :]):
                return Shape(top, len(first))
            if rest and len(set(first)) == len(first):
                return Shape(top, len(first), first)
    return None


def _are_among(row_labels: list[str], names: list[str]) -> bool:
    """By their text, or by what R makes of it."""
    return {*map(label_key, row_labels)} <= {*map(label_key, names)}


def _find_irregular(top: int, rows: list[list[str]]) -> Shape | None:
    """A triangle, or a square that has labels on its left alone."""
    for names in (None, rows[0][1:], rows[0]):
        body = rows[bool(names) :]
        if len(body) < 3 or (names and (are_values(names) or len(set(names) - {""}) < len(names))):
            continue
        labels = [row[0] for row in body]
        is_keyed = len(set(labels)) == len(body) and all(labels)
        is_keyed = is_keyed and (not names or _are_among(labels, names))
        may_lack_labels = not names or names is rows[0]
        for has_labels in (True,) * is_keyed + (False,) * may_lack_labels:
            entries = [row[has_labels:] for row in body]
            if not all(are_values(row[:50] + row[-1:]) for row in entries[:50]):
                continue
            is_named = has_labels and not are_values(labels)
            if _is_triangle(entries, is_named or bool(names)) and (
                names or len(body) + has_labels > 3
            ):
                return Shape(top, len(names or body), names, has_labels, is_evident=True)
            if all(row[-1:] == [""] for row in entries) and len(entries[0]) > len(entries):
                entries = [row[:-1] for row in entries]  # a delimiter ends each line
            if has_labels and not names and _is_square(entries, is_named):
                return Shape(top, len(entries[0]), None, has_row_labels=True, is_evident=True)
    return None


def _is_triangle(entries: list[list[str]], is_named: bool) -> bool:
    """The lists of neighbours of a complete graph make one too, but of whole numbers."""
    widths = [len(trimmed(row)) if any(row) else 0 for row in entries]
    if set(np.diff(widths)) not in ({1}, {-1}) or 1 < min(widths) <= _WIDEST_EDGE_LIST - len(
        widths
    ):
        return False
    is_real = any("." in cell for row in entries[:50] for cell in row[:50])
    return (
        is_named or is_real or _is_binary(entries) or {row[-1] for row in entries if row} == {"0"}
    )


def _is_square(entries: list[list[str]], is_named: bool) -> bool:
    """The sample may lack the last rows of a wide one."""
    width = len(entries[0])
    fits = width == len(entries) or width > max(len(entries), _WIDEST_EDGE_LIST)
    if not fits or any(len(row) != width for row in entries):
        return False
    return (is_named and width > 4) or _is_binary(entries) or _is_symmetric(entries[:50])


def _is_numbered_header(row: list[str], below: list[Row]) -> bool:
    """As pandas writes one. In a wide matrix, the sample may not reach the last row."""
    is_wide = len(row) > _WIDEST_EDGE_LIST
    is_whole = all(cell.removeprefix("-").isdecimal() for cell in row)
    if not (is_wide or len(below) == len(row)) or len(set(row)) < len(row) or not is_whole:
        return False
    body = [cells for _, cells in below[:_WIDEST_EDGE_LIST]]
    if all("." in cell for cells in body for cell in cells):
        return True
    return len(row) > 2 and (count_up(row) or _is_binary(body) or _is_symmetric(body))


def are_values(cells: list[str]) -> bool:
    return all(cell.lower() in _WORDS or is_number(cell) for cell in cells)


def value_of(cell: str) -> float:
    word = cell.lower()
    return _WORDS[word] if word in _WORDS else as_number(cell)
