"""Graphs from the objects of other libraries, none of which is imported or changed."""

import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, note_directions
from cliquegpu.graph.edge_weights import EdgeWeights, as_values
from cliquegpu.graph.graph import Graph, graph_of, with_edge_values
from cliquegpu.inputs import matrices
from cliquegpu.inputs.libraries import as_array, is_frame, type_names
from cliquegpu.inputs.matrices import could_be_edges
from cliquegpu.inputs.numbering import Numbering
from cliquegpu.inputs.objects import mappings
from cliquegpu.inputs.objects.edge_pairs import EDGE_VIEWS, NAME, ORIGIN, graph_of_edges
from cliquegpu.inputs.spelling import exact_value
from cliquegpu.inputs.tables.matrix import find_layout, graph_of_layout
from cliquegpu.inputs.tables.table import Table
from cliquegpu.inputs.tables.typed import frame_table
from cliquegpu.inputs.value_use import IGNORED, ValueUse
from cliquegpu.inputs.weight_values import WeightChoice, own_weights
from cliquegpu.system.errors import InputError

_ATTRIBUTE_VIEWS = {
    "networkx.NodeView",
    "rustworkx.EdgeIndexMap",
}  # mappings, but not to neighbours
_MATRIX_OR_EDGES = (
    "could be a matrix or a list of edges; pass numpy.array(it) != 0 for a matrix, "
    "or use Graph.from_edges"
)


class _Network(NamedTuple):
    labels: Sequence[Hashable]
    ends: Ends
    is_directed: bool
    has_edge_weights: bool
    attribute: Callable[[str], Sequence[object]]
    edges_with_data: Callable[[], tuple[Ends, Iterable[object]]]


def as_graph(given: Any, weights: WeightChoice, use: ValueUse = IGNORED) -> Graph:
    """With the one vertex attribute that `weights` can mean, if it has it."""
    if isinstance(given, Graph):
        return given
    types = type_names(given)
    libraries = {name.partition(".")[0] for name in types}
    if "cupy" in libraries and hasattr(given, "get"):
        return _of_array(given, use, lambda rows: given[rows].get())
    if "cupyx" in libraries and hasattr(given, "get"):
        return as_graph(given.get(), weights, use)
    if isinstance(given, np.ndarray):
        if given.shape in ((2, 2), (3, 3)) and could_be_edges(np.asarray(given), is_array=True):
            raise InputError(f"this {given.shape} array {_MATRIX_OR_EDGES}")
        # Directions are merged, so the matrix may be read in whichever order it is stored.
        matrix = given.T if given.ndim == 2 and given.flags.f_contiguous else given
        return _of_array(given, use, lambda rows: np.asarray(_filled(matrix[rows])))
    if is_frame(given):
        return _of_table(frame_table(ORIGIN, given), use)
    if hasattr(given, "tocoo"):
        return matrices.of_sparse(NAME, given, use)
    for library, (mark, convert) in _NETWORKS.items():
        if library in libraries and hasattr(given, mark):
            network = convert(given)
            return _with_data(_of_network(network, weights, use), network.edges_with_data, use)
    if not EDGE_VIEWS.isdisjoint(types):
        return graph_of_edges(given, None, mutual=False)
    if isinstance(given, Mapping) and _ATTRIBUTE_VIEWS.isdisjoint(types):
        return _of_mapping(given, use)
    if isinstance(given, list | tuple) and (rows := _matrix_in_lists(given)) is not None:
        return as_graph(rows, weights, use)
    if hasattr(given, "__array__") and (array := as_array(given)).ndim == 2:
        return as_graph(array, weights, use)
    raise TypeError(
        "expected a Graph, a path, an adjacency matrix, a dict of lists, or a NetworkX, igraph or "
        f"rustworkx graph, not this {type(given).__name__}; "
        "for a list of edges, use Graph.from_edges"
    )


def _of_table(table: Table, use: ValueUse) -> Graph:
    for label, count in Counter(table.index or ()).most_common(1):
        if count > 1:
            raise InputError(f"the table has two rows named {label!r:.60}")
    if layout := find_layout(table):
        return graph_of_layout(layout, use, first_vertex=0)
    raise InputError(
        f"a table of {table.height} rows and {table.width} columns is an adjacency matrix "
        "only if both name the same vertices; for a list of edges, use Graph.from_edges"
    )


def _of_mapping(given: Mapping[Any, Any], use: ValueUse) -> Graph:
    if table := mappings.table_in(rows := mappings.rows_in(given)):
        return _of_table(table, use)
    pairs, vertices = mappings.pairs_in(rows)
    data = (row[other] if isinstance(row, dict) else None for row in rows.values() for other in row)
    (found := EdgeSet(NAME, len(vertices))).add(ends := _ends(vertices, pairs))
    return _with_data(graph_of(found, labels=vertices), lambda: (ends, data), use)


