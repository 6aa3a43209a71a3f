"""A mapping from vertices to their neighbours, and the other mappings that could pass for one."""

import logging
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from cliquegpu.inputs.objects.edge_pairs import ORIGIN
from cliquegpu.inputs.spelling import is_missing
from cliquegpu.inputs.tables.headings import twins
from cliquegpu.inputs.tables.table import Table
from cliquegpu.inputs.tables.typed import columns_table
from cliquegpu.system.errors import InputError

_log = logging.getLogger(__name__)

Rows = dict[Hashable, dict[Any, Any] | list[Any]]

_AS_A_TABLE = "pass a data frame to solve if it is a matrix, or to Graph.from_edges if it has edges"


def rows_in(mapping: Mapping[Any, Any]) -> Rows:
    rows: Rows = {}
    for vertex, others in mapping.items():
        if isinstance(others, str | bytes) or not isinstance(others, Iterable):
            raise InputError(
                f"vertex {vertex!r:.60} needs a list of neighbours, not {others!r:.60}"
            )
        if isinstance(others, Mapping):
            rows[vertex] = dict(others)
        elif hasattr(others, "iloc") and set(others.index) == set(mapping):  # type: ignore[attr-defined]
            rows[vertex] = others.to_dict()  # type: ignore[attr-defined]
        else:
            rows[vertex] = others.tolist() if hasattr(others, "tolist") else list(others)
    return rows


def table_in(rows: Rows) -> Table | None:
    """If each row has a value for the same keys, as a data frame's `to_dict` gives them."""
    inner = [row for row in rows.values() if isinstance(row, dict)]
    if len(inner) < len(rows) or not inner or any(one.keys() != inner[0].keys() for one in inner):
        return None
    cells = [cell for row in inner for cell in row.values()]
    if all(cell is None or isinstance(cell, Mapping) for cell in cells):
        return None
    return columns_table(ORIGIN, rows) if len(rows) > 1 or inner[0].keys() == rows.keys() else None


def pairs_in(rows: Rows) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """The edges, and the vertices: the keys, and then any other neighbours."""
    pairs = [(vertex, other) for vertex, others in rows.items() for other in others]
    try:
        vertices = [*dict.fromkeys([*rows, *(other for _, other in pairs)])]
    except TypeError as error:
        raise InputError(f"a neighbour cannot be a vertex: {error}") from None
    added = vertices[len(rows) :]
    if fault := _find_fault(rows, added, links_keys=any(other in rows for _, other in pairs)):
        raise InputError(f"the mapping may not be one of neighbours: {fault}")
    if added:
        _log.warning("the graph: %d neighbours, such as %r, are no keys", len(added), added[0])
    return pairs, vertices


def _find_fault(rows: Rows, added: list[Any], links_keys: bool) -> str | None:
    lists = [row for row in rows.values() if isinstance(row, list)]
    for vertex, row in rows.items():
        for other, value in row.items() if isinstance(row, dict) else ():
            if value is not None and (is_missing(value) or (_is_number(value) and value == 0)):
                return (
                    f"{vertex!r:.40} has the value {value!r} for {other!r:.40}, which could mean "
                    "no edge; give plain lists of neighbours"
                )
    if len(lists) == len(rows) > 1 and len(lengths := set(map(len, lists))) == 1:
        names = [name for name in rows if isinstance(name, str)]
        has_repeats = any(len(set(row)) < len(row) for row in lists)
        is_square = lengths == {len(rows)} and (has_repeats or not links_keys)
        if is_square and all(_is_number(cell) or cell is None for row in lists for cell in row):
            return f"it could be the columns of a matrix; {_AS_A_TABLE}"
        words = [name for name in names if len(name) > 1]
        if added and not links_keys and twins(words, ".*"):
            return f"it could be the columns of a table; {_AS_A_TABLE}"
    if not links_keys:
        if any(isinstance(one, tuple) and one and one[0] in rows for one in added):
            return "its neighbours seem to come with values; give the vertices alone"
        if rows and not lists and all(isinstance(one, tuple) and len(one) > 1 for one in rows):
            return "its keys seem to be edges; pass those to Graph.from_edges"
    return None


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number | np.bool_)
