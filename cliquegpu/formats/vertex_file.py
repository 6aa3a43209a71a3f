"""A file that names vertices, so that a graph gains those that have no edge."""

import os

import numpy as np

from cliquegpu.formats.choices import Choices
from cliquegpu.formats.source import Source, open_source, quote
from cliquegpu.formats.tables.cells import Cells, Row, from_cells, trimmed
from cliquegpu.formats.tables.header import WITH_HEADERS
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph, attributes_of, edge_blocks, edge_weights_of, looped_in
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.name_checks import Spellings
from cliquegpu.graph.tables.spelling import is_number
from cliquegpu.system.errors import InputError


def with_vertices(graph: Graph, path: str | os.PathLike[str], choices: Choices) -> Graph:
    """Numbers that were sorted stay sorted. Otherwise the new vertices come last."""
    known = dict.fromkeys(map(str, graph.labels))
    with open_source(path) as source:
        added = [name for name in dict.fromkeys(_names_in(source, known)) if name not in known]
    example = f", such as {quote(added[0])}" if added else ""
    source.inform(f"added {len(added)} vertices that have no edge{example}")
    if not added:
        return graph
    if graph.weights is not None and not choices.skips_weights:
        raise InputError(f"{source.name}: the vertices that it adds lack weights; pass --weights")
    texts, count = [*known, *added], graph.vertex_count
    labels = [*(as_numbers(texts) or texts)]
    is_sorted = isinstance(labels[0], int) and labels[:count] == sorted(labels[:count])
    order = sorted(range(len(labels)), key=labels.__getitem__) if is_sorted else range(len(labels))
    places, edges = np.argsort(order), EdgeSet(source.name, len(labels))
    if choices.edge_weights:
        weights = edge_weights_of(graph, choices.edge_weights)
        edges.add(
            places[np.stack([weights.lists.owners, weights.lists.neighbours])], weights.values
        )
    for ends in () if choices.edge_weights else edge_blocks(graph):
        edges.add(places[ends])
    edges.is_looped[places[looped_in(graph)]] = True
    attributes = {
        key: [values[at] if at < count else None for at in order]
        for key, values in attributes_of(graph).items()
    }
    return Graph(
        edges.finish(),
        None,
        [labels[at] for at in order],
        attributes,
        edges.is_looped,
        edges.weights(),
    )


def _names_in(source: Source, known: dict[str, None]) -> list[str]:
    if "\0" in source.decoded_head:
        raise InputError(f"{source.name}: vertices must be text or a spreadsheet")
    cells = Cells(source)
    rows = [(line, trimmed(row)) for line, row in cells.all_rows()]
    if not rows:
        return []
    if not cells.delimiter and any(" " in name for name in known):  # a line is one name
        rows = [(line, [" ".join(row)]) for line, row in rows]
    place = _column_of(source, rows, known)
    for line, row in rows[1:]:
        if not "".join(row[place : place + 1]):
            raise source.error(line, f"has no vertex in column {place + 1}")
    spellings = Spellings(known)
    names = [spellings.as_known("".join(row[place : place + 1])) for _, row in rows]
    if names[0] not in known and _is_header(rows, names):
        source.note(f"line {rows[0][0]}: skipped {quote(' '.join(rows[0][1]))} as a header")
        del names[0]
    elif names[0] not in known and source.suffix in WITH_HEADERS and not is_number(names[0]):
        cause = "could be a header or a vertex; give the file the header vertex"
        raise source.error(rows[0][0], f"{quote(names[0])} {cause}")
    return from_cells(names)


def _column_of(source: Source, rows: list[Row], known: dict[str, None]) -> int:
    """The one that names most of the graph's vertices, or else the one that is headed so."""
    header, width = rows[0][1], max(len(row) for _, row in rows)
    if len(rows) == 1 < width:
        raise source.error(rows[0][0], "expected a row for each vertex")
    columns = [{row[at] for _, row in rows if at < len(row)} for at in range(min(width, 60))]
    ranks = [
        (len(known.keys() & names), at < len(header) and column_names.means_vertex(header[at]))
        for at, names in enumerate(columns)
    ]
    if ranks.count(max(ranks)) > 1:
        cause = "cannot tell which column names the vertices; put the name vertex above it"
        raise source.error(rows[0][0], cause)
    return ranks.index(max(ranks))


def _is_header(rows: list[Row], names: list[str]) -> bool:
    is_heading = len(names[0]) != 1 and (
        column_names.means_vertex(names[0]) or column_names.means_id(names[0])
    )
    tops_numbers = len(rows) > 1 and any(
        not is_number(top) and all(at < len(row) and is_number(row[at]) for _, row in rows[1:100])
        for at, top in enumerate(rows[0][1])
    )
    return is_heading or tops_numbers or not names[0]
