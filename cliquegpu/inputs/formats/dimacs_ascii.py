"""ASCII DIMACS: a problem line, then a line for each edge and for each vertex weight.

PACE's format is the same, without the letter before an edge.
"""

import itertools
import logging
import re
from collections.abc import Iterator, Sequence

import numpy as np

from cliquegpu.graph.edge_weights import as_values
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.fields import Fields
from cliquegpu.inputs.formats.dimacs_lines import Body, encode_preamble, find_header
from cliquegpu.inputs.formats.edge_text import edge_lines, line_count, numbers_from_one
from cliquegpu.inputs.source import Source, is_short, split_lines

_log = logging.getLogger(__name__)


def read(source: Source) -> Graph:
    chunks = source.chunks(source.separator)
    header_chunk = (1, b"")

    def leading_lines() -> Iterator[tuple[int, list[str]]]:
        nonlocal header_chunk
        for header_chunk in chunks:
            yield from split_lines(*header_chunk)

    body = find_header(source, leading_lines())
    first, chunk = header_chunk
    after_header = (body.header_line + 1, chunk.split(b"\n", body.header_line + 1 - first)[-1])
    found = 0
    for first, chunk in itertools.chain([after_header], chunks):
        # A cut within a line could turn one edge into another.
        is_cut_edge = source.ends_mid_line and re.match(rb" *[eEaA\d]", chunk)
        if not (is_cut_edge and is_short(found + 1, body.promised_edges)):
            found += _take_chunk(body, first, chunk)
        source.check_repeats(first, found, body.promised_edges, body.vertices)
    last_line = first + chunk.count(b"\n") - 1

    source.check_count(found, body.promised_edges)
    if source.ends_mid_line and not is_short(found, body.promised_edges):
        _log.warning("%s: line %d has no line end; assumed it is whole", source.name, last_line)
    graph = body.finish(body.edges.finish())
    if graph.edge_count > body.promised_edges:
        body.note_surplus(graph.edge_count)
    return graph


def _take_chunk(body: Body, first_line: int, chunk: bytes) -> int:
    """Read plain edge lines together, and the rest one by one. Returns the edge lines seen."""
    fields = Fields(chunk)
    is_pace = bool(np.count_nonzero(fields.counts == 2) > len(fields.counts) // 2)
    is_pace &= not body.use.weights
    has_values = bool(body.use.weights or (fields.counts == 4).sum() > len(fields.counts) // 2)
    lines = np.flatnonzero(fields.counts == 3 - is_pace + has_values)
    firsts = fields.firsts[lines] - is_pace
    ends = np.stack([fields.as_integers(firsts + 1), fields.as_integers(firsts + 2)]) - 1
    in_range = (ends >= 0) & (ends < body.vertices)
    plain = (
        in_range[0]
        & in_range[1]
        & (is_pace or fields.are_letter(firsts, body.edge_letter.encode()))
    )
    if not plain.all():
        lines, ends = lines[plain], ends[:, plain]
    values = fields.as_exact_reals(firsts[plain] + 3) if has_values else None
    if has_values and values is None:
        lines, ends, values = lines[:0], ends[:, :0], np.zeros(0)
    body.has_edge_values |= has_values and bool(len(lines))
    body.edges.add(ends, body.use.kept(values))

    unread = fields.counts > 0
    unread[lines] = False
    other_edges = [
        edge
        for line in np.flatnonzero(unread).tolist()
        if (words := fields.of_line(line)) and (edge := body.take(first_line + line, words))
    ]
    if other_edges:
        ones, others, numbers = zip(*other_edges, strict=True)
        values = None if {*numbers} == {None} else as_values(numbers)
        body.edges.add(np.array([ones, others]), body.use.kept(values))
    return len(lines) + len(other_edges)


def encode(graph: Graph, comments: Sequence[str] = ()) -> Iterator[bytes]:
    yield encode_preamble(graph, comments)
    yield from edge_lines(graph, numbers_from_one(graph), "e ", " ")


def encode_pace(graph: Graph) -> Iterator[bytes]:
    yield b"p td %d %d\n" % (graph.vertex_count, line_count(graph))
    yield from edge_lines(graph, numbers_from_one(graph), "", " ")
