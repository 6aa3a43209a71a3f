"""ASCII DIMACS: a problem line, then a line for each edge and for each vertex weight."""

import itertools
import logging
from collections.abc import Iterator, Sequence

import numpy as np

from cliquegpu import bitmatrix
from cliquegpu.formats.dimacs_lines import Body, encode_preamble, find_header
from cliquegpu.formats.fields import Fields
from cliquegpu.formats.source import Source, split_lines
from cliquegpu.graph import Graph, adjacency_of

_log = logging.getLogger(__name__)


def read(source: Source) -> Graph:
    # Once glibc has freed a block this large, it keeps the memory of each chunk's arrays for the
    # next. Otherwise it returns it every time, and page faults take a third of the read.
    np.empty(1 << 24, np.uint8)

    chunks = source.chunks()
    header_chunk = (1, b"")

    def leading_lines() -> Iterator[tuple[int, list[str]]]:
        nonlocal header_chunk
        for header_chunk in chunks:
            yield from split_lines(*header_chunk)

    body = find_header(source, leading_lines())
    first, chunk = header_chunk
    after_header = (body.header_line + 1, chunk.split(b"\n", body.header_line + 1 - first)[-1])
    edge_lines = 0
    for first, chunk in itertools.chain([after_header], chunks):
        edge_lines += _take_chunk(body, first, chunk)
    last_line = first + chunk.count(b"\n") - 1

    if edge_lines < body.promised_edges:
        if 2 * edge_lines != body.promised_edges or source.ends_mid_line:
            raise source.error(
                last_line,
                f"the file is cut off: it ends after {edge_lines} of {body.promised_edges} edges "
                f"(if it is whole, correct the count on line {body.header_line})",
            )
        body.note_edge_count(edge_lines, "it counts both directions, or is cut off at half")
    elif source.ends_mid_line:
        _log.warning("%s: line %d has no line end; assumed it is whole", source.name, last_line)
    graph = body.finish()
    if graph.edge_count > body.promised_edges:
        body.note_edge_count(graph.edge_count, "read them all")
    return graph


def _take_chunk(body: Body, first_line: int, chunk: bytes) -> int:
    """Read plain edge lines together, and the rest one by one. Returns the edge lines seen."""
    fields = Fields(chunk)
    lines = np.flatnonzero(fields.counts == 3)
    firsts = fields.firsts[lines]
    ends = np.stack([fields.as_integers(firsts + 1), fields.as_integers(firsts + 2)]) - 1
    in_range = (ends >= 0) & (ends < body.vertices)
    plain = fields.are_letter(firsts, b"e") & in_range[0] & in_range[1]
    if not plain.all():
        lines, ends = lines[plain], ends[:, plain]
    bitmatrix.add_edges(body.matrix, ends)

    unread = fields.counts > 0
    unread[lines] = False
    other_edges = [
        edge
        for line in np.flatnonzero(unread).tolist()
        if (words := fields.of_line(line)) and (edge := body.take(first_line + line, words))
    ]
    if other_edges:
        bitmatrix.add_edges(body.matrix, np.array(other_edges).T)
    return len(lines) + len(other_edges)


def encode(graph: Graph, comments: Sequence[str]) -> Iterator[bytes]:
    yield encode_preamble(graph, comments)
    line_ends = np.array([b"%d\n" % label for label in graph.labels], object)
    for rows in bitmatrix.row_blocks(graph.vertex_count):
        block = bitmatrix.lower_triangle(adjacency_of(graph), rows)
        for vertex, earlier in enumerate(block, rows.start + 1):
            start = b"e %d " % vertex
            yield start.join([b"", *line_ends[: rows.stop][earlier].tolist()])
