"""Graph files. On reading, the format is found from the content."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cliquegpu.formats import (
    adjacency_matrix,
    dimacs_ascii,
    dimacs_binary,
    edge_list,
    gml,
    graph6,
    graphml,
    matrix_market,
    metis,
)
from cliquegpu.formats.atomic import write_atomically
from cliquegpu.formats.detect import detect
from cliquegpu.formats.source import Source, open_source
from cliquegpu.graph.graph import Graph, degrees_of
from cliquegpu.system.errors import InputError, check_choice

_log = logging.getLogger(__name__)


class _Format(NamedTuple):
    read: Callable[[Source], Graph]
    encode: Callable[[Graph], Iterable[bytes]]
    suffixes: str
    first_vertex: int | None = 1
    """None if it keeps labels."""
    holds_weights_of: Callable[[Graph], bool] = lambda _: False


def _always(_: Graph) -> bool:
    return True


_FORMATS = {
    "dimacs": _Format(
        dimacs_ascii.read, dimacs_ascii.encode, ".clq .wclq .col .mis .dimacs", 1, _always
    ),
    "dimacs-binary": _Format(dimacs_binary.read, dimacs_binary.encode, ".b", 1, _always),
    "pace": _Format(dimacs_ascii.read, dimacs_ascii.encode_pace, ".gr"),
    "mtx": _Format(matrix_market.read, matrix_market.encode, ".mtx"),
    "edges": _Format(
        lambda s: edge_list.read(s, "edges"), edge_list.encode, ".edges .txt .el", None
    ),
    "csv": _Format(lambda s: edge_list.read(s, "csv"), edge_list.encode_csv, ".csv", None),
    "matrix": _Format(adjacency_matrix.read, adjacency_matrix.encode, ".adj", None),
    "metis": _Format(metis.read, metis.encode, ".graph .metis", 1, metis.holds_weights_of),
    "graph6": _Format(graph6.read, graph6.encode, ".g6", 0),
    "gml": _Format(gml.read, gml.encode, ".gml", None, _always),
    "graphml": _Format(graphml.read, graphml.encode, ".graphml", None, _always),
}
FORMATS = tuple(_FORMATS)


def read(
    file: str | os.PathLike[str] | BinaryIO,
    *,
    format: str | None = None,
    charset: str | None = None,
) -> Graph:
    r"""Read a graph, compressed or not, from a path or a binary stream.

    Args:
        file: A path, or a stream.
        format: "dimacs", "dimacs-binary", "pace", "mtx", "edges", "csv", "matrix", "metis",
            "graph6", "gml" or "graphml". By default, the content decides.
        charset: Of a text that is neither Unicode nor Windows-1252, such as "cp1251".

    Raises:
        InputError: The content is wrong. The message names the file, the line and the cause.
        OptionError: The format or the charset is unknown.
        MemoryError: The graph would not fit. The message gives the size needed.
        OSError: The file cannot be opened.

    Example:
        >>> import io
        >>> cliquegpu.read(io.BytesIO(b"p edge 3 2\ne 1 2\ne 2 3\n"))
        <Graph: 3 vertices, 2 edges>
    """
    format = None if format is None else check_choice("format", format, FORMATS)
    with open_source(file, charset) as source:
        format = format or detect(source)
        return _FORMATS[format].read(source) if format else edge_list.read(source)


def write(graph: Graph, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a graph atomically, compressed for a name in .gz, .bz2 or .xz.

    Args:
        graph: The graph. If the format cannot hold its labels or weights, a notice says so.
        path: The file.
        format: As for `read`. By default DIMACS, which is binary for a name in .b.

    Example:
        >>> cliquegpu.write(cliquegpu.Graph.from_edges([("a", "b")]), "pair.gml", format="gml")
        >>> cliquegpu.read("pair.gml").labels
        ('a', 'b')
    """
    if format is None:
        format = _dimacs_for(path)
        if format_of_name(path) not in (None, format, "edges"):
            _log.warning("%s: wrote DIMACS, since no format was named", os.fspath(path))
    write_atomically(path, encode(graph, format))


def write_commented(graph: Graph, path: str | os.PathLike[str], comments: Sequence[str]) -> None:
    module = dimacs_ascii if _dimacs_for(path) == "dimacs" else dimacs_binary
    write_atomically(path, module.encode(graph, comments))


def encode(graph: Graph, format: str) -> Iterable[bytes]:
    """The file's bytes. A notice tells of whatever the format loses."""
    format = check_choice("format", format, FORMATS)
    form, first = _FORMATS[format], _FORMATS[format].first_vertex
    if first is None:
        texts = [str(label) for label in graph.labels]
        trims = format not in ("gml", "graphml")
        kept = {text.strip().replace("\xa0", " ") if trims else text for text in texts}
        if len(kept - {""}) < len(texts):
            raise InputError(f"as text in {format}, a label would be empty or equal to another")
    elif list(graph.labels) != list(range(first, first + graph.vertex_count)):
        _log.warning("%s has no labels, so the vertices count from %d, in order", format, first)
    if graph.weights is not None and not form.holds_weights_of(graph):
        _log.warning("%s cannot hold these vertex weights; left them out", format)
    if format in ("edges", "csv") and (isolated := int((degrees_of(graph) == 0).sum())):
        _log.warning("%s has only edges; left out %d isolated vertices", format, isolated)
    return form.encode(graph)


def format_of_name(path: str | os.PathLike[str]) -> str | None:
    suffixes = [
        one for one in Path(path).name.lower().split(".")[1:] if one not in ("gz", "bz2", "xz")
    ]
    named = (
        name
        for name, one in _FORMATS.items()
        if f".{''.join(suffixes[-1:])}" in one.suffixes.split()
    )
    return next(named, None)


def _dimacs_for(path: str | os.PathLike[str]) -> str:
    return "dimacs-binary" if format_of_name(path) == "dimacs-binary" else "dimacs"
