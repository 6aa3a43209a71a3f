"""The edges in a table of typed columns."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_weights import as_values
from cliquegpu.graph.tables import selection
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.ends import UnclearError
from cliquegpu.graph.tables.spelling import (
    Commas,
    as_text,
    exact_value,
    whole_as_int,
)
from cliquegpu.graph.tables.table import Table, objects
from cliquegpu.system.errors import InputError

_log = logging.getLogger(__name__)


def add_table(rows: EdgeRows, table: Table, chosen: Sequence[int | str], way_out: str) -> None:
    """`chosen` are the ends and maybe the value, or nothing. `way_out` says how to give them."""
    table, ends, values = select(rows.name, table, chosen, way_out, not rows.use.is_needed)
    if rows.use.is_needed and table.height:
        nested = [at for at, one in enumerate(table.columns) if isinstance(one[0], Mapping)]
        if nested and table.header is None and not values:  # triples that end in attributes
            values = nested
        elif rows.use.name:
            places = [*ends, *values][: max(len(chosen), 2)]
            values = [selection.named_value(rows.name, rows.use.name, table.sample(), places)]
        elif rows.use.weights and not values:
            values = selection.headed_as_values(table.sample(), ends)
        if len(values) != 1:
            raise selection.no_value_error(rows.name, values, rows.use)
    numbers = _values(rows, table.columns[values[0]]) if len(values) == 1 else None
    pair = [table.columns[place] for place in ends]
    if all(column.dtype.kind != "b" and np.can_cast(column.dtype, np.int64) for column in pair):
        rows.add_ids(np.array(pair, np.int64), numbers)
    else:
        names = np.empty(2 * table.height, object)
        names[0::2], names[1::2] = (objects(column.tolist()) for column in pair)
        rows.add_names([*map(_as_name, names)] if rows.is_text else names.tolist(), numbers)
    rows.has_more_cells = len(table.columns) > 2


def select(
    name: str, table: Table, chosen: Sequence[int | str], way_out: str, minds_flags: bool = False
) -> tuple[Table, list[int], list[int]]:
    """The table, maybe with its ends split; their places; and those that could hold the value."""
    columns = table.sample()
    if not chosen and (joined := selection.joined_place(columns)) is not None:
        table = _split(name, table, joined)
        columns = table.sample()
    if chosen:
        places = selection.stated_places(name, chosen, columns)
        if max(places) >= len(table.columns):
            raise InputError(f"{name}: its columns are 1 to {len(table.columns)}")
    elif not table.height and len(columns) > 1:
        places = [0, 1]
    else:
        try:
            pair = selection.evident_ends(columns)
            selection.NameParts(columns, pair).check(zip(*table.columns, strict=True))
            if minds_flags:
                selection.check_flags(columns, pair)
        except UnclearError as cause:
            raise InputError(f"{name}: cannot tell how to read it: {cause}; {way_out}") from None
        places = list(pair.places)
        level = logging.WARNING if len(columns) > 2 else logging.INFO
        _log.log(level, "%s: read as a list of edges between columns %s", name, pair)
    return table, places[:2], places[2:] or selection.value_places(columns, places)


def _as_name(cell: object) -> Any:
    """What is not one name is left for `EdgeRows` to refuse."""
    return cell if isinstance(cell, list | dict) else as_text(whole_as_int(cell)).strip()


def _values(rows: EdgeRows, column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype != object:
        return column
    if rows.use.is_needed:
        key = rows.use.name or "weight"
        column = objects([one.get(key) if isinstance(one, Mapping) else one for one in column])
    values, commas = [*map(exact_value, column)], Commas()
    if rows.use.is_needed:
        for row, cell in enumerate(column, 1):
            commas.see(row, cell if isinstance(cell, str) else "")
        if None in values:
            raise InputError(
                f"{rows.name}: expected a number {rows.use.purpose}, "
                f"not {column[values.index(None)]!r:.40}"
            )
        commas.check(rows.name, "row")
    return as_values(values)


def _split(name: str, table: Table, place: int) -> Table:
    pairs = []
    for row in zip(*table.columns, strict=True):
        pairs.append(selection.split_joined(as_text(row[place]), row))
        if not pairs[-1]:
            raise InputError(f"{name}: expected 'VERTEX (KIND) VERTEX', not {row[place]!r:.60}")
    header = ["source", "target", *(table.header or ())]
    return Table(header, [*Table.of_rows(pairs).columns, *table.columns])
