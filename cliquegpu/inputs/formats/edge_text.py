"""Writes a line for each edge and self-loop, as most formats do."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cliquegpu.graph.graph import Graph, edge_blocks, looped_in, stored_edge_weights

LOOP_WEIGHT = 1  # no search reads it, but a format with edge weights needs one


def numbers_from_one(graph: Graph) -> list[str]:
    return [str(vertex) for vertex in range(1, graph.vertex_count + 1)]


def line_count(graph: Graph) -> int:
    return graph.edge_count + len(looped_in(graph))


def edge_lines(
    graph: Graph,
    names: Sequence[str],
    before: str,
    between: str,
    after: str = "",
    with_weight: Callable[[float], str] | None = None,
) -> Iterator[bytes]:
    """`with_weight` gives what stands in place of `after`, if the edges have weights."""
    edges, ending = stored_edge_weights(graph), with_weight or f"{between}{{}}".format
    if edges is None:
        yield from _plain_lines(graph, names, before, between, after)
    else:
        after = ending(LOOP_WEIGHT)
        for vertex, name in enumerate(names):
            others = edges.lists.of(vertex)
            earlier = others[others < vertex].tolist()
            weights = edges.of(vertex)[: len(earlier)].tolist()
            yield "".join(
                f"{before}{name}{between}{names[other]}{ending(weight)}\n"
                for other, weight in zip(earlier, weights, strict=True)
            ).encode()
    for vertex in looped_in(graph).tolist():
        yield f"{before}{names[vertex]}{between}{names[vertex]}{after}\n".encode()


def _plain_lines(
    graph: Graph, names: Sequence[str], before: str, between: str, after: str
) -> Iterator[bytes]:
    line_ends = np.array([f"{name}{after}\n" for name in names], object)
    for later, earlier in edge_blocks(graph):
        vertices, firsts = np.unique(later, return_index=True)
        for vertex, others in zip(vertices.tolist(), np.split(earlier, firsts[1:]), strict=False):
            yield f"{before}{names[vertex]}{between}".join(["", *line_ends[others]]).encode()
