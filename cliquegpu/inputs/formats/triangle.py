"""The lower triangle of the adjacency matrix, which the packed formats store row by row."""

from collections.abc import Callable

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bytes
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph, rows_of, storage_of

_LARGEST_MATRIX = 8192  # vertices; past it, the edges show whether lists would be smaller


def lower_triangle(graph: Graph, rows: slice) -> Bytes:
    """Packed rows with the columns before `rows.stop`, and no bit from the diagonal on."""
    stored = storage_of(graph)
    whole = bitmatrix.pack(rows_of(graph, rows)) if isinstance(stored, Lists) else stored[rows]
    return bitmatrix.below_diagonal(whole.view(np.uint8)[:, : -(-rows.stop // 8)].copy(), rows)


def read_lower_triangle(
    edges: EdgeSet, read_rows: Callable[[slice], Bytes]
) -> bitmatrix.Bits | Lists:
    """`read_rows` gives blocks in order, as `lower_triangle` does. Its other bits do not count."""
    if edges.vertices <= _LARGEST_MATRIX:
        edges.become_matrix()
    for rows in bitmatrix.row_blocks(edges.vertices):
        edges.add_rows(rows, bitmatrix.below_diagonal(read_rows(rows), rows))
    return edges.finish()
