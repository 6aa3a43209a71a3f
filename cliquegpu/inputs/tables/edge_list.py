"""A file with a row for each edge: SNAP, KONECT, NetworkX, CSV, sheets, Parquet and the like."""

import re
from collections.abc import Iterator

import numpy as np

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.source import Source, is_short, quote
from cliquegpu.inputs.spelling import from_cells
from cliquegpu.inputs.tables import counts as counting
from cliquegpu.inputs.tables import edges, header, headings, matrix
from cliquegpu.inputs.tables.counts import Counts
from cliquegpu.inputs.tables.ends import unclear
from cliquegpu.inputs.tables.header import Start
from cliquegpu.inputs.tables.table import RowTable, Table
from cliquegpu.inputs.tables.typed import parquet_table
from cliquegpu.inputs.tables.values import EdgeColumns
from cliquegpu.system.errors import OptionError

_ARROWS = {"->", "--", "<->", "-"}
_LISTS = "--format adjlist, sif or metis reads lists, and names that hold spaces need quotes"


def read(source: Source) -> Graph:
    """The format "edges" has only edges, and "csv" a header first."""
    choices, form = source.choices, source.choices.format
    comments = counting.opening_of(source)
    if form is None and re.match(r"\s*%\s*bip\b", comments):
        cause = "is bipartite, and numbers each side on its own"
        raise source.fault(f"{cause}; --format edges would take equal numbers for one vertex")
    table, counts = _data_and_counts(source, counting.counts_in_comments(comments))
    if source.ends_mid_line and is_short(table.height, counts.edges or 0):
        table = table[:-1]  # a cut within a line could turn one edge into another

    chosen = choices.columns or _ends_by_marks(table, form, comments)
    _check_lengths(source, table, is_stated=bool(choices.columns) or form == "edges")
    columns = edges.select(table, chosen, choices.values)
    _check_rows(source, table, columns)

    way_out = None if form else f"--format {'csv' if table.header else 'edges'}"
    vertices = edges.find_vertices(columns, way_out)
    if every := counting.counted_vertices(source, counts, vertices.labels, table.height):
        vertices = edges.among(source.name, vertices, every)
    elif table.header and vertices.labels and isinstance(vertices.labels[0], str):
        vertices = vertices._replace(labels=from_cells([*map(str, vertices.labels)]))
    graph = edges.graph_of_rows(columns, vertices, choices.values, choices.mutual)

    is_undirected = choices.mutual or re.search(r"(?im)^[#%] *(sym|undirected)\b", comments)
    edges.tell_ends(columns, "" if is_undirected else "; merged directions, if it has any")
    if counts.edges is not None and graph.edge_count > counts.edges:
        source.note(f"promises {counts.edges} edges and has {graph.edge_count}; read them all")
    return graph


def read_parquet(source: Source) -> Graph:
    return read_typed(source, parquet_table(source))


def read_typed(source: Source, table: Table, every: range | None = None) -> Graph:
    """A table that has no titles, and whose header is known, as in Parquet and JSON."""
    choices = source.choices
    if not choices.columns and (layout := matrix.find_layout(table)):
        if choices.mutual:
            raise OptionError(f"{source.name}: the option --mutual does not apply to a matrix")
        source.inform("read as an adjacency matrix")
        return matrix.graph_of_layout(layout, choices.values, first_vertex=0)
    columns = edges.select(table, choices.columns or (), choices.values)
    vertices = edges.find_vertices(columns, None if choices.columns else "--columns A,B")
    vertices = vertices if every is None else edges.among(source.name, vertices, every)
    edges.tell_ends(columns)
    return edges.graph_of_rows(columns, vertices, choices.values, choices.mutual)


def _ends_by_marks(table: RowTable, form: str | None, comments: str) -> tuple[int, ...]:
    if table.width == 3 and (marks := {*table.column(1).sample}) and marks <= _ARROWS:
        return 0, 2
    if table.height and re.match(r"% *a?sym\b", comments):  # KONECT: the ends, a weight, a time
        return (0, 1, 2)[: table.width]
    return (0, 1) if table.height and form == "edges" else ()


