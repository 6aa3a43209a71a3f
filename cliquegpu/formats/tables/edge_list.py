"""A line for each edge, with numbers or names: SNAP, KONECT, NetworkX, CSV and the like."""

import re
from collections.abc import Iterator
from typing import Literal

from cliquegpu.formats.edge_text import edge_lines, line_count
from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, as_cell, attribute_pattern, from_cells
from cliquegpu.formats.tables.counts import Counts, are_counts, counted_vertices, labels_for
from cliquegpu.formats.tables.edge_lines import EdgeLines
from cliquegpu.formats.tables.header import WITH_HEADERS
from cliquegpu.formats.tables.layout import HEADER_OR_EDGE, Layout, find_layout
from cliquegpu.graph.graph import Graph, degrees_of, graph_of, isolated_in, stored_edge_weights
from cliquegpu.graph.tables.columns import style_of
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.name_checks import Doubts
from cliquegpu.graph.tables.spelling import NO_NAME, is_number
from cliquegpu.system.errors import InputError

_PROMISE = re.compile(
    r"(?im)^# *nodes: *(\d{1,18}),?\s+edges: *(\d{1,18})|^%[ \t]*(\d{1,18})(?:[ \t]+\d+){2}\s*$"
)


def read(source: Source, form: Literal["edges", "csv"] | None = None) -> Graph:
    """The form "edges" has only edges, and "csv" a header first. Otherwise the content decides."""
    cells, comments = Cells(source), source.sample.text[:2000]
    if (use := source.choices.values).is_needed:
        cells.value_pattern = attribute_pattern(use.name or "weight")
    if form is None and re.match(r"\s*%\s*bip\b", comments):
        raise InputError(
            f"{source.name}: is bipartite, and numbers each side on its own; "
            "--format edges would take equal numbers for one vertex"
        )
    promise = _PROMISE.search(comments)
    promised = int(promise[2] or promise[3]) if promise else 0
    layout = find_layout(source, cells, form, has_counts=bool(promise))

    doubts = Doubts(
        source.name, None if form else f"--format {'csv' if layout.has_header else 'edges'}"
    )
    rows = EdgeRows(source.name, use, doubts=doubts, mutual=source.choices.mutual)
    (lines := EdgeLines(source, cells, layout, rows)).read(promised)
    rows.has_values |= layout.value is not None or cells.has_dictionaries
    _find_missing_ends(cells, rows, doubts)
    if layout.has_header and all(one and one[1:] and one in rows.names for one in layout.end_names):
        doubts.raise_or_note("its header seems to be repeated among the rows")
    vertices = None
    if (counts := layout.counts) and counts.may_be_an_edge and not are_counts(source, counts, rows):
        _check_as_an_edge(source, cells, counts)
        lines.add([(counts.line, counts.cells)])
    elif counts:
        vertices = counted_vertices(source, counts, rows)
    if promise and promise[1] and not vertices:  # those that no row names have no edge
        vertices = labels_for(rows.id_range(), int(promise[1])) or None
    rows.has_more_cells |= cells.has_dictionaries
    edges, labels = rows.finish(vertices)
    if layout.has_header and labels and isinstance(labels[0], str):
        labels = from_cells([*map(str, labels)])
    graph = graph_of(edges, labels=labels)
    if form is None and not layout.has_header:
        _doubt_first_row(source, cells, layout, rows, graph)

    is_undirected = source.choices.mutual or re.search(r"(?im)^[#%] *(sym|undirected)\b", comments)
    if layout.description or not is_undirected:
        merged = "" if is_undirected else "; merged directions, if it has any"
        tell = source.note if layout.description else source.inform
        tell(f"read as a list of edges{layout.description}{merged}")
    source.check_count(rows.count, promised)
    if promise and graph.edge_count > promised:
        source.note(f"promises {promised} edges and has {graph.edge_count}; read them all")
    if promise and promise[1] and graph.vertex_count != int(promise[1]):
        ending = (
            "read them all" if graph.vertex_count > int(promise[1]) else "the others are left out"
        )
        source.note(f"promises {promise[1]} vertices and has {graph.vertex_count}; {ending}")
    return graph


def _find_missing_ends(cells: Cells, rows: EdgeRows, doubts: Doubts) -> None:
    """NA is a name among codes such as those of countries, and none among numbers."""
    words = sorted(word for word in NO_NAME if word in rows.names)
    others = [str(name) for name in rows.names if name and name not in NO_NAME] if words else []
    for word in words:
        if (is_missing := cells.is_missing(word)) is not None or all(map(is_number, others)):
            rows.no_names.update([] if is_missing is False else [word])
        else:
            is_code = all(
                len(one) == len(word) and style_of(one) == style_of(word) for one in others
            )
            cause = (
                f"{word} could be a name, which needs quotes, or a missing end, which is left empty"
            )
            doubts.raise_or_note(cause, is_serious=not is_code)


def _check_as_an_edge(source: Source, cells: Cells, counts: Counts) -> None:
    later = [row for line, row in cells.sample_rows() if line > counts.line]
    if len(later) > 2 and all(len(row) > len(counts.cells) for row in later):
        raise source.error(
            counts.line,
            f"{quote(' '.join(counts.cells))} is shorter than the other rows, and they do not "
            "agree with it as counts; pass --format edges if it is an edge, or --format metis",
        )


def _doubt_first_row(
    source: Source, cells: Cells, layout: Layout, rows: EdgeRows, graph: Graph
) -> None:
    """A header of words that look like names gives an edge that touches no other."""
    counts = layout.counts if layout.counts and layout.counts.may_be_an_edge else None
    line = counts.line if counts else layout.first_line
    if rows.starts_with_a_lone_edge and isinstance(graph.labels[0], str) and not counts:
        leaves = int((degrees_of(graph) == 1).sum())
        if rows.count > 4 and 2 * leaves <= graph.vertex_count and source.suffix in WITH_HEADERS:
            raise source.error(line, HEADER_OR_EDGE)
    elif not (counts and cells.delimiter == "," and counts.cells == ["0", "1"]):
        return
    elif source.suffix in WITH_HEADERS:  # pandas heads columns without names so
        raise source.error(line, HEADER_OR_EDGE)
    source.note(f"read line {line} as an edge; if it is a header, pass --format csv")


def encode(graph: Graph) -> Iterator[bytes]:
    """Names that blanks would break get the form of CSV, which is read as an edge list too."""
    if not all(isinstance(label, int) for label in graph.labels):
        yield from encode_csv(graph, "\t")
        return
    counts = f"# Undirected graph\n# Nodes: {graph.vertex_count} Edges: {line_count(graph)}\n"
    counts += "" if stored_edge_weights(graph) is None else "# source target weight\n"
    yield counts.encode()
    yield from edge_lines(graph, [str(one) for one in graph.labels], "", " ")


def encode_csv(graph: Graph, delimiter: str = ",") -> Iterator[bytes]:
    """A vertex without edges gets a row whose other cells are empty."""
    names, header = [as_cell(label) for label in graph.labels], ["source", "target"]
    header += [] if stored_edge_weights(graph) is None else ["weight"]
    yield f"{delimiter.join(header)}\n".encode()
    yield from edge_lines(graph, names, "", delimiter)
    for vertex in isolated_in(graph).tolist():
        yield f"{names[vertex]}{delimiter * (len(header) - 1)}\n".encode()
