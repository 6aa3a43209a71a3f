"""Graph files. On reading, the format is found from the content."""

import functools
import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cliquegpu.formats import (
    arrays,
    dimacs_ascii,
    dimacs_binary,
    gexf,
    gml,
    graph6,
    graphml,
    json_graph,
    lad,
    matrix_market,
    metis,
    pajek,
    point_files,
    typed_tables,
)
from cliquegpu.formats.atomic import write_atomically
from cliquegpu.formats.choices import Choices
from cliquegpu.formats.detect import detect
from cliquegpu.formats.edge_weight_choice import name_to_read
from cliquegpu.formats.source import Source, open_source
from cliquegpu.formats.tables import adjacency_list, adjacency_matrix, edge_list, item_sets, sif
from cliquegpu.formats.vertex_file import with_vertices
from cliquegpu.formats.weight_choice import uses_own_weights
from cliquegpu.formats.writing import checked_parts, encode, format_for
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.graph import (
    Graph,
    edge_weights_of,
    has_values_in_source,
    with_source_of_values,
)
from cliquegpu.graph.objects import as_graph
from cliquegpu.graph.value_use import OWN, note_edge_values
from cliquegpu.graph.weight_values import WeightChoice
from cliquegpu.system.errors import InputError, OptionError, check_choice


class _Reader(NamedTuple):
    read: Callable[[Source], Graph]
    choices: str = ""
    """Those that it can honour."""


_READERS = {
    "dimacs": _Reader(dimacs_ascii.read, "edge_weights"),
    "dimacs-binary": _Reader(dimacs_binary.read),
    "pace": _Reader(dimacs_ascii.read),
    "mtx": _Reader(matrix_market.read, "threshold edge_weights"),
    "edges": _Reader(
        lambda source: edge_list.read(source, "edges"), "columns threshold mutual edge_weights"
    ),
    "csv": _Reader(
        lambda source: edge_list.read(source, "csv"), "columns threshold mutual edge_weights"
    ),
    "matrix": _Reader(adjacency_matrix.read, "threshold edge_weights"),
    "metis": _Reader(metis.read, "edge_weights"),
    "graph6": _Reader(graph6.read),
    "gml": _Reader(gml.read, "threshold labels edge_weights"),
    "graphml": _Reader(graphml.read, "threshold labels edge_weights"),
    "gexf": _Reader(gexf.read, "threshold labels edge_weights"),
    "json": _Reader(json_graph.read, "columns threshold labels edge_weights"),
    "pajek": _Reader(pajek.read, "threshold edge_weights"),
    "adjlist": _Reader(adjacency_list.read, "mutual"),
    "sif": _Reader(sif.read),
    "lad": _Reader(lad.read),
    "sparse6": _Reader(graph6.read),
    "npy": _Reader(arrays.read, "columns threshold edge_weights"),
    "npz": _Reader(arrays.read, "threshold edge_weights"),
    "parquet": _Reader(typed_tables.read_parquet, "columns threshold mutual edge_weights"),
    "sets": _Reader(item_sets.read),
}
_ANY_EDGE_LIST = _Reader(edge_list.read, "columns threshold mutual edge_weights")
READ_FORMATS = tuple(_READERS)


def read(
    file: str | os.PathLike[str] | BinaryIO,
    *,
    format: str | None = None,
    charset: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    threshold: float | None = None,
    labels: str | None = None,
    allow_cut_off: bool = False,
) -> Graph:
    r"""Read a graph, compressed or not, from a path or a binary stream.

    Args:
        file: A path, or a stream.
        format: "dimacs", "dimacs-binary", "pace", "mtx", "edges", "csv", "matrix", "metis",
            "graph6", "gml", "graphml", "gexf", "json", "pajek", "adjlist", "sif", "lad", "sparse6",
            "npy", "npz", "parquet" or "sets". By default, the content decides, but never for
            "sets". A spreadsheet is read as the text of its table.
        charset: Of a text that is neither Unicode nor Windows-1252, such as "cp1251".
        columns: The two ends in a list of edges, by name or by position from 1. A third is the
            value for `threshold`.
        threshold: Keep only the edges whose value is at least this. All vertices stay.
        labels: Name the vertices by this attribute, in GML, GraphML, GEXF and JSON.
        allow_cut_off: Read a file that has fewer edges than its header promises.

    Raises:
        InputError: The content is wrong or unclear. The message names the place and the cause.
        OptionError: An option is unknown, or does not apply to the format.
        MemoryError: The graph would not fit. The message gives the size needed.
        OSError: The file cannot be opened.

    Example:
        >>> import io
        >>> cliquegpu.read(io.BytesIO(b"p edge 3 2\ne 1 2\ne 2 3\n"))
        <Graph: 3 vertices, 2 edges>
    """
    choices = Choices.checked(columns, threshold, labels)
    choices = choices._replace(allows_cut_off=bool(allow_cut_off))
    has_values = threshold is not None

    def on_ignored_values(name: str) -> None:
        nonlocal has_values
        has_values = True
        note_edge_values(name)

    graph = read_as(file, format, charset, choices._replace(on_ignored_values=on_ignored_values))
    again = None
    if isinstance(file, str | os.PathLike) and (path := Path(file).absolute()).is_file():
        again = functools.partial(_read_values, path, _version_of(path), format, charset, choices)
    return with_source_of_values(graph, again, has_values)


