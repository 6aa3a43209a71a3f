"""A file that names vertices, so that a graph gains those that have no edge."""

import functools
import os
import string
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.graph import (
    Graph,
    attributes_of,
    edge_blocks,
    edge_weights_of,
    graph_of,
    looped_in,
    with_edge_values,
)
from cliquegpu.graph.labels import as_numbers
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.source import Source, open_source, quote
from cliquegpu.inputs.spelling import NO_NAME, is_number
from cliquegpu.inputs.tables import header, headings
from cliquegpu.inputs.tables.edges import TOTAL
from cliquegpu.inputs.tables.ends import holds_row_numbers
from cliquegpu.inputs.tables.names import Lookup
from cliquegpu.inputs.tables.table import MOST_COLUMNS, RowTable


def with_vertices(graph: Graph, path: str | os.PathLike[str], choices: Choices) -> Graph:
    """Numbers that were sorted stay sorted. Otherwise the new vertices come last."""
    lookup = Lookup(graph.labels)
    with open_source(path, Choices(charset=choices.charset)) as source:
        added = [
            name for name in dict.fromkeys(_names_in(source, lookup)) if name not in lookup.indices
        ]
    example = f", such as {quote(added[0])}" if added else ""
    source.inform(f"added {len(added)} vertices that have no edge{example}")
    if not added:
        return graph
    if graph.weights is not None and not choices.skips_weights:
        raise source.fault("the vertices that it adds lack weights; pass --weights")
    texts, count = [*lookup.indices, *added], graph.vertex_count
    labels = [*(as_numbers(texts) or texts)]
    is_sorted = isinstance(labels[0], int) and labels[:count] == sorted(labels[:count])
    order = sorted(range(len(labels)), key=labels.__getitem__) if is_sorted else range(len(labels))
    places, edges = np.argsort(order), EdgeSet(source.name, len(labels))
    for ends in edge_blocks(graph):
        edges.add(places[ends])
    edges.is_looped[places[looped_in(graph)]] = True
    attributes = {
        key: [values[at] if at < count else None for at in order]
        for key, values in attributes_of(graph).items()
    }
    larger = graph_of(edges, None, [labels[at] for at in order], attributes)
    return with_edge_values(larger, functools.partial(_moved_weights, graph, places, larger.labels))


def _moved_weights(
    graph: Graph, places: NDArray[np.intp], labels: Sequence[Hashable], name: str
) -> EdgeWeights:
    lists, values = edge_weights_of(graph, name)
    return EdgeWeights.collected("", labels, [(places[[lists.owners, lists.neighbours]], values)])


def _names_in(source: Source, lookup: Lookup) -> list[str]:
    whole = header.table_of(source, sheets=["vertices", "nodes"])
    if not whole.height:
        return []
    # Where blanks part the cells and names hold spaces, a line is one name.
    is_lines = not (whole.origin.delimiter or source.is_workbook)
    is_lines &= any(" " in name for name in lookup.indices)
    start = header.Start(0, None) if is_lines else header.find_start(whole)
    first = [" ".join(whole.row(0))] if is_lines else whole.row(start.row)
    if first[0] and any(lookup.spelled(cell) in lookup.indices for cell in first):
        start = start._replace(is_header=False)
    elif not start.is_header:
        start = start._replace(is_header=_is_header(source, whole[start.row :], first))
    for at in range(start.row):
        header.skip_title(whole, at)
    if start.is_header:
        source.note(f"{whole.row_name(start.row)}: skipped {quote(' '.join(first))} as a header")
    table = header.below(whole, start)
    names = [*map(" ".join, table.all_rows())] if is_lines else _column_of(table, lookup)
    for row, name in enumerate(names):
        is_unknown = name not in lookup.indices
        if not name or (is_unknown and (TOTAL.fullmatch(name) or name in NO_NAME)):
            raise table.error(row, f"expected a vertex, not {quote(name)}")
    return [*map(lookup.spelled, names)]


def _is_header(source: Source, table: RowTable, first: list[str]) -> bool:
    """Of a first row that names no vertex of the graph. Among numbers or sorted names it is one."""
    if any(map(headings.is_known, first)):
        return True
    names = table.column(0).texts()
    stems = [name.rstrip(string.digits) for name in names]
    is_as_pandas = first == ["0"] and source.suffix in header.WITH_HEADERS
    if is_as_pandas or not (stems[0] in stems[1:] or is_number(names[0]) or names == sorted(names)):
        cause = "could be a header or a vertex; give the file the header vertex"
        raise table.error(0, f"{quote(first[0])} {cause}")
    return False


def _column_of(table: RowTable, lookup: Lookup) -> list[str]:
    """The one that names most of the graph's vertices, or else the one that is headed so."""
    if table.height == 1 < len(table.row(0)) and not table.header:
        raise table.error(0, "expected a row for each vertex")
    ranks = [
        (
            lookup.count_in(table.column(at)),
            headings.means(headings.VERTEX, table.headings[at]),
            not holds_row_numbers(table, at),
        )
        for at in range(min(table.width, MOST_COLUMNS) if table.width > 1 else 0)
    ] or [(0, False, False)]
    if ranks.count(max(ranks)) > 1:
        cause = "cannot tell which column names the vertices"
        raise table.refusal(cause, "Put the name vertex above it")
    return table.column(ranks.index(max(ranks))).texts()
