"""The formats that can be written, and what each can hold. Nothing is left out unasked."""

import logging
import os
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.graph.edge_weights import OWN, EdgeWeights
from cliquegpu.graph.graph import (
    Graph,
    are_self_similar,
    degrees_of,
    edge_weights_of,
    has_edge_values,
    isolated_in,
    looped_in,
    storage_of,
    stored_edge_weights,
    subgraph_of,
)
from cliquegpu.inputs.atomic import write_atomically
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.formats import (
    dimacs_ascii,
    dimacs_binary,
    gml,
    graph6,
    graphml,
    matrix_market,
    metis,
)
from cliquegpu.inputs.reading import load_keeping_values
from cliquegpu.inputs.source import suffix_of
from cliquegpu.inputs.tables import encoding
from cliquegpu.system.errors import InputError, OptionError, check_choice

PARTS = {
    "weights": "vertex weights",
    "edge-weights": "edge weights",
    "loops": "self-loops",
    "isolated": "vertices without edges",
}
"""What not every format can hold, by the word that drops it."""
FOREIGN_SUFFIXES = frozenset(
    [
        ".json",
        ".jsonl",
        ".gexf",
        ".net",
        ".paj",
        ".sif",
        ".adjlist",
        ".lad",
        ".s6",
        ".npy",
        ".npz",
        ".parquet",
        ".tsv",
        ".xlsx",
        ".xls",
        ".ods",
        ".xml",
        ".dot",
        ".gv",
        ".zip",
    ]
)
"""Of formats that are not written."""

_log = logging.getLogger(__name__)


class _Writer(NamedTuple):
    encode: Callable[[Graph], Iterable[bytes]]
    suffixes: str
    holds: Callable[[Graph], Collection[str]]
    """Which of the PARTS of this graph would be read back."""
    first_vertex: int | None = 1
    """None if it keeps labels."""


def _held_by_a_matrix(graph: Graph) -> list[str]:
    """An entry of 0 is no edge, and a full diagonal no set of loops."""
    edges, held = stored_edge_weights(graph), ["isolated"]
    if edges is None or (edges.values.all() and (abs(edges.values) <= 2**53).all()):
        held.append("edge-weights")
    return held if are_self_similar(graph) else [*held, "loops"]


def _held_by_a_table(graph: Graph) -> list[str]:
    """Pairs with values may be similarities too."""
    has_diagonal = stored_edge_weights(graph) is not None and are_self_similar(graph)
    return ["edge-weights"] if has_diagonal else ["edge-weights", "loops"]


def _held_by_metis(graph: Graph) -> list[str]:
    edges = stored_edge_weights(graph)
    numbers = {"weights": graph.weights, "edge-weights": None if edges is None else edges.values}
    return ["isolated", *(part for part, one in numbers.items() if metis.holds_numbers(one))]


_WRITERS = {
    "dimacs": _Writer(dimacs_ascii.encode, ".clq .wclq .col .mis .dimacs", lambda _: PARTS),
    "dimacs-binary": _Writer(dimacs_binary.encode, ".b", lambda _: ["weights", "isolated"]),
    "pace": _Writer(dimacs_ascii.encode_pace, ".gr", lambda _: ["loops", "isolated"]),
    "mtx": _Writer(matrix_market.encode, ".mtx", _held_by_a_matrix),
    "edges": _Writer(encoding.encode_edges, ".edges .txt .el", _held_by_a_table, None),
    "csv": _Writer(
        encoding.encode_csv, ".csv", lambda graph: [*_held_by_a_table(graph), "isolated"], None
    ),
    "matrix": _Writer(encoding.encode_matrix, ".adj", _held_by_a_matrix, None),
    "metis": _Writer(metis.encode, ".graph .metis", _held_by_metis),
    "graph6": _Writer(graph6.encode, ".g6", lambda _: ["isolated"], 0),
    "gml": _Writer(gml.encode, ".gml", lambda _: PARTS, None),
    "graphml": _Writer(graphml.encode, ".graphml", lambda _: PARTS, None),
}
FORMATS = tuple(_WRITERS)


def format_of_name(path: str | os.PathLike[str]) -> str | None:
    named = (name for name, one in _WRITERS.items() if suffix_of(path) in one.suffixes.split())
    return next(named, None)


