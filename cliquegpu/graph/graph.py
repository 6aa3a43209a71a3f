"""The graph."""

import copy
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Ends, Lists
from cliquegpu.graph.edge_set import ALWAYS_A_MATRIX, EdgeSet
from cliquegpu.graph.edge_weights import EdgeValues, EdgeWeights
from cliquegpu.graph.weight_scale import Weights
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

Attributes: TypeAlias = Mapping[str, Sequence[object]]
"""Values by name and then by vertex, with None for none."""

_BLOCK_VERTICES = 1 << 14


class Graph:
    """An immutable, undirected, simple graph. Users get the subclass in `api/graph.py`."""

    def __init__(
        self,
        adjacency: bitmatrix.Bits | Lists,
        weights: Weights | None = None,
        labels: Sequence[Hashable] | None = None,
        attributes: Attributes | None = None,
        is_looped: bitmatrix.Flags | None = None,
        edge_weights: EdgeWeights | None = None,
    ) -> None:
        if isinstance(adjacency, Lists):
            vertices, entries = adjacency.vertex_count, len(adjacency.neighbours)
        else:
            adjacency.setflags(write=False)
            vertices, entries = len(adjacency), int(bitmatrix.degrees(adjacency).sum())
        if weights is not None:
            weights.setflags(write=False)
        labels = range(1, vertices + 1) if labels is None else labels
        self._labels = labels if isinstance(labels, range) else tuple(labels)
        self._adjacency, self._weights, self._attributes = adjacency, weights, attributes or {}
        self._edge_count = entries // 2
        self._looped = np.flatnonzero(False if is_looped is None else is_looped)
        self._edge_weights = edge_weights
        self._edge_values: EdgeValues | None = None
        self._has_edge_values = False

    @property
    def vertex_count(self) -> int:
        """The number of vertices, isolated ones included.

        Example:
            >>> cliquegpu.Graph.from_edges([(1, 2)], vertices=[1, 2, 3]).vertex_count
            3
        """
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        """The number of distinct edges, without self-loops.

        Example:
            >>> cliquegpu.Graph.from_edges([(1, 2), (2, 1), (2, 2)]).edge_count
            1
        """
        return self._edge_count

    @property
    def labels(self) -> Sequence[Any]:
        """The input's name for each vertex.

        Example:
            >>> cliquegpu.Graph.from_edges([("b", "a")]).labels
            ('b', 'a')
        """
        return self._labels

    @property
    def weights(self) -> Weights | None:
        """Vertex weights in the order of `labels`, if any. They are floats if one is not whole.

        Example:
            >>> cliquegpu.Graph.from_edges([(1, 2)], weights=[3, 0.5]).weights.tolist()
            [3.0, 0.5]
        """
        return self._weights

    def __repr__(self) -> str:
        weighted = "" if self._weights is None else ", weighted"
        return f"<Graph: {self.vertex_count} vertices, {self.edge_count} edges{weighted}>"


# The library's own ways in to a graph.


def graph_of(
    edges: EdgeSet,
    weights: Weights | None = None,
    labels: Sequence[Hashable] | None = None,
    attributes: Attributes | None = None,
) -> Graph:
    graph = Graph(edges.finish(), weights, labels, attributes, edges.is_looped)
    graph._edge_values = edges.values(graph.labels)
    return without_self_similarity(graph) if edges.holds_similarities else graph


def with_edge_values(graph: Graph, values: EdgeValues | None) -> Graph:
    graph._edge_values = values
    return graph


def mark_edge_values(graph: Graph) -> None:
    """Say that its input gave values to the edges, which a copy of it must not lose."""
    graph._has_edge_values = True


def has_edge_values(graph: Graph) -> bool:
    return graph._has_edge_values


def stored_edge_weights(graph: Graph) -> EdgeWeights | None:
    return graph._edge_weights


def with_weights(graph: Graph, weights: Weights | None) -> Graph:
    changed = copy.copy(graph)
    changed._weights = weights
    if weights is not None:
        weights.setflags(write=False)
    return changed


def edge_weights_of(graph: Graph, name: str) -> EdgeWeights:
    """From the values of that name, which its input gave to the edges."""
    if not graph.edge_count:
        return EdgeWeights.collected("", graph.labels, [])
    if graph._edge_values is None:
        raise InputError(
            "the graph has kept no values of its edges; give solve the path or the object that "
            "has them, or give the edge weights as a matrix"
        )
    weights = graph._edge_values(name)
    if lacking := graph.edge_count - len(weights.values) // 2:
        raise InputError(f"{lacking} of the graph's {graph.edge_count} edges have no value")
    return weights


