"""A table with a row for each point, from a file or from a frame."""

import contextlib
import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import checked_labels
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.formats import arrays
from cliquegpu.inputs.points import joining
from cliquegpu.inputs.source import Source, quote
from cliquegpu.inputs.spelling import is_number
from cliquegpu.inputs.tables import header, headings
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.edges import TOTAL
from cliquegpu.inputs.tables.headings import means
from cliquegpu.inputs.tables.names import as_labels
from cliquegpu.inputs.tables.table import Origin, RowTable, Table
from cliquegpu.inputs.tables.typed import parquet_table
from cliquegpu.inputs.weight_values import own_weights
from cliquegpu.system.errors import InputError, OptionError

_AXIS = r"(pos|position|coord)?[xyz](pos|coord)?"
_KEY = rf"(?!v$)({headings.VERTEX}|{headings.KEY}|{headings.ROW_NUMBERS})"


def read(source: Source) -> Graph:
    choices, format = source.choices, source.choices.format
    if format == "npy" or (format is None and source.head.startswith(b"\x93NUMPY")):
        array = arrays.read_whole(source)
        if not (choices.columns or choices.labels):
            edges = joining.join_points(source.name, [array], choices)
            return graph_of(edges, labels=range(len(array)))
        return graph_of_table(Table(Origin(source.name), [*map(Cells, array.T)]), choices, 0)
    if format == "parquet" or (format is None and source.head.startswith(b"PAR1")):
        return graph_of_table(parquet_table(source), choices, 1)
    if format not in (None, "csv"):
        raise OptionError(f"{source.name}: --within reads csv, npy and parquet, and not {format}")
    return graph_of_table(_data_of(source), choices, 1)


def graph_of_table(
    table: Table, choices: Choices, first_vertex: int, labels: Sequence[Hashable] | None = None
) -> Graph:
    """Without `labels`, a column that tells the rows apart names them, or else their order."""
    names = table.headings
    named = None if choices.labels is None else table.find(choices.labels)
    places = [*map(table.find, choices.columns or ())] or _find_coordinates(table, choices, named)
    order = joining.order_of_coordinates(table.name, [names[at] for at in places], choices.metric)
    points = [_coordinates(table, places[at]) for at in order] or [np.zeros((table.height, 0))]
    others = [at for at in range(table.width) if at not in places]
    if named is None and labels is None:
        named = next((at for at in others if _names_the_rows(table, at)), None)
    if named is not None:
        cells = table.column(named)
        labels = as_labels(cells.texts()) if table.origin.is_file else cells.objects()
    labels = range(first_vertex, first_vertex + table.height) if labels is None else labels
    labels = checked_labels(labels, table.height, table.name)
    if table.origin.is_file and labels and TOTAL.fullmatch(str(labels[-1])):
        cause = f"{quote(str(labels[-1]))} may sum up the other rows"
        raise table.error(table.height - 1, f"{cause}; remove it, or rename the point")
    shown = ", ".join(map(table.column_name, places[:4])) + " and more" * (len(places) > 4)
    naming = "their order" if named is None else f"column {table.column_name(named)}"
    table.inform(f"read as points in columns {shown}, named by {naming}")

    attributes = {names[at]: _attribute(table, at) for at in others if names[at]}
    own = [name for name in attributes if name.lower() == "weight" and not choices.skips_weights]
    weights = own_weights(table.name, attributes[own[0]], labels) if own else None
    edges = joining.join_points(table.name, points, choices, table.row_name)
    return graph_of(edges, weights, labels, attributes)


def _data_of(source: Source) -> RowTable:
    whole, choices = header.table_of(source, sheets=["points"]), source.choices
    if not whole.height:
        raise source.fault("is empty")
    start = header.find_start(whole, choices.columns or ())
    if choices.format == "csv" or not any(map(is_number, whole.row(start.row))):
        start = start._replace(is_header=True)
    if start.is_header is None and not _is_whole_point(whole, start.row):
        way_out = "pass --format csv if it is a header, and else write it with decimal points"
        raise whole.error(start.row, f"could be a point or a header; {way_out}")
    for at in range(start.row):
        if not start.is_header:
            raise header.title_or_data(whole, at)  # or it heads one column with decimal commas
        header.skip_title(whole, at)
    if not (table := header.below(whole, start)).height:
        raise source.fault("holds no points")
    if (row := table.first_overlong_row()) is not None:
        width = len(table.header or table.row(0))
        raise table.error(row, f"has {len(table.row(row))} cells, and the first row {width}")
    return table


def _is_whole_point(table: RowTable, row: int) -> bool:
    are_whole = all(table.column(at).kind == "whole" for at in range(min(table.width, 9)))
    return are_whole and is_number(table.row(row)[0])


def _find_coordinates(table: Table, choices: Choices, named: int | None) -> list[int]:
    """The columns that are named as coordinates, or all those of numbers if they are alike.

    Whoever passes a frame has picked its columns, so all of its numbers count.
    """
    names, is_file = table.headings, table.origin.is_file
    vectors = [at for at in range(table.width) if joining.holds_vectors(table.column(at).array)]
    if len(vectors) == 1:
        return vectors
    numeric = [
        at
        for at in range(table.width)
        if (table.column(at).is_numeric or not table.height)
        and at != named
        and not (any(names) and means(_KEY, names[at]))
    ]
    axes = [at for at, name in enumerate(names) if means(_AXIS, name)]
    axes, geographic = axes if len(axes) > 1 else [], joining.geographic_places(names)
    places = geographic if geographic and (choices.metric == "haversine" or not axes) else axes
    if places:
        is_clear = not (axes and geographic and choices.metric != "haversine")
        is_clear &= is_file or {*numeric} <= {*places}
    elif is_file:
        weights = [at for at in numeric if names[at].lower() == "weight"]
        places = [at for at in numeric if at not in weights]
        stems = {re.sub(r"\d+$", "", names[at]) for at in places}
        is_clear = len(stems) == 1 or (len(places) == 2 and table.width <= 3)
        is_clear &= not (weights and len(places) == 1)
        if not any(names) and len(places) > 1 and table.height > 2:
            is_clear &= not table.column(places[0]).counts_the_rows
    else:
        places = numeric
        is_clear = all(at in numeric or _names_the_rows(table, at) for at in range(table.width))
    if not is_clear:
        example = ",".join(str(at + 1) for at in places[-2:]) or "1,2"
        way_out = f"Name them, as in --columns {example}" if is_file else "Pass only those columns"
        raise table.refusal("cannot tell which columns are coordinates", way_out)
    return places


def _names_the_rows(table: Table, at: int) -> bool:
    column, names = table.column(at), table.headings
    is_key = column.kind in ("text", "date") or (any(names) and means(_KEY, names[at]))
    return is_key and len({*column.texts()} - {""}) == table.height


def _coordinates(table: Table, at: int) -> NDArray[Any]:
    if not joining.holds_vectors(cells := table.column(at).array):
        return table.numbers(at)
    vectors = np.array(joining.equally_long(table.name, cells, table.row_name))
    if vectors.ndim != 2 or vectors.dtype.kind not in "iuf":
        raise InputError(f"{table.name}: its column of lists must hold only numbers")
    return vectors


def _attribute(table: Table, at: int) -> list[object]:
    """A column that is not all numbers stays text, and is refused only if it serves as weights."""
    with contextlib.suppress(InputError):
        if table.column(at).is_numeric:
            return [None if math.isnan(one) else one for one in table.numbers(at).tolist()]
    return [int(text) if text.isdecimal() else text or None for text in table.column(at).texts()]
