"""Writes a line for each edge, as most formats do."""

from collections.abc import Iterator, Sequence

import numpy as np

from cliquegpu.graph.graph import Graph, edge_blocks


def numbers_from_one(graph: Graph) -> list[str]:
    return [str(vertex) for vertex in range(1, graph.vertex_count + 1)]


def edge_lines(
    graph: Graph, names: Sequence[str], before: str, between: str, after: str = ""
) -> Iterator[bytes]:
    line_ends = np.array([f"{name}{after}\n" for name in names], object)
    for later, earlier in edge_blocks(graph):
        vertices, firsts = np.unique(later, return_index=True)
        for vertex, others in zip(vertices.tolist(), np.split(earlier, firsts[1:]), strict=False):
            yield f"{before}{names[vertex]}{between}".join(["", *line_ends[others]]).encode()
