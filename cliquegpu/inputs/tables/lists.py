"""A row for each vertex, with its neighbours: adjacency lists, and Cytoscape's SIF."""

import re

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.source import Source, quote
from cliquegpu.inputs.tables import headings
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.edges import are_mutual, graph_of_ends, mutual_pairs
from cliquegpu.inputs.tables.header import recurs, table_of
from cliquegpu.inputs.tables.names import Vertices, vertices_in
from cliquegpu.inputs.tables.table import Rows, RowTable

_WAY_OUT = "pass --format adjlist if it lists neighbours, or --format edges if it lists edges"


def read_neighbours(source: Source) -> Graph:
    table = table_of(source, has_lists=True)
    is_stated = source.choices.format or has_colons(table)
    table = without_colons(table)
    if not is_stated and table.is_even and {*table.column(1).sample} == {"0"}:  # as degrees
        raise _multiline(source)
    vertices, ends = _lists(table, first_neighbour=1)
    for label in (label for label in vertices.labels if str(label)[0] in "[{"):
        if str(label)[0] == "{":
            raise _multiline(source)
        if str(label)[-1] != "]":
            raise source.fault("its neighbours stand in brackets; remove those")
    if not is_stated and (fault := _find_fault(vertices)):
        raise source.fault(f"{fault}; {_WAY_OUT}")
    ends = ends[:, are_mutual(table, ends)] if source.choices.mutual else ends
    return graph_of_ends(source.name, vertices.labels, ends)


def read_sif(source: Source) -> Graph:
    """A row is a vertex, a kind of interaction and its partners; or a vertex alone."""
    table = table_of(source, has_lists=True)
    for row in np.flatnonzero(table.filled_lengths() == 2)[:1].tolist():
        found = quote(" ".join(table.row(row)))
        raise table.error(row, f"expected 'VERTEX KIND VERTEX' or a vertex, found {found}")
    first = table.row(0) if table.height > 2 and not source.choices.format else []
    if first and table.rows.lengths[0] > 1 and not recurs(table, first):
        raise table.error(
            0, f"{quote(' '.join(first))} could be a title; if not, pass --format sif"
        )
    vertices, ends = _lists(table, first_neighbour=2)
    return graph_of_ends(source.name, vertices.labels, ends)


def has_colons(table: RowTable) -> bool:
    def has_colon(row: list[str]) -> bool:
        return row[0].endswith(":") or row[1:2] == [":"] or bool(re.fullmatch(r"\w+: \w+", row[0]))

    return table.height > 0 and all(has_colon(table.row(at)) for at in range(min(table.height, 50)))


def without_colons(table: RowTable) -> RowTable:
    """Those after the first name of each row."""
    if not has_colons(table):
        return table
    cells, lengths = list[str](), []
    for name, *rest in table.all_rows():
        name, _, first = name.partition(": ")  # where commas part the neighbours
        row = [name.removesuffix(":"), first.strip(), *rest[rest[:1] == [":"] :]]
        cells += row
        lengths.append(len(row))
    return RowTable(
        table.origin, Rows(Cells.of_objects(cells), np.array(lengths), table.rows.lines)
    )


def are_neighbours(table: RowTable) -> bool:
    """Whether each vertex has one row, and the rows differ in length as edges would not."""
    if table.is_even and table.column(table.width - 1).is_filled.all():
        return False
    lengths = np.unique(table.filled_lengths())
    if not (table.column(0).is_filled.all() and table.column(0).is_distinct and table.width > 2):
        return False
    vertices, ends = _lists(table, first_neighbour=1)
    is_ragged = lengths[0] == 1 or len(lengths) > 2 or mutual_pairs(ends)[0].all()
    return bool(is_ragged and not (ends[0] == ends[1]).any() and not _find_fault(vertices))


def are_interactions(table: RowTable) -> bool:
    """Of a file that is named as SIF. Some tables of edges are too."""
    has_kinds = table.width > 2 and table.column(1).kind == "text"
    return has_kinds and table.column(2).kind != "real" and not headings.named_ends(table.row(0))


def _lists(table: RowTable, first_neighbour: int) -> tuple[Vertices, NDArray[np.int32]]:
    """The vertices with the owner of each row, and the edges."""
    for row in np.flatnonzero(~table.column(0).is_filled)[:1].tolist():
        raise table.error(row, "the row names no vertex")
    places = table.places()
    is_name = (places == 0) | (places >= first_neighbour)
    labels, [indices] = vertices_in(table, [table.rows.cells[is_name]])
    is_owner = places[is_name] == 0
    ends = np.stack([indices[is_owner][is_owner.cumsum() - 1], indices])
    return Vertices(labels, indices[is_owner]), ends[:, ~is_owner & (ends.min(axis=0) >= 0)]


def _find_fault(owners: Vertices) -> str | None:
    rows = np.bincount(owners.indices[owners.indices >= 0], minlength=len(owners.labels))
    for vertex in np.flatnonzero(rows != 1)[:1].tolist():
        name = quote(str(owners.labels[vertex]))
        return f"{name} has {'several rows' if rows[vertex] else 'no row, or is a part of a name'}"
    return None


def _multiline(source: Source) -> Exception:
    way_out = "save the graph as GraphML or GML"
    return source.fault(f"is a multiline adjacency list, which is not read; {way_out}")
