"""Binary DIMACS: the length of a text preamble, the preamble, and the lower triangle.

Row i, counted from 0, takes i // 8 + 1 bytes, and column 0 is the top bit of its first byte.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.detect import BINARY_DIMACS
from cliquegpu.inputs.formats.dimacs_lines import Body, encode_preamble, find_header
from cliquegpu.inputs.formats.triangle import lower_triangle, read_lower_triangle
from cliquegpu.inputs.source import Source, split_lines
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))  # the order of the bits


def read(source: Source) -> Graph:
    body = _read_preamble(source)

    def read_rows(rows: slice) -> bitmatrix.Bytes:
        stored = _stored_bytes(rows)
        with source.unzipping(f"the row of vertex {rows.start + 1}"):
            data = source.stream.read(size := int(np.count_nonzero(stored)))
        if len(data) < size:
            vertex = rows.start + 1 + np.nonzero(stored)[0][len(data)]
            raise InputError(
                f"{source.name}: the row of vertex {vertex}: the file is cut off, "
                f"and line {body.header_line} promises {body.vertices} vertices"
            )
        packed = np.zeros(stored.shape, np.uint8)
        packed[stored] = np.frombuffer(data.translate(_REVERSED), np.uint8)
        return packed

    adjacency = read_lower_triangle(body.edges, read_rows)
    with source.unzipping("the last row"):
        surplus = source.stream.read(3)
    if surplus not in (b"", b"\n", b"\r\n"):
        raise source.error(
            body.header_line, f"promises {body.vertices} vertices, but data follows the last row"
        )
    graph = body.finish(adjacency)
    if body.promised_edges != 2 * graph.edge_count:  # its rows show that it is whole
        source.check_count(graph.edge_count, body.promised_edges)
    if graph.edge_count > body.promised_edges:
        body.note_surplus(graph.edge_count)
    return graph


def _read_preamble(source: Source) -> Body:
    if not BINARY_DIMACS.match(source.head):
        raise source.error(1, "not binary DIMACS: expected the length of a preamble")
    with source.unzipping("line 1"):
        length = int(source.stream.readline())
        require_memory(length, f"{source.name}: line 1: a preamble of {length:,} bytes")
        preamble = source.stream.read(length)
    if len(preamble) < length:
        line = 2 + preamble.count(b"\n")
        raise source.error(line, f"the file is cut off within its preamble of {length} bytes")
    lines = split_lines(2, preamble.rstrip(b"\0"))
    body = find_header(source, lines)
    for line, fields in lines:
        if body.take(line, fields):
            raise source.error(line, "a binary file cannot have 'e' lines")
    return body


def encode(graph: Graph, comments: Sequence[str] = ()) -> Iterator[bytes]:
    preamble = encode_preamble(graph, comments)
    yield b"%d\n" % len(preamble) + preamble
    for rows in bitmatrix.row_blocks(graph.vertex_count):
        yield lower_triangle(graph, rows)[_stored_bytes(rows)].tobytes().translate(_REVERSED)


def _stored_bytes(rows: slice) -> bitmatrix.Flags:
    """Which bytes of a block of packed rows are in the file."""
    return (
        np.arange(-(-rows.stop // 8), dtype=np.int32)
        <= np.arange(rows.start, rows.stop, dtype=np.int32)[:, None] // 8
    )
