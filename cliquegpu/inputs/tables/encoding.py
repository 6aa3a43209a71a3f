"""Writes a graph as a list of edges or as an adjacency matrix."""

from collections.abc import Iterator

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph, isolated_in, looped_in, rows_of, stored_edge_weights
from cliquegpu.inputs.formats.edge_text import edge_lines, line_count
from cliquegpu.inputs.spelling import as_cell


def encode_edges(graph: Graph) -> Iterator[bytes]:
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


def encode_matrix(graph: Graph) -> Iterator[bytes]:
    names = [as_cell(label) for label in graph.labels]
    yield ",".join(["", *names]).encode() + b"\n"
    edges, looped = stored_edge_weights(graph), {*looped_in(graph).tolist()}
    for rows in bitmatrix.row_blocks(graph.vertex_count):
        for vertex, flags in enumerate(rows_of(graph, rows), rows.start):
            flags[vertex] = vertex in looped
            cells = np.where(flags, b",1", b",0")
            if edges:
                cells = cells.astype(object)
                cells[edges.lists.of(vertex)] = [b",%r" % one for one in edges.of(vertex).tolist()]
            yield names[vertex].encode() + (b"".join(cells) if edges else cells.tobytes()) + b"\n"