def _read_values(
    path: Path,
    version: tuple[int, int],
    format: str | None,
    charset: str | None,
    choices: Choices,
    name: str,
) -> EdgeWeights:
    if _version_of(path) != version:
        raise InputError(f"{path}: has changed since it was read; read it again")
    return edge_weights_of(
        read_as(path, format, charset, choices._replace(edge_weights=name)), name
    )


def _version_of(path: Path) -> tuple[int, int]:
    return (status := path.stat()).st_size, status.st_mtime_ns


def read_as(
    file: str | os.PathLike[str] | BinaryIO,
    format: str | None,
    charset: str | None,
    choices: Choices,
) -> Graph:
    return read_with_format(file, format, charset, choices)[0]


def read_with_format(
    file: str | os.PathLike[str] | BinaryIO,
    named: str | None,
    charset: str | None,
    choices: Choices,
) -> tuple[Graph, str]:
    with open_source(file, charset, choices) as source:
        format = format_of(source, named)
        return read_source(
            source, format
        ), "points" if choices.within is not None else format or "edges"


def format_of(source: Source, named: str | None) -> str | None:
    """None stands for any list of edges. The source's choices must apply to it."""
    format = None if named is None else check_choice("format", named, READ_FORMATS)
    has_points = source.choices.within is not None
    format = format if format or has_points else detect(source)
    honoured = "columns labels" if has_points else _reader(format).choices
    for choice in ("columns", "threshold", "labels", "mutual", "edge_weights"):
        if getattr(source.choices, choice) not in (None, False) and choice not in honoured:
            kind = "points" if has_points else f"its format, {format or 'edges'}"
            raise OptionError(
                f"{source.name}: the option {choice.replace('_', '-')} does not apply to {kind}"
            )
    return format


def read_source(source: Source, format: str | None) -> Graph:
    choices = source.choices
    graph = (
        _reader(format).read(source) if choices.within is None else point_files.read(source, format)
    )
    source.note_labels(graph.labels)
    if choices.vertices is None:
        return graph
    return with_vertices(graph, choices.vertices, choices)


def _reader(format: str | None) -> _Reader:
    return _READERS[format] if format else _ANY_EDGE_LIST


def load_graph(graph: object, weights: WeightChoice, edge_weights: object = None) -> Graph:
    """From a path or an object, with what those weights need of it."""
    choices = Choices(
        skips_weights=not uses_own_weights(weights), edge_weights=name_to_read(edge_weights)
    )
    return _load(graph, weights, choices)


def _load(graph: object, weights: WeightChoice, choices: Choices) -> Graph:
    if isinstance(graph, str | os.PathLike):
        return read_as(graph, None, None, choices)
    return as_graph(graph, weights, choices.values)


def load_whole(
    load: Callable[[Choices], Graph], choices: Choices, drop: Collection[str]
) -> tuple[Graph, EdgeWeights | None]:
    """With the weights of its edges, if it has any. Only then is it loaded twice."""
    noticed: list[str] = []
    graph = load(choices._replace(on_ignored_values=noticed.append))
    has_values = noticed or choices.threshold or has_values_in_source(graph)
    if "edge-weights" in drop or not (has_values and graph.edge_count):
        return graph, None
    try:
        weighted = load(choices._replace(edge_weights=OWN))
        edges = edge_weights_of(weighted, OWN)
        if weighted.labels != graph.labels or weighted.edge_count != graph.edge_count:
            raise InputError("with those values, it gives other edges")
    except InputError as error:
        raise InputError(
            f"the values on the edges cannot be kept: {error}; --drop edge-weights leaves them out"
        ) from None
    return graph, edges


def write(
    graph: object,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    drop: str | Iterable[str] = (),
) -> None:
    """Write a graph atomically, compressed for a name in .gz, .bz2 or .xz.

    Args:
        graph: Whatever `solve` takes. A notice says if the format loses its labels.
        path: The file.
        format: One of the first eleven of `read`, from "dimacs" to "graphml". By default the
            suffix decides, and one that stands for no format gives DIMACS.
        drop: What to leave out: any of "weights", "edge-weights", "loops" and "isolated".

    Raises:
        InputError: The format cannot hold one of those four. The message names those that can.
        OptionError: The format is unknown, or is not written.

    Example:
        >>> cliquegpu.write(cliquegpu.Graph.from_edges([("a", "b")]), "pair.gml")
        >>> cliquegpu.read("pair.gml").labels
        ('a', 'b')
    """
    format, dropped = format or format_for(path), checked_parts(drop)
    weights = "none" if "weights" in dropped else None
    choices = Choices(skips_weights=bool(weights))
    loaded, edges = load_whole(functools.partial(_load, graph, weights), choices, dropped)
    write_atomically(path, encode(loaded, format, edges, dropped))


def write_commented(graph: Graph, path: str | os.PathLike[str], comments: Sequence[str]) -> None:
    """Only DIMACS keeps the comments."""
    modules = {"dimacs": dimacs_ascii, "dimacs-binary": dimacs_binary}
    module = modules.get(format := format_for(path))
    write_atomically(path, module.encode(graph, comments) if module else encode(graph, format))
