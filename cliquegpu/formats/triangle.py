"""The lower triangle of the adjacency matrix, which the packed formats store row by row."""

from collections.abc import Callable

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph, rows_of

_LARGEST_MATRIX = 8192  # vertices; past it, the edges show whether lists would be smaller


def lower_triangle(graph: Graph, rows: slice) -> bitmatrix.Flags:
    """One block, in the form that `read_lower_triangle` takes."""
    return np.tril(rows_of(graph, rows)[:, : rows.stop], rows.start - 1)


def read_lower_triangle(
    edges: EdgeSet, adjacent: Callable[[slice], bitmatrix.Flags]
) -> bitmatrix.Bits | Lists:
    """`adjacent` is as for `bitmatrix.add_lower_triangle`."""
    if edges.vertices <= _LARGEST_MATRIX:
        matrix = bitmatrix.empty(edges.vertices)
        bitmatrix.add_lower_triangle(matrix, adjacent)
        return matrix
    for rows in bitmatrix.row_blocks(edges.vertices):
        later, earlier = np.tril(adjacent(rows), rows.start - 1).nonzero()
        edges.add(np.stack([later + rows.start, earlier]))
    return edges.finish()
