"""graph6 and sparse6, from nauty: a graph to a line, six bits to a character, vertices from 0."""

import base64
import re
import string
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.inputs.formats.triangle import lower_triangle, read_lower_triangle
from cliquegpu.inputs.libraries import import_extra
from cliquegpu.inputs.source import MAX_LINE, MAX_TITLE_LINES, Source
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import available_memory, require_memory

SPARSE_START = re.compile(r"\s*(>>sparse6<<|:[?-~]+\s*?([\r\n]|\Z))")

_HEADER, _ = _HEADERS = ">>graph6<<", ">>sparse6<<"
_SPARSE = re.compile(r":(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])[?-~]*")
_NETWORKX_BYTES = 600  # for a vertex, or for a character, which holds at most a few edges
_BIAS = 63
_CHARACTERS = re.compile("[?-~]+")
# Apart from its alphabet, graph6 packs bits as Base64 does.
_ALPHABETS = (
    bytes(range(_BIAS, _BIAS + 64)),
    f"{string.ascii_uppercase}{string.ascii_lowercase}{string.digits}+/".encode(),
)
_TO_BASE64, _FROM_BASE64 = bytes.maketrans(*_ALPHABETS), bytes.maketrans(*_ALPHABETS[::-1])


class Line(NamedTuple):
    vertices: int
    characters: bytes
    is_sparse: bool = False


def is_long(source: Source) -> bool:
    """Whether the file begins with a graph that is too long to be sampled as a line of text."""
    line = source.head.decode("latin-1").removeprefix(_HEADER)
    return bool(re.fullmatch("~[?-~]{99,}", line)) and measure(line)[2] > MAX_LINE // 2


def fits(source: Source) -> bool:
    lines = [line.strip() for line in source.sample.text.split("\n", 50)[:50] if line.strip()]
    if any(line.startswith(_HEADERS) for line in lines[:MAX_TITLE_LINES]):
        return True
    is_graph = [parse(line) is not None or _SPARSE.fullmatch(line) is not None for line in lines]
    if not any(is_graph[: MAX_TITLE_LINES + 1]):
        return False
    # A damaged line among many whole ones is for the reader to name.
    others = [line for at, line in enumerate(lines) if not is_graph[at] and any(is_graph[:at])]
    return 3 * len(others) <= sum(is_graph) and all(len(line.split()) == 1 for line in others)


def read(source: Source) -> Graph:
    """The first graph of a file of graph6, of sparse6, or of both."""
    lines = lines_of(source)
    if not (first := next(lines, None)):
        raise source.error(1, "the file is empty, cut off or not graph6")
    try:
        has_more = next(lines, None) is not None
    except InputError:  # a damaged later graph does not spoil the first
        has_more = True
    if has_more:
        source.note("has several graphs; read only the first")
    return graph_in(source, first)


def lines_of(source: Source) -> Iterator[Line]:
    if is_long(source) or SPARSE_START.match(source.decoded_head):
        source.longest_line = max(available_memory() // 8, MAX_LINE)
    titles, has_begun = 0, False
    for first, text in source.texts():
        for number, whole in enumerate(text.split("\n"), first):
            if not (line := whole.strip().removeprefix(_HEADER).removeprefix(_HEADERS[1])):
                continue
            if (parsed := parse(line)) or _SPARSE.fullmatch(line):
                has_begun = True
                yield Line(*parsed) if parsed else Line(measure(line[1:])[0], line.encode(), True)
                continue
            is_damaged = line[0] in ":;" or line != whole.strip() or _CHARACTERS.fullmatch(line)
            if has_begun or is_damaged or (titles := titles + 1) > MAX_TITLE_LINES:
                name = "sparse6" if line[0] == ":" else "graph6"
                raise source.error(
                    number, f"not {name}: the line is cut off, or has a wrong character"
                )
            source.note_title(number, line)


def graph_in(source: Source, line: Line) -> Graph:
    (vertices, characters, _), edges = line, EdgeSet(source.name, line.vertices)
    if line.is_sparse:
        require_memory(_NETWORKX_BYTES * (vertices + len(characters)), f"{source.name}: sparse6")
        theirs = import_extra(source.name, "networkx", "sparse6").from_sparse6_bytes(characters)
        edges.add(np.array(list(theirs.edges()), np.int64).reshape(-1, 2).T)
        return graph_of(edges, labels=range(vertices))
    stream = np.frombuffer(
        base64.b64decode(characters.translate(_TO_BASE64) + b"A" * (-len(characters) % 4)), np.uint8
    )

    def read_rows(rows: slice) -> bitmatrix.Bytes:
        stored, start = _stored(rows), rows.start * (rows.start - 1) // 2
        count, flags = np.count_nonzero(stored), np.zeros(stored.shape, bool)
        bits = np.unpackbits(stream[start // 8 : (start + count) // 8 + 1]).view(bool)
        flags[stored] = bits[start % 8 :][:count]
        return bitmatrix.pack(flags)

    return Graph(read_lower_triangle(edges, read_rows), labels=range(vertices))


def matrices_in(vertices: int, lines: list[bytes]) -> bitmatrix.Flags:
    """[graph, n, n], from the triangles of graphs of one size."""
    sixes = np.frombuffer(b"".join(lines), np.uint8).reshape(len(lines), -1, 1) - np.uint8(_BIAS)
    bits = np.unpackbits(np.left_shift(sixes, 2, dtype=np.uint8), axis=2, count=6)
    bits = bits.reshape(len(lines), -1)
    stored, flags = _stored(slice(0, vertices)), np.zeros((len(lines), vertices, vertices), bool)
    flags[:, stored] = bits[:, : np.count_nonzero(stored)]
    return flags | flags.swapaxes(1, 2)


def measure(line: str) -> tuple[int, int, int]:
    """The vertex count that a line begins with, where its triangle starts, and its due length."""
    start, stop = (0, 1) if line[0] != "~" else (2, 8) if line.startswith("~~") else (1, 4)
    vertices = 0
    for character in line[start:stop]:
        vertices = 64 * vertices + ord(character) - _BIAS
    return vertices, stop, stop - (-vertices * (vertices - 1) // 12)


def parse(line: str) -> tuple[int, bytes] | None:
    """The vertex count and the triangle's characters, if the line is a whole graph."""
    line = line.removeprefix(_HEADER)
    if not _CHARACTERS.fullmatch(line):
        return None
    vertices, start, length = measure(line)
    return (vertices, line[start:].encode()) if len(line) == length else None


def _stored(rows: slice) -> bitmatrix.Flags:
    return np.tri(rows.stop - rows.start, rows.stop, rows.start - 1, bool)


def encode(graph: Graph) -> Iterator[bytes]:
    vertices = graph.vertex_count
    marks, digits = (0, 1) if vertices < 63 else (1, 3) if vertices < 258048 else (2, 6)
    count = bytes((vertices >> 6 * at & 63) + _BIAS for at in reversed(range(digits)))
    yield _HEADER.encode() + b"~" * marks + count
    left = np.zeros(0, bool)
    for rows in bitmatrix.row_blocks(vertices):
        flags = np.unpackbits(
            lower_triangle(graph, rows), axis=1, count=rows.stop, bitorder="little"
        )
        bits = np.append(left, flags.view(bool)[_stored(rows)])
        bits, left = np.split(bits, [len(bits) // 24 * 24])
        yield _characters(bits)
    yield _characters(left) + b"\n"


def _characters(bits: bitmatrix.Flags) -> bytes:
    return base64.b64encode(np.packbits(bits).data)[: -(-len(bits) // 6)].translate(_FROM_BASE64)
