"""Points in a table of text, in Parquet or in a NumPy array: a row for each."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.formats import arrays, typed_tables
from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, from_cells
from cliquegpu.graph import points as geometry
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import as_numbers, checked_labels
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.selection import place_of
from cliquegpu.graph.tables.spelling import (
    Commas,
    as_number,
    as_text,
    as_value,
    exact_value,
    is_number,
)
from cliquegpu.graph.tables.table import Table, objects
from cliquegpu.graph.weight_values import own_weights
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.machine import require_memory

_WAY_OUT = "--columns A,B picks the coordinates"
_AXES = re.compile(r"(?i)(?:pos|position|coord)?[\W_]?([xyz])[\W_]?(?:pos|coord)?")
_CELL_BYTES = 70


def read(source: Source, format: str | None) -> Graph:
    if format == "npy" or (format is None and arrays.format_of(source.head) == "npy"):
        array = arrays.read_whole(source)
        if not (source.choices.columns or source.choices.labels):
            return _graph(source, [array], range(len(array)), "row {}".format)
        return _of_table(source, Table(None, [*array.T]), "row {}".format, 0)
    if format == "parquet" or (format is None and source.head.startswith(b"PAR1")):
        return _of_table(source, typed_tables.load_parquet(source), lambda at: f"row {at + 1}", 1)
    if format not in (None, "csv"):
        raise OptionError(f"{source.name}: --within reads csv, npy and parquet, and not {format}")
    table, lines, delimiter = _text_table(source, has_header=format == "csv")
    return _of_table(source, table, lambda at: f"line {lines[at]}", 1, delimiter)


def _text_table(source: Source, has_header: bool) -> tuple[Table, list[int], str | None]:
    if "\0" in source.decoded_head:
        raise InputError(f"{source.name}: points must be text, a spreadsheet, .npy or Parquet")
    cells, lines, rows = Cells(source), list[int](), list[list[str]]()
    for line, row in cells.all_rows():
        lines.append(line)
        rows.append(row)
        if not len(rows) % (1 << 14):
            require_memory(_CELL_BYTES * len(row) << 15, f"{source.name}: {len(rows):,} rows")
    if not rows:
        raise InputError(f"{source.name}: holds no points")
    header = cells.last_comment_before(lines[0])
    header = header if len(header) == len(rows[0]) and not any(map(is_number, header)) else []
    if has_header or _is_header(source, lines[0], rows):
        header, lines, rows = rows[0], lines[1:], rows[1:]
        if rows and len(rows[0]) == len(header) + 1:  # R gives the names of its rows no heading
            is_name = cells.starts_with_a_quote(lines[0]) or not is_number(rows[0][0])
            is_distinct = len({row[0] for row in rows}) == len(rows)
            header = [""] * (is_distinct and (is_name or len(header) > 1)) + header
    width = len(header or rows[0])
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise source.error(line, f"has {len(row)} cells, and the first row {width}")
    columns = [objects([row[at] for row in rows]) for at in range(width)]
    return Table([*header] or None, columns), lines, cells.delimiter


def _is_header(source: Source, line: int, rows: list[list[str]]) -> bool:
    first = rows[0]
    numeric = [at for at, cell in enumerate(rows[-1][: len(first)]) if is_number(cell)]
    if not any(map(is_number, first)):
        return True
    if first[first[0] == "" :] == [*map(str, range(len(first) - (first[0] == "")))] and rows[1:]:
        if first[0] == "":
            return True
        if any(not cell.lstrip("-").isdigit() for row in rows[1:100] for cell in row):
            cause = "could be a point, or a header of numbers; pass --format csv if it is a header"
            raise source.error(line, f"{cause}, and else write it with decimal points")
    return any(as_value(first[at]) is None for at in numeric) and not all(map(is_number, first[1:]))


def _of_table(
    source: Source,
    table: Table,
    row_name: Callable[[int], str],
    first: int,
    delimiter: str | None = None,
) -> Graph:
    header = [*map(as_text, table.header or [""] * len(table.columns))]
    choices, is_numeric = source.choices, [*map(_is_numeric, table.columns)]
    stated = [_place(source, one, header) for one in choices.columns or ()]
    named = None if choices.labels is None else _place(source, choices.labels, header)
    vectors = [at for at, column in enumerate(table.columns) if geometry.holds_vectors(column)]
    places = stated or (vectors if len(vectors) == 1 else [])
    places = places or _evident_coordinates(source, table, header, is_numeric, named)
    order = geometry.order_of_coordinates(
        source.name, [header[at] for at in places], choices.metric
    )
    points = [_numbers(source, table.columns[places[at]], row_name, delimiter) for at in order]
    others = [at for at in range(len(header)) if at not in places]
    if named is None:
        named = next((at for at in others if _names_the_rows(table, header, is_numeric, at)), None)
    labels: Sequence[Any] = range(first, first + table.height)
    if named is not None:
        names = [*map(as_text, table.columns[named].tolist())]
        labels = checked_labels(as_numbers(names) or from_cells(names), table.height, source.name)
    shown = ", ".join(quote(header[at]) if header[at] else str(at + 1) for at in places[:4])
    naming = (
        "their order"
        if named is None
        else f"column {quote(header[named]) if header[named] else named + 1}"
    )
    source.inform(
        f"read as points in columns {shown}{' and more' * (len(places) > 4)}, named by {naming}"
    )
    attributes = {
        header[at]: _attributes(table.columns[at].tolist(), delimiter)
        for at in others
        if header[at]
    }
    return _graph(source, points, labels, row_name, attributes)


def _graph(
    source: Source,
    points: list[NDArray[Any]],
    labels: Sequence[Any],
    row_name: Callable[[int], str],
    attributes: dict[str, list[object]] | None = None,
) -> Graph:
    choices = source.choices
    assert choices.within is not None
    own = [] if choices.skips_weights else (attributes or {}).get("weight", [])
    weights = own_weights(source.name, own, labels)
    edges = geometry.join_points(
        source.name, points, choices.within, choices.metric or "euclidean", row_name
    )
    return graph_of(edges, weights, labels, attributes)


def _evident_coordinates(
    source: Source, table: Table, header: list[str], is_numeric: list[bool], named: int | None
) -> list[int]:
    axes = [at for at, name in enumerate(header) if _AXES.fullmatch(name)]
    axes = axes if len(axes) > 1 else []
    geographic = geometry.geographic_places(header)
    if (axes or geographic) and not (axes and geographic and source.choices.metric != "haversine"):
        return geographic or axes
    has_names = any(header)
    places = [
        at
        for at, name in enumerate(header)
        if is_numeric[at] and at != named and name != "weight" and not (has_names and _is_key(name))
    ]
    stems = {header[at].rstrip("0123456789") for at in places}
    if places and (len(stems) == 1 or (len(places) == 2 and len(header) <= 3)):
        first = table.columns[places[0]].tolist()
        is_counting = [*map(as_text, first)] in (
            [*map(str, range(at, at + len(first)))] for at in (0, 1)
        )
        if has_names or not (is_counting and len(first) > 2 and len(places) > 1):
            return places
    raise InputError(f"{source.name}: cannot tell which columns are coordinates; {_WAY_OUT}")


def _is_key(name: str) -> bool:
    tests = column_names.means_vertex, column_names.means_id, column_names.means_row_numbers
    return any(test(name) for test in tests)


def _names_the_rows(table: Table, header: list[str], is_numeric: list[bool], at: int) -> bool:
    names = {*map(as_text, table.columns[at].tolist())} - {""}
    is_key = not is_numeric[at] or (any(header) and _is_key(header[at]))
    return is_key and len(names) == table.height


def _place(source: Source, column: int | str, header: list[str]) -> int:
    if isinstance(column, str) and column.isdecimal() and column not in header:
        column = int(column[:9]) - 1
    place = column if isinstance(column, int) else place_of(column, header)
    if place is None or not 0 <= place < len(header):
        known = ", ".join(map(quote, filter(None, header[:12]))) or f"1 to {len(header)}"
        shown = column + 1 if isinstance(column, int) else quote(column)
        raise InputError(f"{source.name}: has no column {shown}; its columns are {known}")
    return place


def _is_numeric(column: NDArray[Any]) -> bool:
    """By most of its first cells, so that one wrong cell gets an error of its own."""
    sample = [text for text in map(as_text, column[:100].tolist()) if text]
    return column.dtype.kind in "iuf" or 2 * sum(
        as_value(one) is not None for one in sample
    ) >= max(len(sample), 1)


def _numbers(
    source: Source, column: NDArray[Any], row_name: Callable[[int], str], delimiter: str | None
) -> NDArray[Any]:
    if column.dtype != object:
        return column
    if geometry.holds_vectors(column):
        vectors = np.array(geometry.equally_long(source.name, column, row_name))
        if vectors.ndim != 2 or vectors.dtype.kind not in "iuf":
            raise InputError(f"{source.name}: its column of lists must hold only numbers")
        return vectors
    texts, commas = [*map(as_text, column.tolist())], Commas(delimiter)
    if None in (values := [*map(exact_value, texts)]):
        row = values.index(None)
        raise InputError(f"{source.name}: {row_name(row)}: {quote(texts[row])} is no coordinate")
    for row, text in enumerate(texts if "," in "".join(texts) else (), 1):
        commas.see(row, text)
    commas.check(source.name, "point")
    return geometry.as_coordinates(values)


def _attributes(cells: list[object], delimiter: str | None) -> list[object]:
    commas = Commas(delimiter)
    texts = [cell for cell in cells if isinstance(cell, str)]
    for text in filter(is_number, texts if "," in "".join(texts) else ()):
        commas.see(0, text)
    is_clear = commas.doubt is None
    return [_attribute(cell, is_clear) for cell in cells]


def _attribute(cell: object, has_decimal_commas: bool) -> object:
    if not isinstance(cell, str) or not is_number(cell) or ("," in cell and not has_decimal_commas):
        return cell if cell != "" else None
    return int(cell) if re.fullmatch(r"[-+]?[0-9]{1,30}", cell) else as_number(cell)
