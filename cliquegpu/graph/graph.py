"""The graph."""

import copy
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Ends, Lists
from cliquegpu.graph.edge_pairs import collect_edges
from cliquegpu.graph.edge_set import ALWAYS_A_MATRIX, EdgeSet
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.item_sets import edges_of_sets
from cliquegpu.graph.labels import checked_labels
from cliquegpu.graph.points import edges_of_points
from cliquegpu.graph.threshold import Threshold
from cliquegpu.graph.weight_values import Weights, to_weights
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

Attributes: TypeAlias = Mapping[str, Sequence[object]]
"""Values by name and then by vertex, with None for none."""

_BLOCK_VERTICES = 1 << 14


class Graph:
    """An immutable, undirected, simple graph, with optional vertex weights.

    Get one from `cliquegpu.read`, or from the methods whose names begin with `from`. The
    constructor is not public, since storage may change.

    Example:
        >>> graph = cliquegpu.Graph.from_edges([("a", "b")], weights={"a": 2, "b": 5})
        >>> graph.vertex_count, graph.edge_count, graph.labels, graph.weights.tolist()
        (2, 1, ('a', 'b'), [2, 5])
    """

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
        self._read_values: Callable[[str], EdgeWeights | None] | None = None
        self._has_values = False

    @staticmethod
    def from_edges(
        edges: object,
        *,
        vertices: Iterable[Hashable] | None = None,
        weights: Mapping[Any, float] | Sequence[float] | NDArray[Any] | None = None,
        mutual: bool = False,
    ) -> "Graph":
        """Build a graph from pairs of labels. Directions, repeats and self-loops do not count.

        Args:
            edges: Pairs of any hashable labels, triples that end in a value, or records; an array
                of shape (m, 2), (m, 3) or (2, m); or a data frame. The ends in a wider table are
                chosen as in a file. An end that is None or NaN leaves the other a vertex alone.
                Values are kept for the `edge_weights` of `solve`.
            vertices: All the labels, in order, isolated ones included. By default those in `edges`:
                sorted if they are all integers, and otherwise as first met.
            weights: Of the vertices: a mapping from labels, or a sequence in their order.
            mutual: Join only the pairs that are given in both directions. All vertices stay.

        Raises:
            InputError: The ends are unclear or name no vertex, or a weight is wrong.
            TypeError: `edges` is none of the above.

        Example:
            >>> cliquegpu.Graph.from_edges([("a", "b"), ("b", "a")], vertices="abc")
            <Graph: 3 vertices, 1 edges>
        """
        rows, table = collect_edges(edges, bool(mutual))
        found, labels = rows.finish(vertices)
        graph = graph_of(found, None if weights is None else to_weights(weights, labels), labels)
        read = table and functools.partial(table.weights, graph.labels)
        return with_source_of_values(graph, read, rows.has_values)

    @staticmethod
    def from_points(
        points: object,
        *,
        within: float,
        metric: Literal["euclidean", "manhattan", "cosine", "haversine"] | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> "Graph":
        """Join the points that are at most `within` apart, equal ones included.

        Args:
            points: An array, nested lists or a data frame, with a row for each point.
            within: The distance. Under "cosine" it is 1 less the similarity.
            metric: By default "euclidean". "haversine" takes a latitude and a longitude in
                degrees, and measures in kilometres. Columns that are named so need a metric.
            labels: By default a frame's index, or else the rows' numbers from 0.

        Raises:
            InputError: A point is unfit, such as one with NaN. The message names its row.
            MemoryError: The edges would not fit. It says so before it looks for them.

        Example:
            >>> cliquegpu.Graph.from_points([(0, 0), (3, 4), (9, 9)], within=5)
            <Graph: 3 vertices, 1 edges>
        """
        found, index = edges_of_points(points, within, metric)
        names = labels if labels is not None else range(found.vertices) if index is None else index
        return graph_of(found, labels=checked_labels(names, found.vertices, "the points"))

    @staticmethod
    def from_matrix(
        matrix: object,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
        absolute: bool = False,
    ) -> "Graph":
        """Join the pairs whose value lies within limits. The diagonal is ignored.

        Args:
            matrix: A square array, nested lists, or a data frame that labels the vertices. In a
                sparse matrix only the stored entries can be edges, zeros included.
            at_least: The lowest value of an edge. Without either limit, any value but 0 is one.
            at_most: The highest, as for distances.
            absolute: Compare values without their sign, as for correlations.

        Raises:
            InputError: It is not square, or has NaN. The message names the row.

        Example:
            >>> correlations = [[1, -0.8, 0.1], [-0.8, 1, 0.2], [0.1, 0.2, 1]]
            >>> cliquegpu.Graph.from_matrix(correlations, at_least=0.6, absolute=True)
            <Graph: 3 vertices, 1 edges>
        """
        from cliquegpu.graph.value_matrices import graph_of_values  # which needs this class

        return graph_of_values(matrix, Threshold.checked(at_least, at_most, absolute, "at_least"))

    @staticmethod
    def from_sets(sets: Iterable[Iterable[Hashable]] | Mapping[Any, Iterable[Hashable]]) -> "Graph":
        """Join the sets that share an item, so that an independent set is a packing.

        Args:
            sets: A mapping from labels to collections of items, or a sequence of such collections,
                whose labels then count from 0.

        Raises:
            InputError: A set is a string or no collection, or has None or NaN for an item.

        Example:
            >>> bids = cliquegpu.Graph.from_sets({"a": {1, 2}, "b": {2, 3}, "c": {3}})
            >>> cliquegpu.solve(bids, complement=True).clique
            ['a', 'c']
        """
        found, labels = edges_of_sets(sets)
        return graph_of(found, labels=checked_labels(labels, found.vertices, "the sets"))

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
    graph = Graph(
        edges.finish(), weights, labels, attributes, edges.is_looped, edges.weights(labels)
    )
    return without_self_similarity(graph) if edges.holds_similarities else graph


def with_source_of_values(
    graph: Graph, read: Callable[[str], EdgeWeights | None] | None, has_values: bool
) -> Graph:
    """Few runs want the values of edges, so they are read only once `read` is given their name."""
    graph._read_values, graph._has_values = read, has_values
    return graph


def has_values_in_source(graph: Graph) -> bool:
    return graph._has_values


def stored_edge_weights(graph: Graph) -> EdgeWeights | None:
    return graph._edge_weights


def with_weights(graph: Graph, weights: Weights | None) -> Graph:
    changed = copy.copy(graph)
    changed._weights = weights
    return changed


def edge_weights_of(graph: Graph, name: str) -> EdgeWeights:
    """Those that it was read with, if it was. Otherwise it goes back to its source."""
    if not graph.edge_count:
        return EdgeWeights.collected("", graph.labels, [])
    if not (weights := graph._edge_weights or (graph._read_values and graph._read_values(name))):
        raise InputError(
            "the graph has kept no values of its edges; give solve the path or the object that "
            "has them, or give the edge weights as a matrix"
        )
    if not (graph._edge_weights or weights.lists.equals(lists_of(graph, False))):
        raise InputError(f"with the values of {name!r:.60}, the graph's source gives other edges")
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
