"""A line for each edge, with numbers or names: SNAP, KONECT, NetworkX, CSV and the like."""

import re
from collections.abc import Iterator
from typing import Literal

from cliquegpu.formats.edge_text import edge_lines
from cliquegpu.formats.source import Source
from cliquegpu.formats.tables.cells import Cells, as_cell
from cliquegpu.formats.tables.edge_rows import EdgeRows
from cliquegpu.formats.tables.layout import Layout, find_layout
from cliquegpu.graph.edge_set import EdgeSet, note_edge_values
from cliquegpu.graph.graph import Graph, degrees_of, graph_of
from cliquegpu.system.errors import InputError

_PROMISE = re.compile(
    r"(?im)^# *nodes: *(\d{1,18}),?\s+edges: *(\d{1,18})|^%\s*(\d{1,18})\s+\d+\s+\d+\s*$"
)


def read(source: Source, form: Literal["edges", "csv"] | None = None) -> Graph:
    """The form "edges" has only edges, and "csv" a header first. Otherwise the content decides."""
    cells, comments = Cells(source), source.sample.text[:2000]
    cells.gives_weights = source.choices.threshold is not None
    if form is None and re.match(r"\s*%\s*bip\b", comments):
        raise InputError(
            f"{source.name}: is bipartite, and numbers each side on its own; "
            "--format edges would take equal numbers for one vertex"
        )
    promise = _PROMISE.search(comments)
    promised = int(promise[2] or promise[3]) if promise else 0
    layout = find_layout(source, cells, form, has_counts=bool(promise))

    rows = EdgeRows(source, cells, layout, promised)
    labels, blocks = rows.numbered()
    edges = EdgeSet(source.name, len(labels))
    for block in blocks:
        edges.add(block)
    graph = graph_of(edges, labels=labels)
    if form is None and not layout.has_header:
        _doubt_first_row(source, cells, layout, rows, graph)

    is_undirected = re.search(r"(?im)^[#%] *(sym|undirected)\b", comments)
    if layout.description or not is_undirected:
        merged = "" if is_undirected else "; merged directions, if it has any"
        source.note(f"read as a list of edges{layout.description}{merged}")
    if source.choices.threshold is not None:
        source.note_threshold(rows.count - rows.dropped, rows.count)
    elif rows.has_more_cells or cells.has_dictionaries:
        note_edge_values(source.name)
    if rows.zeros:
        source.note(
            f"{rows.zeros} rows have the value 0 and count as edges; --threshold drops them"
        )
    if rows.count < promised != 2 * rows.count:
        source.note_cut_off(rows.count, promised)
    elif promise and graph.edge_count > promised:
        source.note(f"promises {promised} edges and has {graph.edge_count}; read them all")
    if promise and promise[1] and graph.vertex_count > int(promise[1]):
        source.note(f"promises {promise[1]} vertices and has {graph.vertex_count}; read them all")
    return graph


def _doubt_first_row(
    source: Source, cells: Cells, layout: Layout, rows: EdgeRows, graph: Graph
) -> None:
    """A header of words that look like names gives an edge that touches no other."""
    line = layout.first_line
    if rows.starts_with_a_lone_edge:
        is_unusual = (
            rows.count > 4 and 2 * int((degrees_of(graph) == 1).sum()) <= graph.vertex_count
        )
        if is_unusual and source.suffix in (".csv", ".tsv"):
            raise source.error(
                line, "could be a header or an edge; pass --format csv or --format edges"
            )
    elif not (layout.sizes and cells.delimiter == "," and layout.sizes.cells == ["0", "1"]):
        return
    line = layout.sizes.line if layout.sizes else line
    source.note(f"read line {line} as an edge; if it is a header, pass --format csv")


def encode(graph: Graph) -> Iterator[bytes]:
    """Names that blanks would break get the form of CSV, which is read as an edge list too."""
    if not all(isinstance(label, int) for label in graph.labels):
        return encode_csv(graph, "\t")
    counts = f"# Undirected graph\n# Nodes: {graph.vertex_count} Edges: {graph.edge_count}\n"
    return _with_header(counts, edge_lines(graph, [str(one) for one in graph.labels], "", " "))


def encode_csv(graph: Graph, delimiter: str = ",") -> Iterator[bytes]:
    names = [as_cell(label) for label in graph.labels]
    return _with_header(f"source{delimiter}target\n", edge_lines(graph, names, "", delimiter))


def _with_header(header: str, lines: Iterator[bytes]) -> Iterator[bytes]:
    yield header.encode()
    yield from lines