def _matrix_in_lists(rows: Sequence[Any]) -> NDArray[Any] | None:
    """None for what looks like a list of edges, or holds no rows."""
    if not all(isinstance(row, list | tuple | range) or np.ndim(row) == 1 for row in rows):
        return None
    if (widths := {len(row) for row in rows}) in ({2}, {3}) and widths != {len(rows)}:
        return None
    for place, row in enumerate(rows):
        if len(row) != len(rows):
            raise InputError(
                f"nested lists must be a square matrix, but row {place} of {len(rows)} has "
                f"{len(row)} entries; give lists of neighbours as a dict"
            )
    try:
        matrix = np.array(rows) if rows else np.zeros((0, 0), bool)
    except ValueError:
        raise InputError("the entries of an adjacency matrix must be numbers") from None
    if len(rows) == 2 and not set(matrix.ravel().tolist()) <= {0, 1}:
        return None
    if could_be_edges(matrix):
        raise InputError(f"this list of {len(rows)} rows {_MATRIX_OR_EDGES}")
    return None if len(rows) == 3 and matrix.dtype.kind in "OU" else matrix


def _filled(block: Any) -> Any:
    return block.filled(0) if hasattr(block, "filled") else block


def _of_array(matrix: Any, use: ValueUse, read_rows: Callable[[slice], Any]) -> Graph:
    matrices.check_shape(NAME, matrix.shape)
    return matrices.of_rows(NAME, matrix.shape[0], matrix.dtype, read_rows, use)


def _of_network(network: _Network, choice: WeightChoice, use: ValueUse) -> Graph:
    found = EdgeSet(NAME, len(network.labels))
    found.add(network.ends)
    if network.is_directed:
        note_directions(NAME)
    if network.has_edge_weights and not use.weights:
        use.on_ignored(NAME)
    labels = network.labels
    if choice is None or (isinstance(choice, str) and choice == "file"):
        return graph_of(found, own_weights(NAME, network.attribute("weight"), labels), labels)
    values = network.attribute(choice) if isinstance(choice, str) else []
    has_it = not labels or any(value is not None for value in values)
    attributes = {str(choice): values} if has_it else None
    return graph_of(found, None, labels, attributes)


def _with_data(
    graph: Graph, edges_with_data: Callable[[], tuple[Ends, Iterable[object]]], use: ValueUse
) -> Graph:
    """Each edge's data is its weight, or has that as an item or an attribute."""

    def weights(choice: str) -> EdgeWeights:
        (ends, data), name, values = edges_with_data(), ValueUse(weights=choice).name, []
        for one in data:
            key, plain = name or "weight", None if name else one
            cell = one.get(key) if isinstance(one, Mapping) else getattr(one, key, plain)
            if (value := exact_value(cell)) is None:
                raise InputError(f"{NAME}: an edge's weight must be a number, not {cell!r:.60}")
            values.append(value)
        return EdgeWeights.collected(NAME, graph.labels, [(ends, as_values(values))])

    return with_edge_values(graph, weights if use.is_kept else None)


def _ends(labels: Sequence[Hashable], pairs: Iterable[Sequence[Hashable]]) -> Ends:
    numbering = Numbering(zip(labels, itertools.count()))
    return numbering.indices(list(itertools.chain.from_iterable(pairs))).reshape(-1, 2).T


def _networkx(graph: Any) -> _Network:
    """It reads the dictionaries of neighbours, which is several times faster than `edges`."""
    labels, rows = list(graph), dict(graph.adjacency())
    numbering, around = dict(zip(labels, itertools.count())), [rows[one] for one in labels]
    heads = np.repeat(np.arange(len(labels)), [*map(len, around)])
    tails = map(numbering.__getitem__, itertools.chain.from_iterable(around))
    ends = np.stack([heads, np.fromiter(tails, np.int64, len(heads))])
    edge_data = itertools.chain.from_iterable(row.values() for row in rows.values())
    if graph.is_multigraph():
        edge_data = itertools.chain.from_iterable(keys.values() for keys in edge_data)
    return _Network(
        labels,
        ends if graph.is_directed() else ends[:, ends[0] <= ends[1]],
        graph.is_directed(),
        any("weight" in data for data in filter(None, edge_data)),
        lambda name: [data.get(name) for data in graph.nodes.values()],
        lambda: (_ends(labels, graph.edges()), (data for *_, data in graph.edges(data=True))),
    )


def _igraph(graph: Any) -> _Network:
    def attribute(name: str) -> Sequence[object]:
        return list(graph.vs[name]) if name in graph.vs.attributes() else []

    names, ends = attribute("name"), np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    return _Network(
        names if len(set(names) - {None}) == graph.vcount() else range(graph.vcount()),
        ends,
        graph.is_directed(),
        graph.is_weighted(),
        attribute,
        lambda: (ends, (edge.attributes() for edge in graph.es)),
    )


def _rustworkx(graph: Any) -> _Network:
    def attribute(name: str) -> Sequence[object]:
        return [
            node.get(name) if isinstance(node, Mapping) else getattr(node, name, None)
            for node in graph.nodes()
        ]

    ends = _ends(labels := list(graph.node_indices()), graph.edge_list())
    return _Network(
        labels,
        ends,
        hasattr(graph, "in_degree"),
        any(payload is not None for payload in graph.edges()),
        attribute,
        lambda: (ends, graph.edges()),
    )


# By library: a method that its graphs have, and the conversion.
_NETWORKS = {
    "networkx": ("is_directed", _networkx),
    "igraph": ("get_edgelist", _igraph),
    "rustworkx": ("node_indices", _rustworkx),
}
