"""A square or triangular table of numbers, maybe with labels along its top and its left."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, as_cell, from_cells
from cliquegpu.formats.tables.matrix_shape import Shape, are_values, find_shape, spread, value_of
from cliquegpu.graph import bitmatrix, matrices
from cliquegpu.graph.edge_set import EdgeSet, has_edge_values, note_directions
from cliquegpu.graph.edge_weights import Values
from cliquegpu.graph.graph import Graph, graph_of, looped_in, rows_of, stored_edge_weights
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.tables.matrix_table import match_labels
from cliquegpu.graph.tables.spelling import Commas


class _Row(NamedTuple):
    line: int
    label: str
    cells: int
    filled: int
    """Up to the last cell that is not empty."""
    outer: tuple[str, str]
    """Its first entry and its last. In a triangle, one of them may be on the diagonal."""
    edges: bitmatrix.Bytes
    weights: Values | None


def read(source: Source) -> Graph:
    """An entry other than 0, or one that reaches the threshold, is an edge in either direction."""
    cells = Cells(source)
    sample = [*map(spread, cells.sample_rows())]
    if (shape := find_shape(sample)) is None:
        raise source.error(
            1,
            "as an adjacency matrix, its first rows are wrong: they must be numbers, equal in "
            "length, and labelled like the columns; for an edge list, pass --format edges or csv",
        )
    is_counted = any(title == [str(shape.vertices)] for _, title in sample[: shape.top])
    if is_counted and shape.names and not shape.has_row_labels and are_values(shape.names):
        cause = "after a count, a row of numbers could be labels or vertex weights"
        way_out = "remove the count for labels, or move the row to a file for --weights"
        raise source.error(sample[shape.top][0], f"{cause}; {way_out}")
    for line, title in sample[: shape.top]:
        source.note_title(line, " ".join(title))
    rows = _read_rows(source, cells, shape, sample[shape.top][0] + bool(shape.names))
    places, names = _places_and_names(source, shape, rows)
    starts = _first_columns(source, shape, rows, places)
    edges = EdgeSet(source.name, len(rows))
    for row, vertex, start in zip(rows, places, starts or [0] * len(rows), strict=True):
        columns = np.unpackbits(row.edges).nonzero()[0] + start
        edges.add(np.stack([np.full_like(columns, vertex), columns]), row.weights)
    edges.set_apart_diagonal(source.choices.threshold)
    graph = graph_of(edges, labels=names and (as_numbers(names) or from_cells(names)))
    if edges.others != 2 * graph.edge_count and not starts:
        if (threshold := source.choices.threshold) and all(row.filled == len(rows) for row in rows):
            threshold.require_symmetry(source.name)
        note_directions(source.name)
    return graph


def _read_rows(source: Source, cells: Cells, shape: Shape, first_line: int) -> list[_Row]:
    rows, commas, use = list[_Row](), Commas(cells.delimiter), source.choices.values
    use.require_no_name(source.name)
    has_values, has_missing, widest = False, False, shape.vertices
    for line, row in (spread(row) for row in cells.all_rows() if row[0] >= first_line):
        entries, meanings = row[shape.has_row_labels :], {}
        for cell in set(entries):
            if not are_values([cell]) or math.isinf(value_of(cell)):
                raise source.error(line, f"an entry must be a finite number, not {quote(cell)}")
            meanings[cell] = value_of(cell)
            if use.is_needed:
                commas.see(line, cell)
        values = np.fromiter(map(meanings.__getitem__, entries), float, len(entries))
        if use.threshold is None:
            is_missing = np.isnan(values)
            values[is_missing] = 0
            has_missing = has_missing or ("" not in row and bool(is_missing.any()))
            has_values |= not use.weights and has_edge_values(values)
        filled = next((at for at in range(len(entries), 0, -1) if entries[at - 1]), 0)
        outer = (entries[0], entries[filled - 1]) if filled else ("", "")
        flags = use.are_edges(values)
        rows.append(
            _Row(
                line,
                row[0],
                len(entries),
                filled,
                outer,
                np.packbits(flags),
                use.kept(values, flags),
            )
        )
        if len(rows) > (widest := max(widest, filled)) + 1:
            raise _not_square(source, line, f"more than {widest}", widest)
    commas.check(source.name)
    if has_missing:
        matrices.note_missing_entries(source.name)
    if has_values:
        source.choices.on_ignored_values(source.name)
    return rows


def _places_and_names(
    source: Source, shape: Shape, rows: list[_Row]
) -> tuple[list[int], list[str] | None]:
    """For each row, its vertex; and the names of the vertices."""
    labels, places, seen = [row.label for row in rows], list(range(len(rows))), set[int]()
    if not shape.has_row_labels:
        return places, shape.names
    places, are_rows_named = match_labels(labels, shape.names or labels)
    for row, place in zip(rows, places, strict=True):
        if place < 0 or place in seen:
            raise source.error(row.line, f"the row {quote(row.label)} is repeated or has no column")
        seen.add(place)
    in_order = [label for _, label in sorted(zip(places, labels, strict=True))]
    return places, in_order if are_rows_named else shape.names


def _first_columns(
    source: Source, shape: Shape, rows: list[_Row], places: list[int]
) -> list[int] | None:
    """Of each row of a triangle. None for a square."""
    size, widths = len(rows), [row.filled for row in rows]
    is_ragged = not shape.names or any(row.cells < size for row in rows)
    for lacks in (0, 1) if is_ragged and size == len(shape.names or rows) > 1 else ():  # a diagonal
        is_lower = widths == [place + 1 - lacks for place in places]
        if is_lower or widths == [size - place - lacks for place in places]:
            if not (shape.has_row_labels or shape.names or _has_diagonal(source, rows, is_lower)):
                cause = "a triangle without labels needs a plain diagonal, since it might lack one"
                raise source.error(rows[0].line, f"{cause}; add labels")
            source.inform(f"read as the {'lower' if is_lower else 'upper'} triangle of a matrix")
            return [0 if is_lower else place + lacks for place in places]
    for row in rows:
        if not row.filled <= shape.vertices <= row.cells:
            raise source.error(row.line, f"expected {shape.vertices} entries, found {row.cells}")
    if size != shape.vertices:
        raise _not_square(source, rows[-1].line if rows else 1, size, shape.vertices)
    return None


def _has_diagonal(source: Source, rows: list[_Row], is_lower: bool) -> bool:
    """It has one value. In a matrix of flags, ones could as well be a path beside the diagonal."""
    values, text = {value_of(row.outer[is_lower]) for row in rows}, source.sample.text
    return (values == {0} and text[0] != "\n") or (
        len(values) == 1 and 0 not in values and "." in text
    )


def _not_square(source: Source, line: int, rows: object, columns: int) -> Exception:
    return source.error(
        line,
        f"the matrix has {rows} rows and {columns} columns; it may be cut off, or else pass "
        "--format edges if it is a list of edges",
    )


def encode(graph: Graph) -> Iterator[bytes]:
    names = [as_cell(label) for label in graph.labels]
    yield ",".join(["", *names]).encode() + b"\n"
    edges, looped = stored_edge_weights(graph), {*looped_in(graph).tolist()}
    for rows in bitmatrix.row_blocks(graph.vertex_count):
        for vertex, flags in enumerate(rows_of(graph, rows), rows.start):
            flags[vertex] = vertex in looped
            cells = np.where(flags, b",1", b",0")
            if edges:
                cells = cells.astype(object)
                cells[edges.lists.of(vertex)] = [b",%r" % one for one in edges.of(vertex).tolist()]
            yield names[vertex].encode() + (b"".join(cells) if edges else cells.tobytes()) + b"\n"
