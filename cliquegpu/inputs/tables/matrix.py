"""A table that is an adjacency matrix: a square or a triangle, maybe with labels."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs import matrices
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source
from cliquegpu.inputs.spelling import as_text, exact_value, is_number
from cliquegpu.inputs.tables import headings
from cliquegpu.inputs.tables.header import table_of
from cliquegpu.inputs.tables.matrix_layout import Layout, count_up, layout_of
from cliquegpu.inputs.tables.names import as_labels
from cliquegpu.inputs.tables.table import RowTable, Table
from cliquegpu.inputs.value_use import ValueUse
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_LARGEST_LOOKALIKE = 4  # a list of edges may be a square of this size by chance
_CORNER = 20  # rows and columns, which show the look of the entries


def read(source: Source) -> Graph:
    table = table_of(source)
    if not table.height:
        raise source.fault("is empty, or has only comments")
    layout = layout_of(table)
    _refuse_doubts(table, layout)
    for at in range(layout.titles):
        source.note_title(int(table.rows.lines[at]), " ".join(table.row(at)))
    return graph_of_layout(layout, source.choices.values, first_vertex=1)


def find_layout(table: Table) -> Layout | None:
    """If it is a matrix: its labels agree on both sides, or it is large, or it has the look."""
    if table.height > table.width + MAX_TITLE_LINES + 2:
        return None
    layout = layout_of(table)
    sides = [[*map(as_text, side)] for side in (layout.row_labels, layout.column_labels) if side]
    if not _has_numbers(layout, 1):
        return None
    if layout.fault:  # a matrix with a flaw must get its error, and not pass for a list of edges
        if len(sides) < 2 or not layout.has_distinct_rows or any(map(is_number, sides[0])):
            return None
        is_square = len(sides[0]) == len(sides[1]) > 2 and not layout.table.headings[0]
        is_meant = len({*sides[0]} & {*sides[1]}) > 1 or (
            is_square and _has_numbers(layout, _CORNER)
        )
        return layout if is_meant else None
    is_marked = layout.table.header or not all(map(is_number, sides[0] if sides else ()))
    if sides[1:] and is_marked and not any(map(count_up, sides)):
        return layout
    names = layout.table.headings
    for name in (names[one] for one, _ in headings.named_ends(names)):
        if name[1:] and not name[-1].isdigit():  # unlike the labels a and v1
            return None
    return layout if _has_numbers(layout, _CORNER) and _has_the_look(layout, sides) else None


def graph_of_layout(layout: Layout, use: ValueUse, first_vertex: int) -> Graph:
    entries, labels = entries_of(layout)
    if labels and layout.table.origin.is_file:
        labels = as_labels([*map(as_text, labels)])
    labels = labels or range(first_vertex, first_vertex + len(entries))
    return matrices.of_labelled(layout.table.name, entries, labels, use)


def entries_of(layout: Layout) -> tuple[NDArray[Any], Sequence[Hashable] | None]:
    """With the labels. A missing entry is NaN."""
    table, places = layout.table, layout.places
    if layout.fault:
        raise InputError(f"{table.name}: {layout.fault}")
    require_memory(16 * table.height**2, f"{table.name}: a matrix of {table.height:,} rows")
    entries = _entries(layout, table.height)
    for row in np.flatnonzero(np.isinf(entries).any(axis=1))[:1].tolist():
        raise table.error(row, "an entry must be a finite number")
    if layout.shifts:
        table.inform(f"read as the {'upper' if any(layout.shifts) else 'lower'} triangle")
    if places == sorted(places):
        return entries, layout.labels
    if isinstance(table, RowTable):  # its vertices go by the order of its header
        order = np.argsort(places).tolist()
        return entries[order], layout.labels and [layout.labels[row] for row in order]
    return entries[:, places], layout.labels


def _entries(layout: Layout, size: int) -> NDArray[Any]:
    """Of the first rows and columns."""
    table, size, columns = layout.table, min(size, layout.table.height), []
    for at in range(layout.left, layout.left + size):
        column = table.numbers(at, table.column(at)[:size])
        is_small = column.dtype.kind == "i" and -128 < column.min() <= column.max() < 128
        columns.append(column.astype(np.int8) if is_small else column)
    entries = np.array(columns).T if size else np.zeros((0, 0), bool)
    for row, shift in enumerate(layout.shifts[:size]):
        entries = entries.astype(float, copy=False)
        entries[row] = np.append(np.full(shift, np.nan), entries[row])[:size]
    return entries


def _has_numbers(layout: Layout, size: int) -> bool:
    """In its first rows and columns. A wrong cell elsewhere gets an error of its own."""
    table, size = layout.table, min(size, layout.table.height, layout.table.width - layout.left)
    columns = (table.column(layout.left + at)[:size] for at in range(size))
    return all(exact_value(cell) is not None for column in columns for cell in column.objects())


def _has_the_look(layout: Layout, sides: list[list[str]]) -> bool:
    """Flags, symmetry or a diagonal of zeros. Labels that are numbers could be data instead."""
    size, is_text = layout.table.height, isinstance(layout.table, RowTable)
    corner = np.nan_to_num(_entries(layout, _CORNER).astype(float))
    if not is_text and layout.column_labels is not None and all(map(count_up, sides)):
        return not matrices.could_be_edges(corner, is_array=True)
    has_words = not all(is_number(label) for side in sides for label in side)
    is_numbered = len(sides) == 1 and not has_words
    is_symmetric = len({*corner.diagonal()}) < 2 and bool((corner == corner.T).all())
    is_hollow, is_binary = not corner.diagonal().any(), bool(np.isin(corner, (0, 1)).all())
    if size < 3:
        is_bare = (
            size == 2 and is_hollow and not (is_numbered or (layout.row_labels and not sides[1:]))
        )
        return is_symmetric and (is_bare or (len(sides) == 2 and sides[0] == sides[1]))
    if layout.shifts:  # the lists of neighbours of a complete graph make a triangle too
        return has_words or is_binary or bool((corner % 1).any()) or (is_hollow and not sides)
    if not sides and layout.table.column(0).counts_the_rows:
        return is_symmetric
    is_large = size > _LARGEST_LOOKALIKE and not is_numbered
    return is_binary or is_symmetric or is_hollow or is_large


def _refuse_doubts(whole: RowTable, layout: Layout) -> None:
    table, labels = layout.table, [*map(as_text, layout.labels or ())]
    if layout.fault:
        return
    has_one_side = not (layout.row_labels and layout.column_labels)
    if labels and has_one_side and all(map(is_number, labels)):
        if not _has_the_look(layout, [labels]):
            shape = f"{whole.height - layout.titles} rows and {table.width} columns"
            raise InputError(f"{table.name}: as a matrix, it has {shape}; it may be cut off")
    elif layout.shifts and not labels:
        diagonal = {*_entries(layout, _CORNER).diagonal().tolist()}
        if diagonal != {0} and not (len(diagonal) == 1 and "." in "".join(table.row(1))):
            cause = "a triangle without labels needs a plain diagonal, since it might lack one"
            raise table.error(0, f"{cause}; add labels")
    is_counted = any(whole.row(at) == [str(table.height)] for at in range(layout.titles))
    if is_counted and labels and not layout.row_labels and all(map(is_number, labels)):
        cause = "after a count, a row of numbers could be labels or vertex weights"
        way_out = "remove the count for labels, or move the row to a file for --weights"
        raise whole.error(layout.titles, f"{cause}; {way_out}")
    is_framed = not labels and table.height > 3 and count_up(table.row(0))
    if is_framed and np.isin(_entries(layout, _CORNER)[1:, 1:], (0, 1)).all():
        way_out = "for labels, leave its first cell empty, and else write it with decimal points"
        raise table.error(0, f"could be labels or entries; {way_out}")
