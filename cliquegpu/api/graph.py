"""The graph that users hold. Each way to build one loads its code at its first use."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from cliquegpu.graph import graph as storage


class Graph(storage.Graph):
    """An immutable, undirected, simple graph, with optional vertex weights.

    Get one from `cliquegpu.read`, or from the methods whose names begin with `from`. The
    constructor is not public, since storage may change.

    Example:
        >>> graph = cliquegpu.Graph.from_edges([("a", "b")], weights={"a": 2, "b": 5})
        >>> graph.vertex_count, graph.edge_count, graph.labels, graph.weights.tolist()
        (2, 1, ('a', 'b'), [2, 5])
    """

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
        from cliquegpu.inputs.objects.edge_pairs import graph_of_edges
        from cliquegpu.inputs.weight_values import to_weights

        graph = graph_of_edges(edges, vertices, bool(mutual))
        if weights is not None:
            graph = storage.with_weights(graph, to_weights(weights, graph.labels))
        return as_public(graph)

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
            points: An array, nested lists or a data frame, with a row for each point. A frame's
                column of text, or one with a name such as `id`, is no coordinate.
            within: The distance. Under "cosine" it is 1 less the similarity.
            metric: By default "euclidean". "haversine" takes a latitude and a longitude in
                degrees, and measures in kilometres. Columns that are named so need a metric.
            labels: By default a frame's index or such a column, or else the rows' numbers from 0.

        Raises:
            InputError: A point is unfit, such as one with NaN. The message names its row.
            MemoryError: The edges would not fit. It says so before it looks for them.

        Example:
            >>> cliquegpu.Graph.from_points([(0, 0), (3, 4), (9, 9)], within=5)
            <Graph: 3 vertices, 1 edges>
        """
        from cliquegpu.inputs.objects.points import graph_of_points

        return as_public(graph_of_points(points, within, metric, labels))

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
        from cliquegpu.inputs.objects.value_matrices import graph_of_values

        return as_public(graph_of_values(matrix, at_least, at_most, absolute))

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
        from cliquegpu.inputs.objects.item_sets import graph_of_sets

        return as_public(graph_of_sets(sets))


def as_public(graph: storage.Graph) -> Graph:
    public = Graph.__new__(Graph)
    vars(public).update(vars(graph))
    return public
