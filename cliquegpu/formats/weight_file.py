"""A file of vertex weights: one for each vertex in order, or a table of labels and weights."""

import os
from collections.abc import Sequence

from cliquegpu.formats.source import MAX_TITLE_LINES, Source, is_comment, open_source, quote
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.formats.weight_table import WeightTable
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.columns import Column, columns_of
from cliquegpu.graph.tables.name_checks import Spellings
from cliquegpu.graph.tables.spelling import Commas, is_number
from cliquegpu.graph.weight_values import Weights
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_ROW_BYTES = 500


def read_weights(path: str | os.PathLike[str], labels: Sequence[object]) -> Weights:
    vertices = {str(label): vertex for vertex, label in enumerate(labels, 1)}
    is_numbered = all(isinstance(label, int) for label in labels)
    with open_source(path) as source:
        if "\0" in source.decoded_head:
            raise InputError(
                f"{source.name}: weights must be text or a spreadsheet; save them as CSV"
            )
        cells = Cells(source, vertices)
        header, rows = _header_and_rows(source, cells, vertices, is_numbered)
        if _is_one_column(rows, vertices, cells.delimiter):
            if not is_numbered or list(labels) != sorted(labels):  # type: ignore[type-var]
                raise source.error(rows[0][0], "expected a label of the graph beside each weight")
            if len(rows) > len(labels):
                cause = f"more weights than the graph's {len(labels)} vertices"
                raise source.error(rows[len(labels)][0], cause)
            names, fields = list(vertices)[: len(rows)], [",".join(row) for _, row in rows]
        else:
            names, fields = _names_and_fields(source, header, rows, vertices)
        fields = _with_points(source, rows, fields, cells.delimiter)
        table, unknown = WeightTable(source, len(labels)), []
        for (line, _), name, field in zip(rows, names, fields, strict=True):
            if name in vertices:
                table.add(line, vertices[name], field, name)
            else:
                unknown.append(name)
        if len(table.given) < len(labels):
            lacking = next(name for name, vertex in vertices.items() if vertex not in table.given)
            stray = f", and the graph has no {quote(unknown[0])}" if unknown else ""
            raise InputError(
                f"{source.name}: has {len(table.given)} weights for {len(labels)} vertices: "
                f"{quote(lacking)} has none{stray}"
            )
        if unknown:
            source.note(
                f"ignored the weights of {len(unknown)} vertices that the graph lacks, "
                f"such as {quote(unknown[0])}"
            )
        return table.to_array()


def _header_and_rows(
    source: Source, cells: Cells, vertices: dict[str, int], is_numbered: bool
) -> tuple[list[str] | None, list[Row]]:
    titles, rows = list[Row](), list[Row]()
    for line, row in cells.all_rows():
        row = trimmed(row)
        if is_numbered and row[0].lower() == "n" and len(row) == 3:  # as in DIMACS
            row = row[1:]
        if is_numbered and row[0] and is_comment(row[0]) and (rows or not cells.delimiter):
            continue
        is_data = rows or (any(map(is_number, row)) and row[0] and _fits(row, vertices))
        is_data = is_data or (
            titles and row[0] in vertices and not column_names.means_vertex(row[0])
        )
        (rows if is_data or len(titles) > MAX_TITLE_LINES else titles).append((line, row))
        if len(rows) % (1 << 20) == 1 << 19:
            require_memory(2 * _ROW_BYTES * len(rows), f"{source.name}: {len(rows):,} rows")
    header = titles.pop()[1] if titles else cells.last_comment_before(rows[0][0] if rows else 1)
    for line, row in titles:
        source.note_title(line, " ".join(row))
    lacking = len(rows[0][1]) - len(header) if rows else 0  # R heads no column of row names
    return [""] * lacking + header if lacking in (0, 1) else None, rows


def _fits(row: list[str], vertices: dict[str, int]) -> bool:
    """A header has no number, or else no label of the graph, as pandas' 0 and 1 above names."""
    return (
        len(row) == 1
        or not is_number(row[0])
        or is_number(next(iter(vertices), "0"))
        or any(cell in vertices for cell in row)
    )


def _is_one_column(rows: list[Row], vertices: dict[str, int], delimiter: str | None) -> bool:
    """Weights such as 0,5 are split like two cells, but then no column holds all the vertices."""
    if all(len(row) == 1 for _, row in rows):
        return bool(rows)
    is_split = delimiter == "," and all(is_number(",".join(row)) for _, row in rows)
    columns = ({row[at] for _, row in rows if at < len(row)} for at in (0, 1))
    is_whole = all(cell.lstrip("-").isdigit() for _, row in rows for cell in row)
    has_vertices = any(2 * len(vertices.keys() & column) > len(rows) + 1 for column in columns)
    return is_split and is_whole and len(rows) == len(vertices) and not has_vertices


def _names_and_fields(
    source: Source, header: list[str] | None, rows: list[Row], vertices: dict[str, int]
) -> tuple[list[str], list[str]]:
    if not rows:
        return [], []
    for line, row in rows:
        if len(row) < 2:
            raise source.error(line, f"expected a vertex and its weight, found {quote(row[0])}")
    columns = columns_of([row for _, row in rows], header)
    named = [column for column in columns if column_names.means_weight(column.name)]
    keys = [column for column in columns if column not in named[:1]]
    spellings = Spellings(vertices)
    key = max(keys, key=lambda column: _rank_as_key(column, vertices, spellings, len(columns)))
    others = [column for column in columns if column is not key and column.kind != "empty"]
    if len(others) > 1:
        others = [one for one in others if one.is_numeric and not _is_index(one)]
        others = [one for one in others if column_names.means_value(one.name)] or others
    values = named or others
    if len(values) != 1:
        cause = "cannot tell which column holds the weights; put the name weight above it"
        raise source.error(rows[0][0], cause)
    for line, row in rows:
        if len(row) > max(len(header or ()), len(rows[0][1]) * (not header)):
            cause = "has more cells than the first row; a decimal comma needs quotes or semicolons"
            raise source.error(line, cause)
    if len(columns) > 2 or key.place:
        source.note(f"read the vertices from column {key}, and the weights from {values[0]}")
    return [*map(spellings.as_known, key.cells)], values[0].cells


def _rank_as_key(
    column: Column, vertices: dict[str, int], spellings: Spellings, width: int
) -> tuple[int, int, bool, bool]:
    is_spare = width > 2 and _is_index(column)
    known = len(column.counts.keys() & vertices.keys())
    respelled = 0 if known else len(vertices.keys() & map(spellings.as_known, column.cells[:1000]))
    return known, respelled, column_names.means_vertex(column.name), not is_spare


def _is_index(column: Column) -> bool:
    is_first = column.place == 0 and column.numbers_the_rows and column.name is None
    return is_first or column_names.means_row_numbers(column.name)


def _with_points(
    source: Source, rows: list[Row], fields: list[str], delimiter: str | None
) -> list[str]:
    commas = Commas(delimiter)
    for (line, _), field in zip(rows, fields, strict=True):
        commas.see(line, field if is_number(field) else "")
    commas.check(source.name)
    return [field.replace(",", ".") if is_number(field) else field for field in fields]