def _data_and_counts(source: Source, counts: Counts) -> tuple[RowTable, Counts]:
    table, form = header.table_of(source), source.choices.format
    start = header.find_start(table, source.choices.columns or ())
    if form == "csv":
        start = Start(start.row, table.height > 0)
    elif form == "edges" and not (start.is_header and _is_surely_headed(source, table, start)):
        start = Start(0, False)
    data = header.below(table, start)
    for at in range(start.row):
        # A name or a number alone may be a vertex, in a table that has no header.
        is_alone = not start.is_header and len(table.row(at)) == 1
        found = counting.counts_in_row(table, at, counts)
        if is_alone and (table.rows.lengths[at] > 1 if found else data.column(0).kind == "text"):
            raise header.title_or_data(table, at)
        if found:
            counts = found
        else:
            header.skip_title(table, at)
    if start.is_header and not table.row(start.row)[0].isdigit():  # as N=8 M=7 is
        counts = counting.counts_in_row(table, start.row, counts) or counts
    if start.is_header is None and counts.edges is None and table.row(start.row)[1:]:
        row = quote((table.origin.delimiter or " ").join(table.row(start.row)))
        way_out = "Pass --format csv if it is a header, or --format edges if it is an edge"
        raise data.refusal(f"{data.row_name(0)}: {row} could be a header or an edge", way_out)
    may_count = form is None and counts.edges is None and not start.is_header
    if may_count and (found := counting.counts_in_first_row(data)):
        data, counts = data[1:], found
    is_asked_for = source.choices.columns or source.choices.values.name
    if not (start.is_header or is_asked_for or headings.named_ends(data.headings)):
        data.header = None  # a comment above the rows may be prose
    return data, counts


def _is_surely_headed(source: Source, table: RowTable, start: Start) -> bool:
    """By the names of --columns, or as the format "edges" itself is written for names."""
    is_named = any(isinstance(column, str) for column in source.choices.columns or ())
    return is_named or table.row(start.row)[:2] == ["source", "target"]


def _check_lengths(source: Source, table: RowTable, is_stated: bool) -> None:
    """A last value may be left out, or lack a heading. Anything else shifts cells, or is a list."""
    lengths, headed = table.rows.lengths, len(table.header or ())
    for row in np.flatnonzero(lengths < 2)[:1].tolist():
        raise _no_edge(source, table, row)
    if table.height and table.column(1).kind == "empty" and table.width == 2 and not table.header:
        raise _no_edge(source, table, 0)
    if not table.height or table.width <= (headed or lengths.min()):
        return
    if is_stated and not (headed and source.choices.values.is_needed and not table.is_even):
        return
    last = table.column(table.width - 1).kind
    if headed:
        is_a_value = table.is_even and last != "text"
    else:  # among whole numbers, a row for each vertex could list neighbours
        may_be_lists = last == "whole" and table.height > 3 and table.column(0).is_distinct
        is_a_value = last != "text" and lengths.min() == table.width - 1 and not may_be_lists
    if not is_a_value:
        row = int(np.argmax(lengths > headed if headed else lengths != lengths[0]))
        cause = f"{table.row_name(row)} has {lengths[row]} cells, so its rows differ in length"
        advice = "a space or a comma within a number or a name needs quotes" if headed else _LISTS
        raise unclear(table, f"{cause} ({advice})")


def _check_rows(source: Source, table: RowTable, columns: EdgeColumns) -> None:
    """An end that is missing must be there as an empty cell. Some rows are no edges at all."""
    if columns.table is not table or not table.height:
        return
    for row in np.flatnonzero(table.rows.lengths <= max(columns.ends))[:1].tolist():
        raise _no_edge(source, table, row)
    if table.header and not source.choices.format:
        for row, meaning in _strays(table, columns):
            found = quote(" ".join(table.row(row)))
            way_out = "remove it, or pass --format csv if it is an edge"
            raise table.error(row, f"{found} may {meaning}; {way_out}")


def _strays(table: RowTable, columns: EdgeColumns) -> Iterator[tuple[int, str]]:
    one, other = map(table.column, columns.ends)
    names = [table.headings[at] for at in columns.ends]
    if all(name[1:] for name in names) and names[0] in one.coded.words:
        for row, pair in enumerate(zip(one.texts(), other.texts(), strict=True)):
            if [*pair] == names:
                yield row, "repeat the header"
    first, last = one[[0, -1]].texts()
    if edges.TOTAL.fullmatch(last) and one.count(last) + other.count(last) == 1:
        yield table.height - 1, "sum up the other rows"
    for column in map(table.column, columns.candidates()):
        has_a_unit = column.is_numeric and header.is_word(column[:1].texts()[0])
        if has_a_unit and header.is_word(first) and not column.flags:
            is_edge = one[1:].count(first) or other[1:].count(first)
            yield from () if is_edge else [(0, "give the units of the columns")]


def _no_edge(source: Source, table: RowTable, row: int) -> Exception:
    hint = "; is the file cut off?" if source.ends_mid_line and row == table.height - 1 else ""
    hint = hint or f" ({_LISTS})" * (table.width > 2 and not table.header)
    found = quote((table.origin.delimiter or " ").join(table.row(row)))
    return table.error(row, f"expected the two ends of an edge in {found}{hint}")
