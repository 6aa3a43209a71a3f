"""Which column of a table holds the values of its edges."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_weights import EdgeWeights, Values
from cliquegpu.inputs.spelling import exact_value
from cliquegpu.inputs.tables import headings
from cliquegpu.inputs.tables.ends import Pair, holds_row_numbers
from cliquegpu.inputs.tables.headings import means
from cliquegpu.inputs.tables.table import MOST_COLUMNS, Table
from cliquegpu.inputs.value_use import ValueUse, note_edge_weights
from cliquegpu.system.errors import InputError


class EdgeColumns(NamedTuple):
    table: Table
    ends: Pair
    value: int | None = None
    """If the user or the format has stated it."""

    def candidates(self) -> list[int]:
        """The columns that could hold the value."""
        if self.value is not None:
            return [self.value]
        table, names = self.table, self.table.headings
        others = [at for at in range(min(table.width, MOST_COLUMNS)) if at not in self.ends]
        places = [
            at
            for at in others
            if (
                table.column(at).is_numeric
                or table.column(at).flags
                or means(headings.VALUE, names[at])
            )
            and table.column(at).kind != "empty"
            and not holds_row_numbers(table, at)
        ]
        places = [at for at in places if not means(headings.TIME, names[at])] or places
        return places or [at for at in others if self._has_attributes(at)]

    def read(self, use: ValueUse) -> tuple[Values, str]:
        """The values, and what a message calls them."""
        table, places = self.table, self.candidates()
        if not places and table.width == 3:  # reading it then names a cell that is no number
            places = [*{0, 1, 2}.difference(self.ends)]
        if len(places) == 1 and table.column(places[0]).kind == "attributes":
            key = use.name or "weight"
            values = table.numbers(places[0], table.column(places[0]).attribute(key))
            if np.isnan(values.astype(float)).all():
                raise InputError(f"{table.name}: has no attribute {key!r:.40} for {use.option}")
            return values, f"the attribute {key!r:.40}"
        if use.name:
            places = [table.find(use.name)]
            if places[0] in self.ends or self.value not in (None, places[0]):
                cause = "holds an end" if places[0] in self.ends else "is not the one of --columns"
                raise InputError(
                    f"{table.name}: the column {use.name!r:.40} of the weights {cause}"
                )
        elif use.weights:
            places = [at for at in places if means("weights?", table.headings[at])] or places
        if len(places) != 1:
            cause = "several columns of numbers" if places else "no column of values"
            way_out = self._picking(use, places[0]) if places else "Leave the option out"
            raise table.refusal(f"has {cause} for {use.option}", way_out)
        return table.numbers(places[0]), f"column {table.column_name(places[0])}"

    def check_flags(self) -> None:
        """For a table whose values nobody has asked for."""
        table, places = self.table, self.candidates() if self.value is None else []
        if (at := next(filter(self._holds_flags, places), None)) is None:
            return
        ends = ",".join(str(end + 1) for end in self.ends)
        way_out = "Pass only the rows that are edges, or only the two columns of the ends"
        if table.origin.is_file:
            way_out = (
                f"Pass --columns {ends},{at + 1} --threshold 1 to keep the rows with 1 or true, "
                f"or --columns {ends} to keep all"
            )
        cause = f"column {table.column_name(at)} may say which pairs are edges"
        raise table.refusal(f"cannot tell how to read it: {cause}", way_out)

    def note_zeros(self, at: int) -> None:
        column = self.table.column(at)
        if column.is_numeric and (zeros := column.count_zeros()):
            self.table.note(
                f"{zeros} rows have the value 0 in column {self.table.column_name(at)} and count "
                f"as edges{'; --threshold drops them' * self.table.origin.is_file}"
            )

    def _holds_flags(self, at: int) -> bool:
        column = self.table.column(at)
        if not (column.flags or {*map(exact_value, column.sample)} <= {0, 1}):
            return False
        try:
            values = np.unique(self.table.numbers(at))
        except InputError:
            return False
        return bool(values[values == values].tolist() == [0, 1])

    def _has_attributes(self, at: int) -> bool:
        column = self.table.column(at)
        return column.kind == "attributes" and any(text != "{}" for text in column.sample)

    def _picking(self, use: ValueUse, place: int) -> str:
        if use.weights:
            return f"Pick one, as in --edge-weights {place + 1}"
        return f"Pick one, as in --columns {self.ends[0] + 1},{self.ends[1] + 1},{place + 1}"


class TableValues(NamedTuple):
    """The `EdgeValues` of a table."""

    columns: EdgeColumns
    labels: Sequence[Hashable]
    ends: Ends
    rows: slice | NDArray[Any]
    """Those that gave the `ends`."""
    parsed: Mapping[str, tuple[Values, str]]
    """What the reader has taken from the columns already, by the choice of weights."""

    def weights(self, choice: str) -> EdgeWeights:
        name = self.columns.table.name
        values, value_name = self.parsed.get(choice) or self.columns.read(ValueUse(weights=choice))
        note_edge_weights(name, value_name)
        return EdgeWeights.collected(name, self.labels, [(self.ends, values[self.rows])])
