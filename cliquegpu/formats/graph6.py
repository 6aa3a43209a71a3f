"""graph6, from nauty: a graph to a line, as six bits to a character. Vertices count from 0."""

import re
from collections.abc import Iterator

import numpy as np

from cliquegpu.formats.source import MAX_TITLE_LINES, Source
from cliquegpu.formats.triangle import lower_triangle, read_lower_triangle
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph

_HEADER = ">>graph6<<"
_BIAS = 63


def fits(source: Source) -> bool:
    lines = [line.strip() for line in source.sample.text.split("\n", 50)[:50] if line.strip()]
    if any(
        line.startswith((_HEADER, ">>sparse6<<", ">>digraph6<<"))
        for line in lines[:MAX_TITLE_LINES]
    ):
        return True
    is_graph = [_parse(line) is not None for line in lines]
    return any(is_graph[: MAX_TITLE_LINES + 1]) and all(is_graph[is_graph.index(True) :])


def read(source: Source) -> Graph:
    lines = (
        (number, line.strip())
        for first, text in source.texts()
        for number, line in enumerate(text.split("\n"), first)
        if line.strip() not in ("", _HEADER)
    )
    for titles, (number, line) in enumerate(lines):
        if parsed := _parse(line):
            break
        if line.startswith((":", "&", ">>sparse6<<", ">>digraph6<<")):
            raise source.error(number, "sparse6 and digraph6 are not read; copyg -g converts them")
        if line.startswith(_HEADER) or titles == MAX_TITLE_LINES:
            raise source.error(number, "not graph6: the line is cut off, or has a wrong character")
        source.note_title(number, line)
    else:
        raise source.error(1, "the file is empty, cut off or not graph6")
    if next(lines, None):
        source.note("has several graphs; read only the first")
    vertices, sextets = parsed
    bits = (
        np.unpackbits((sextets << 2).astype(np.uint8)[:, None], axis=1, count=6).view(bool).ravel()
    )

    def read_rows(rows: slice) -> bitmatrix.Flags:
        stored, start = _stored(rows), rows.start * (rows.start - 1) // 2
        flags = np.zeros(stored.shape, bool)
        flags[stored] = bits[start : start + np.count_nonzero(stored)]
        return flags

    adjacency = read_lower_triangle(EdgeSet(source.name, vertices), read_rows)
    return Graph(adjacency, labels=range(vertices))


def _parse(line: str) -> tuple[int, np.typing.NDArray[np.uint8]] | None:
    """The vertex count and the triangle's sextets, if the line is a whole graph."""
    line = line.removeprefix(_HEADER)
    if not re.fullmatch("[?-~]+", line):
        return None
    sextets = np.frombuffer(line.encode(), np.uint8) - _BIAS
    start, stop = (2, 8) if line.startswith("~~") else (1, 4) if line[0] == "~" else (0, 1)
    vertices = sum(int(one) << 6 * at for at, one in enumerate(sextets[start:stop][::-1]))
    is_whole = len(line) - stop == -(-vertices * (vertices - 1) // 12)
    return (vertices, sextets[stop:]) if is_whole else None


def _stored(rows: slice) -> bitmatrix.Flags:
    return np.arange(rows.stop) < np.arange(rows.start, rows.stop)[:, None]


def encode(graph: Graph) -> Iterator[bytes]:
    vertices = graph.vertex_count
    marks, digits = (0, 1) if vertices < 63 else (1, 3) if vertices < 258048 else (2, 6)
    count = bytes((vertices >> 6 * at & 63) + _BIAS for at in reversed(range(digits)))
    yield _HEADER.encode() + b"~" * marks + count
    left = np.zeros(0, bool)
    for rows in bitmatrix.row_blocks(vertices):
        bits = np.append(left, lower_triangle(graph, rows)[_stored(rows)])
        bits, left = np.split(bits, [len(bits) // 6 * 6])
        yield _characters(bits)
    yield _characters(np.pad(left, (0, -len(left) % 6))) + b"\n"


def _characters(bits: bitmatrix.Flags) -> bytes:
    return ((np.packbits(bits.reshape(-1, 6), axis=1) >> 2) + _BIAS).tobytes()
