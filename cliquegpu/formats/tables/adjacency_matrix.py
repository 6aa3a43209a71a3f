"""A square table of numbers, maybe with labels along its top and its left."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cliquegpu.formats.source import MAX_TITLE_LINES, Source, quote
from cliquegpu.formats.tables.cells import (
    MISSING,
    Cells,
    Row,
    as_cell,
    as_number,
    from_cells,
    is_number,
)
from cliquegpu.formats.tables.column_names import sure_ends
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.edge_set import EdgeSet, has_edge_values, note_directions, note_edge_values
from cliquegpu.graph.graph import Graph, graph_of, rows_of
from cliquegpu.graph.labels import as_numbers

_WIDEST_EDGE_LIST = 20
_WORDS = {"false": 0.0, "true": 1.0, **dict.fromkeys([*MISSING, "-"], math.nan)}


class _Shape(NamedTuple):
    top: int
    """The place of its first row, the header if there is one."""
    vertices: int
    names: list[str] | None = None
    has_row_labels: bool = False


def fits(source: Source) -> bool:
    """Whether it is more likely a matrix than a list of edges with further columns."""
    rows = _rows(Cells(source).sample_rows())
    shape = _find_shape(rows)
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
    widths = [len(row) for _, row in rows[: shape.top + 1]]
    if widths[-1] <= 3 and widths[-1] in widths[:-1]:  # those are no titles, but further edges
        return False
    if shape.has_row_labels and shape.vertices < 3 and rows[shape.top][1][0]:
        return False
    if shape.has_row_labels or shape.vertices > _WIDEST_EDGE_LIST:
        return True
    if len(body) != shape.vertices:
        return _is_binary(body) and min(len(body), shape.vertices) > 2
    return shape.vertices > 4 or _has_the_look(body)


def _is_numbered_matrix(shape: _Shape, body: list[list[str]]) -> bool:
    """pandas and R number the rows of a list of edges just as those of a matrix."""
    if not all(_are_values(row[:50]) for row in body[:50]):
        return False
    if len(body) == shape.vertices:
        return shape.vertices > 4 or _has_the_look(body)
    is_cut_off = 3 < shape.vertices > len(body) > 1 and _is_symmetric(body)
    is_binary = _is_binary(body) and min(len(body), shape.vertices) > 2
    return shape.vertices > _WIDEST_EDGE_LIST or is_cut_off or is_binary


def _is_binary(body: list[list[str]]) -> bool:
    cells = {cell for row in body[:50] for cell in row[:50]}
    return _are_values(list(cells)) and all(_value(cell) in (0, 1) for cell in cells)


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
    if not (body and all(len(row) >= len(body) and _are_values(row) for row in body)):
        return None
    return np.nan_to_num([[_value(cell) for cell in row[: len(body)]] for row in body])


def _is_nearly_square(rows: list[list[str]]) -> bool:
    """A matrix with a flaw must get an error, and not pass for a list of edges."""
    cells = [cell for row in rows[1:20] for cell in row[1:50]]
    width = len(rows[len(rows) // 2]) if rows else 0
    is_wide = width > _WIDEST_EDGE_LIST or (width > 4 and abs(width - len(rows)) <= 2)
    return is_wide and sum(map(is_number, cells)) > 0.8 * len(cells)


def read(source: Source) -> Graph:
    """An entry other than 0, or one that reaches the threshold, is an edge in either direction."""
    cells = Cells(source)
    sample = _rows(cells.sample_rows())
    shape = _find_shape(sample)
    if shape is None:
        raise source.error(
            1,
            "as an adjacency matrix, its first rows are wrong: they must be numbers, equal in "
            "length, and labelled like the columns; for an edge list, pass --format edges or csv",
        )
    for line, row in sample[: shape.top]:
        source.note_title(line, " ".join(row))
    first_line = sample[shape.top][0] + bool(shape.names)
    places = {name: at for at, name in enumerate(shape.names or [])}
    row_labels = [row[0] for line, row in sample if line >= first_line]
    if shape.has_row_labels and not places.keys() >= set(row_labels) and _count_up(row_labels):
        places = {str(int(row_labels[0]) + at): at for at in range(shape.vertices)}
    edges, seen, has_values, line = EdgeSet(source.name, shape.vertices), set[int](), False, 1
    threshold, has_missing = source.choices.threshold, False
    for line, row in (_spread(row) for row in cells.all_rows() if row[0] >= first_line):
        vertex = places.get(row[0], -1) if shape.has_row_labels else len(seen)
        if vertex < 0 or vertex in seen:
            raise source.error(line, f"the row {quote(row[0])} is repeated or has no column")
        values = _values(source, line, row[shape.has_row_labels :], shape.vertices)
        if vertex == shape.vertices:
            raise _not_square(source, line, f"more than {vertex} rows", vertex)
        seen.add(vertex)
        if threshold is None:
            is_missing = np.isnan(values)
            values[is_missing] = 0
            has_missing = has_missing or ("" not in row and bool(is_missing.any()))
            has_values |= has_edge_values(values)
        columns = (values if threshold is None else values >= threshold).nonzero()[0]
        edges.add(np.stack([np.full_like(columns, vertex), columns]))
    if len(seen) < shape.vertices:
        raise _not_square(source, line, f"{len(seen)} rows", shape.vertices)

    labels = shape.names and (as_numbers(shape.names) or from_cells(shape.names))
    graph = graph_of(edges, labels=labels)
    if has_missing:
        source.note("took its missing entries, such as NA, for no edge")
    if edges.others != 2 * graph.edge_count:
        note_directions(source.name)
    if has_values:
        note_edge_values(source.name)
    return graph


def _not_square(source: Source, line: int, rows: str, columns: int) -> Exception:
    return source.error(
        line,
        f"the matrix has {rows} and {columns} columns; it may be cut off, or else pass "
        "--format edges if it is a list of edges",
    )


def _rows(rows: list[Row]) -> list[Row]:
    return [_spread(row) for row in rows]


def _spread(row: Row) -> Row:
    """A row may be its digits with nothing between them."""
    line, cells = row
    return (line, list(cells[0])) if len(cells) == 1 and re.fullmatch("[01]+", cells[0]) else row


def _find_shape(rows: list[Row]) -> _Shape | None:
    for top in range(min(MAX_TITLE_LINES + 1, len(rows))):
        first, rest = rows[top][1], [row for _, row in rows[top + 1 : top + 4]]
        if top and sum(map(bool, rows[top - 1][1])) >= max(len(first) - 1, 4):
            return None  # the row above is too full for a title
        first = first[: max(at for at, cell in enumerate(first) if cell) + 1]
        if rest and not first[0] and len(set(first)) == len(first) > 2:
            return _Shape(top, len(first) - 1, first[1:], has_row_labels=True)
        if any(len(row) < len(first) - 1 or any(row[len(first) + 1 :]) for row in rest):
            continue
        if rest and _are_values([cell for row in rest for cell in row[1:]]):
            row_names = {row[0] for row in rest}
            # Without an empty corner, numbers as labels would look like any other row.
            for names in (first[1:], first):
                is_marked = not first[0] or not _are_values(first)
                is_as_wide = all(len(row) > len(names) for row in rest)
                is_distinct = len(set(names)) == len(names) and all(names)
                if is_marked and is_as_wide and is_distinct and row_names <= set(names):
                    return _Shape(top, len(names), names, has_row_labels=True)
            is_short = all(len(row) == len(first) + 1 for row in rest)  # as R writes a header
            if is_short and not _are_values(first) and _count_up([row[0] for row in rest]):
                return _Shape(top, len(first), first, has_row_labels=True)
        if all(_are_values(row) and len(first) <= len(row) for row in rest) and not any(
            any(row[len(first) :]) for row in rest
        ):
            if _are_values(first) and not _is_numbered_header(first, rows[top + 1 :]):
                return _Shape(top, len(first))
            if rest and len(set(first)) == len(first):
                return _Shape(top, len(first), first)
    return None


def _is_numbered_header(row: list[str], below: list[Row]) -> bool:
    """As pandas writes one. In a wide matrix, the sample may not reach the last row."""
    is_wide = len(row) > _WIDEST_EDGE_LIST
    if not (is_wide or len(below) == len(row)) or len(set(row)) < len(row) or not as_numbers(row):
        return False
    body = [cells for _, cells in below[:_WIDEST_EDGE_LIST]]
    if all("." in cell for cells in body for cell in cells):
        return True
    return len(row) > 2 and (_count_up(row) or _is_binary(body) or _is_symmetric(body))


def _count_up(cells: list[str]) -> bool:
    return any(cells == [str(at) for at in range(low, low + len(cells))] for low in (0, 1))


def _are_values(cells: list[str]) -> bool:
    return all(cell.lower() in _WORDS or is_number(cell) for cell in cells)


def _value(cell: str) -> float:
    word = cell.lower()
    return _WORDS[word] if word in _WORDS else as_number(cell)


def _values(
    source: Source, line: int, cells: list[str], count: int
) -> np.typing.NDArray[np.float64]:
    if len(cells) < count or any(cells[count:]):
        raise source.error(line, f"expected {count} entries, found {len(cells)}")
    meanings = {}
    for cell in set(cells[:count]):
        if not _are_values([cell]) or math.isinf(_value(cell)):
            raise source.error(line, f"an entry must be a finite number, not {quote(cell)}")
        meanings[cell] = _value(cell)
    return np.fromiter(map(meanings.__getitem__, cells[:count]), float, count)


def encode(graph: Graph) -> Iterator[bytes]:
    names = [as_cell(label) for label in graph.labels]
    yield ",".join(["", *names]).encode() + b"\n"
    for rows in bitmatrix.row_blocks(graph.vertex_count):
        for name, flags in zip(names[rows], rows_of(graph, rows), strict=True):
            yield name.encode() + np.where(flags, b",1", b",0").tobytes() + b"\n"