def are_self_similar(graph: Graph) -> bool:
    """Whether its loops are a full diagonal. A row of zeros, as of a constant, may lack one."""
    if not len(graph._looped):
        return False
    lacking = np.delete(degrees_of(graph), graph._looped)
    return bool(not len(lacking) or (graph.edge_count and not lacking.any()))


def without_self_similarity(graph: Graph) -> Graph:
    if are_self_similar(graph):
        graph._looped = graph._looped[:0]
    return graph


def isolated_in(graph: Graph) -> NDArray[np.int64]:
    """The vertices with neither an edge nor a self-loop."""
    return np.setdiff1d(np.flatnonzero(degrees_of(graph) == 0), graph._looped)


def looped_in(graph: Graph) -> NDArray[np.int64]:
    """The vertices that had a self-loop in the input. Only a vertex cover heeds them."""
    return graph._looped


def storage_of(graph: Graph) -> bitmatrix.Bits | Lists:
    return graph._adjacency


def attributes_of(graph: Graph) -> Attributes:
    return graph._attributes


def counts_from_one(graph: Graph) -> bool:
    numbers = range(1, graph.vertex_count + 1)
    return graph.labels == numbers or graph.labels == tuple(numbers)


def subgraph_of(graph: Graph, kept: NDArray[np.int64]) -> Graph:
    """Among the sorted vertices `kept`, without weights."""
    stored = graph._adjacency
    if isinstance(stored, Lists):
        adjacency = stored.submatrix(kept) if len(kept) <= ALWAYS_A_MATRIX else stored.induced(kept)
    else:
        bitmatrix.copy_submatrix(stored, kept, adjacency := bitmatrix.empty(len(kept)))
    return Graph(adjacency, None, [graph.labels[vertex] for vertex in kept.tolist()])


def adjacency_of(graph: Graph) -> bitmatrix.Bits:
    """As a matrix, which is built anew for a graph that is stored as lists."""
    if not isinstance(graph._adjacency, Lists):
        return graph._adjacency
    matrix = bitmatrix.empty(graph.vertex_count)
    for ends in edge_blocks(graph):
        bitmatrix.add_edges(matrix, ends)
    return matrix


def lists_of(graph: Graph, complement: bool) -> Lists:
    """They are built anew, unless that is how the graph is stored."""
    if isinstance(graph._adjacency, Lists) and not complement:
        return graph._adjacency
    vertices = graph.vertex_count
    starts = np.append(
        0, (vertices - 1 - degrees_of(graph) if complement else degrees_of(graph)).cumsum()
    )
    require_memory(4 * int(starts[-1]), f"lists of {starts[-1] // 2:,} edges")
    neighbours = np.empty(starts[-1], np.int32)
    for rows in bitmatrix.row_blocks(vertices):
        if complement or isinstance(graph._adjacency, Lists):
            np.fill_diagonal((flags := ~rows_of(graph, rows))[:, rows], False)
            columns = flags.nonzero()[1].astype(np.int32)
        else:  # which skips the empty words of a sparse matrix
            _, columns = bitmatrix.to_lists(graph._adjacency[rows])
        neighbours[starts[rows.start] : starts[rows.stop]] = columns
    return Lists(starts, neighbours)


def degrees_of(graph: Graph) -> NDArray[np.int64]:
    stored = graph._adjacency
    return stored.degrees if isinstance(stored, Lists) else bitmatrix.degrees(stored)


def rows_of(graph: Graph, rows: slice) -> bitmatrix.Flags:
    stored = graph._adjacency
    if not isinstance(stored, Lists):
        return bitmatrix.unpack(stored[rows], graph.vertex_count)
    flags = np.zeros((rows.stop - rows.start, graph.vertex_count), bool)
    flags[tuple(stored.entries(np.arange(rows.start, rows.stop)))] = True
    return flags


def entry_blocks(graph: Graph) -> Iterator[tuple[range, Ends]]:
    """Runs of vertices, each with the pairs of one of them and a neighbour, in sorted order."""
    stored, vertices = graph._adjacency, graph.vertex_count
    if isinstance(stored, Lists):
        for start in range(0, vertices, _BLOCK_VERTICES):
            stop = min(start + _BLOCK_VERTICES, vertices)
            yield (
                range(start, stop),
                stored.entries(np.arange(start, stop)) + np.array([[start], [0]]),
            )
    else:
        for rows in bitmatrix.row_blocks(vertices):
            ends = np.array(rows_of(graph, rows).nonzero()) + np.array([[rows.start], [0]])
            yield range(rows.start, rows.stop), ends


def edge_blocks(graph: Graph) -> Iterator[Ends]:
    """Each edge once, with its later end first, in sorted order."""
    for _, ends in entry_blocks(graph):
        yield ends[:, ends[0] > ends[1]]
