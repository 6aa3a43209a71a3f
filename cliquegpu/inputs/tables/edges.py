"""The graph of a table whose rows are edges, from a file or from an object."""

import itertools
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, require_room_for_edges
from cliquegpu.graph.edge_weights import Values
from cliquegpu.graph.graph import Graph, graph_of, with_edge_values
from cliquegpu.inputs.tables.ends import find_ends, with_split_ends
from cliquegpu.inputs.tables.names import Vertices, vertices_in
from cliquegpu.inputs.tables.table import Table
from cliquegpu.inputs.tables.values import EdgeColumns, TableValues
from cliquegpu.inputs.value_use import ValueUse
from cliquegpu.system.errors import InputError

TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|count|mean|average):?")
_REMARK = re.compile(r".*(: |\d rows).*")
_BLOCK_EDGES = 1 << 18


def select(table: Table, chosen: Sequence[int | str], use: ValueUse) -> EdgeColumns:
    """`chosen` are the ends and maybe the value. If it is empty, the table must show them."""
    if chosen:
        one, other, *value = map(table.find, chosen)
        return EdgeColumns(table, (one, other), *value)
    table = with_split_ends(table)
    columns = EdgeColumns(table, find_ends(table))
    if not use.is_needed:
        columns.check_flags()
    return columns


def tell_ends(columns: EdgeColumns, ending: str = "") -> None:
    table, ends = columns.table, " and ".join(map(columns.table.column_name, columns.ends))
    if table.width > 2 or table.header:
        tell = table.note if table.width > 2 else table.inform
        tell(f"read as a list of edges between columns {ends}{ending}")
    elif ending:
        table.inform(f"read as a list of edges{ending}")


def find_vertices(columns: EdgeColumns, way_out: str | None) -> Vertices:
    """A row that lacks one end gives a vertex alone."""
    table = columns.table
    require_room_for_edges(table.name, table.height)
    vertices = vertices_in(table, [*map(table.column, columns.ends)], way_out)
    if vertices.indices.min(initial=0) >= 0:
        return vertices
    counts = np.count_nonzero(vertices.indices >= 0, axis=0)
    if not vertices.labels or (counts.max() < 2 and columns.candidates()):
        raise table.refusal("no row has two ends", "Fill in the ends, or quote names such as NA")
    lone = np.flatnonzero(counts == 1)
    for row in lone.tolist() if table.origin.is_file else ():
        name = str(vertices.labels[vertices.indices[:, row].max()])
        if TOTAL.fullmatch(name) or _REMARK.fullmatch(name):
            raise table.error(row, f"expected the two ends of an edge, not only {name!r:.40}")
    if len(lone):
        table.note(f"{len(lone)} rows lack an end, and give a vertex alone")
    if len(empty := np.flatnonzero(counts == 0)):
        table.note(
            f"skipped {len(empty)} rows that lack both ends, from {table.row_name(empty[0])}"
        )
    return vertices


def graph_of_rows(columns: EdgeColumns, vertices: Vertices, use: ValueUse, mutual: bool) -> Graph:
    table, (labels, ends) = columns.table, vertices
    is_edge = None if ends.min(initial=0) >= 0 else ends.min(axis=0) >= 0
    candidates = columns.candidates() if table.height else []
    parsed: dict[str, tuple[Values, str]] = {}
    if use.is_needed and table.height:
        values, value_name = columns.read(use)
        if use.weights:
            parsed[use.weights] = values, value_name
        if use.threshold:
            is_kept = use.threshold.admits(values)
            is_edge = is_kept if is_edge is None else is_edge & is_kept
            use.note_threshold(table.name, int(is_edge.sum()), table.height, value_name)
    elif candidates:
        use.on_ignored(table.name)
        if len(candidates) == 1:
            columns.note_zeros(candidates[0])
    rows: slice | NDArray[Any] = slice(None) if is_edge is None else np.flatnonzero(is_edge)
    if mutual:
        rows = np.arange(table.height)[rows][are_mutual(table, ends[:, rows])]
    graph = graph_of_ends(table.name, labels, ends := ends[:, rows], bool(candidates))
    keeps_table = use.is_kept and table.width > 2
    return with_edge_values(
        graph, TableValues(columns, labels, ends, rows, parsed).weights if keeps_table else None
    )


def graph_of_ends(
    name: str, labels: Sequence[Hashable], ends: Ends, holds_similarities: bool = False
) -> Graph:
    edges = EdgeSet(name, len(labels))
    for first in range(0, ends.shape[1], _BLOCK_EDGES):
        edges.add(ends[:, first : first + _BLOCK_EDGES])
    edges.holds_similarities = holds_similarities
    return graph_of(edges, labels=labels)


def are_mutual(table: Table, ends: Ends) -> NDArray[np.bool_]:
    is_mutual, places = mutual_pairs(ends)
    table.inform(
        f"kept the {is_mutual.sum()} of {len(is_mutual)} pairs that are also given in reverse"
    )
    return is_mutual[places]


def mutual_pairs(ends: Ends) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Whether each distinct pair is also given in reverse, and which of those each edge is."""
    ones, others = ends.astype(np.int64)
    pairs, places = np.unique(ones << 32 | others, return_inverse=True)
    return np.isin(pairs, pairs >> 32 | (pairs & 0xFFFF_FFFF) << 32, assume_unique=True), places


def among(name: str, vertices: Vertices, every: Iterable[Hashable]) -> Vertices:
    """With the labels `every`, in their order."""
    labels = every if isinstance(every, range) else list(every)
    if isinstance(labels, range):  # which may be too long for a dict
        if labels == vertices.labels:
            return vertices
        places = [_place_in_range(labels, label) for label in vertices.labels]
    else:
        place_of = dict[Hashable, int](zip(labels, itertools.count()))
        if len(place_of) < len(labels):
            raise InputError("`vertices` lists a label twice")
        places = [*map(place_of.get, vertices.labels)]
    if None in places:
        stray = vertices.labels[places.index(None)]
        raise InputError(f"{name}: an edge names {stray!r:.60}, which is not in `vertices`")
    return Vertices(labels, np.array([*places, -1], np.int64)[vertices.indices])


def _place_in_range(labels: range, label: Hashable) -> int | None:
    """As in a dict, 1.0 is 1. A range would compare a float or a text with each of its numbers."""
    if isinstance(label, float | np.floating) and label.is_integer():
        label = int(label)
    if not isinstance(label, int | np.integer) or int(label) not in labels:
        return None
    return labels.index(int(label))