def format_for(path: str | os.PathLike[str]) -> str:
    """A name that promises no format gets DIMACS."""
    if (suffix := suffix_of(path)) in FOREIGN_SUFFIXES:
        raise OptionError(
            f"{os.fspath(path)}: {suffix} is not written; the formats are {', '.join(FORMATS)}"
        )
    return format_of_name(path) or "dimacs"


def checked_parts(drop: str | Iterable[str]) -> set[str]:
    """From words, or from one text with commas between them."""
    words = drop.split(",") if isinstance(drop, str) else drop
    return {check_choice("drop", str(word).strip().replace("_", "-"), [*PARTS]) for word in words}


def load_whole(
    load: Callable[[Choices], Graph], choices: Choices, drop: Collection[str]
) -> tuple[Graph, EdgeWeights | None]:
    """With the weights of its edges, if it has any."""
    graph = load_keeping_values(load, choices, is_quiet=True)
    if "edge-weights" in drop or not (has_edge_values(graph) and graph.edge_count):
        return graph, None
    try:
        return graph, edge_weights_of(graph, OWN)
    except InputError as error:
        raise InputError(
            f"the values on the edges cannot be kept: {error}; --drop edge-weights leaves them out"
        ) from None


def write_commented(graph: Graph, path: str | os.PathLike[str], comments: Sequence[str]) -> None:
    """Only DIMACS keeps the comments."""
    modules = {"dimacs": dimacs_ascii, "dimacs-binary": dimacs_binary}
    module = modules.get(format := format_for(path))
    write_atomically(path, module.encode(graph, comments) if module else encode(graph, format))


def encode(
    graph: Graph, format: str, edges: EdgeWeights | None = None, drop: Collection[str] = ()
) -> Iterable[bytes]:
    """The file's bytes, with those weights of the edges and without the parts in `drop`."""
    format = check_choice("format", format, FORMATS)
    form, first, graph = _WRITERS[format], _WRITERS[format].first_vertex, _kept(graph, edges, drop)
    parts = _parts_of(graph)
    if lost := [part for part in PARTS if part in parts and part not in form.holds(graph)]:
        able = [name for name, one in _WRITERS.items() if parts <= {*one.holds(graph)}]
        raise InputError(
            f"{format} cannot hold this graph's {' and '.join(PARTS[part] for part in lost)}; "
            f"write {' or '.join(able)}, or leave them out by --drop {','.join(lost)}"
        )
    if first is None:
        texts = [str(label) for label in graph.labels]
        trims = format not in ("gml", "graphml")
        kept = {text.strip().replace("\xa0", " ") if trims else text for text in texts}
        if len(kept - {""}) < len(texts):
            raise InputError(f"as text in {format}, a label would be empty or equal to another")
    elif list(graph.labels) != list(range(first, first + graph.vertex_count)):
        _log.warning("%s has no labels, so the vertices count from %d, in order", format, first)
    return form.encode(graph)


def _kept(graph: Graph, edges: EdgeWeights | None, drop: Collection[str]) -> Graph:
    is_looped = np.zeros(graph.vertex_count, bool)
    is_looped[looped_in(graph)] = "loops" not in drop
    weights = None if "weights" in drop else graph.weights
    edges = None if "edge-weights" in drop else edges
    kept = Graph(storage_of(graph), weights, graph.labels, None, is_looped, edges)
    return _without_isolated(kept, is_looped) if "isolated" in drop else kept


def _without_isolated(graph: Graph, is_looped: Flags) -> Graph:
    kept, edges = np.flatnonzero((degrees_of(graph) > 0) | is_looped), stored_edge_weights(graph)
    rest, weights = subgraph_of(graph, kept), None if graph.weights is None else graph.weights[kept]
    edges = None if edges is None else edges.among(kept)
    return Graph(storage_of(rest), weights, rest.labels, None, is_looped[kept], edges)


def _parts_of(graph: Graph) -> set[str]:
    has = {
        "weights": graph.weights is not None,
        "edge-weights": stored_edge_weights(graph) is not None,
        "loops": len(looped_in(graph)) > 0,
        "isolated": len(isolated_in(graph)) > 0,
    }
    return {part for part in PARTS if has[part]}
