"""Graphs from the objects of other libraries, none of which is imported or changed."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import (
    EdgeSet,
    has_edge_values,
    note_directions,
    note_edge_values,
    note_loops,
)
from cliquegpu.graph.graph import Graph
from cliquegpu.graph.numbering import Numbering
from cliquegpu.graph.weight_values import WeightChoice, own_weights
from cliquegpu.system.errors import InputError

_NAME = "the graph"
_BLOCK_BYTES = 1 << 18  # a block is compared twice, and should stay in the cache meanwhile


class _Network(NamedTuple):
    labels: Sequence[Hashable]
    ends: Ends
    is_directed: bool
    has_edge_weights: bool
    attribute: Callable[[str], Sequence[object]]


def as_graph(given: Any, weights: WeightChoice) -> Graph:
    """With the one vertex attribute that `weights` can mean, if it has it."""
    if isinstance(given, Graph):
        return given
    libraries = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
    if "cupy" in libraries and hasattr(given, "get"):
        return _of_array(given, lambda rows: given[rows].get())
    if "cupyx" in libraries and hasattr(given, "get"):
        return as_graph(given.get(), weights)
    if isinstance(given, np.ndarray):
        # Directions are merged, so the matrix may be read in whichever order it is stored.
        matrix = given.T if given.ndim == 2 and given.flags.f_contiguous else given
        return _of_array(given, lambda rows: np.asarray(_filled(matrix[rows])))
    if hasattr(given, "tocoo"):
        return _of_sparse_matrix(given)
    for library, (mark, convert) in _NETWORKS.items():
        if library in libraries and hasattr(given, mark):
            return _of_network(convert(given), weights)
    raise TypeError(
        "expected a Graph, a path, an adjacency matrix, or a NetworkX, igraph or rustworkx graph, "
        f"not {type(given).__name__}; for a list of edges, use Graph.from_edges"
    )


def _filled(block: Any) -> Any:
    return block.filled(0) if hasattr(block, "filled") else block


def _of_array(matrix: Any, read_rows: Callable[[slice], Any]) -> Graph:
    _check_matrix(matrix.shape, matrix.dtype)
    bits, has_values = bitmatrix.empty(vertices := matrix.shape[0]), False
    is_looped = np.zeros(vertices, bool)
    height = _BLOCK_BYTES // (vertices * matrix.dtype.itemsize + 1) + 1
    for rows in (slice(start, start + height) for start in range(0, vertices, height)):
        block = read_rows(rows)
        flags = block if block.dtype.kind == "b" else block != 0
        if flags is not block and not _holds_only_ones(block, flags):
            has_values |= _has_values(block)
        bits.view(np.uint8)[rows, : -(-vertices // 8)] = bitmatrix.pack(flags)
        is_looped[rows] = flags[:, rows].diagonal()
    bitmatrix.flip_diagonal(bits, np.flatnonzero(is_looped))
    note_loops(_NAME, int(is_looped.sum()))
    _note(bitmatrix.symmetrise(bits), has_values)
    return Graph(bits, labels=range(vertices))


def _holds_only_ones(block: Any, flags: bitmatrix.Flags) -> bool:
    """Beside zeros. That is the usual case, and one pass shows it."""
    if block.dtype.kind == "f":
        return bool(np.count_nonzero(block == 1) == np.count_nonzero(flags))
    return bool(block.view(block.dtype.str.replace("i", "u")).max() <= 1)


def _of_sparse_matrix(matrix: Any) -> Graph:
    _check_matrix(matrix.shape, matrix.dtype)
    entries = matrix.tocsr(copy=True)
    entries.sum_duplicates()
    found = EdgeSet(_NAME, matrix.shape[0])
    has_values = _has_values(entries.data)
    found.add(np.array(entries.nonzero()))
    graph = Graph(found.finish(), labels=range(matrix.shape[0]))
    _note(found.others != 2 * graph.edge_count, has_values)
    return graph


def _check_matrix(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {shape}; "
            "for a list of edges, use Graph.from_edges"
        )
    if dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers or booleans, not {dtype}")


def _has_values(entries: Any) -> bool:
    if entries.dtype.kind == "f" and not np.isfinite(entries).all():
        raise InputError("the adjacency matrix has NaN or infinity; use 0 for no edge")
    return entries.dtype.kind != "b" and has_edge_values(entries)


def _note(is_directed: bool, has_edge_weights: bool) -> None:
    if is_directed:
        note_directions(_NAME)
    if has_edge_weights:
        note_edge_values(_NAME)


def _of_network(network: _Network, choice: WeightChoice) -> Graph:
    found = EdgeSet(_NAME, len(network.labels))
    found.add(network.ends)
    _note(network.is_directed, network.has_edge_weights)
    adjacency, labels = found.finish(), network.labels
    if choice is None or (isinstance(choice, str) and choice == "file"):
        return Graph(adjacency, own_weights(_NAME, network.attribute("weight"), labels), labels)
    values = network.attribute(choice) if isinstance(choice, str) else []
    attributes = {str(choice): values} if any(value is not None for value in values) else None
    return Graph(adjacency, None, labels, attributes)


def _ends(labels: Sequence[Hashable], pairs: Iterable[Sequence[Hashable]]) -> Ends:
    numbering = Numbering(zip(labels, itertools.count()))
    return numbering.ends_of(list(itertools.chain.from_iterable(pairs)))


def _networkx(graph: Any) -> _Network:
    labels = list(graph)
    return _Network(
        labels,
        _ends(labels, graph.edges()),
        graph.is_directed(),
        any("weight" in data for _, _, data in graph.edges(data=True)),
        lambda name: [data.get(name) for data in graph.nodes.values()],
    )


def _igraph(graph: Any) -> _Network:
    def attribute(name: str) -> Sequence[object]:
        return list(graph.vs[name]) if name in graph.vs.attributes() else []

    names = attribute("name")
    return _Network(
        names if len(set(names) - {None}) == graph.vcount() else range(graph.vcount()),
        np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T,
        graph.is_directed(),
        graph.is_weighted(),
        attribute,
    )


def _rustworkx(graph: Any) -> _Network:
    def attribute(name: str) -> Sequence[object]:
        return [
            node.get(name) if isinstance(node, Mapping) else getattr(node, name, None)
            for node in graph.nodes()
        ]

    labels = list(graph.node_indices())
    return _Network(
        labels,
        _ends(labels, graph.edge_list()),
        hasattr(graph, "in_degree"),
        any(payload is not None for payload in graph.edges()),
        attribute,
    )


# By library: a method that its graphs have, and the conversion.
_NETWORKS = {
    "networkx": ("is_directed", _networkx),
    "igraph": ("get_edgelist", _igraph),
    "rustworkx": ("node_indices", _rustworkx),
}
