"""The upper bound of a greedy colouring: a clique has at most one vertex in each colour class."""

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph

_KERNEL = CpuKernel("exact.colouring", "colouring_bound")


def colouring_bound(
    graph: PackedGraph, vertices: Bits | None = None, limit: int = INT64_MAX
) -> int:
    """Colour the graph, or a set of its vertices. A result above `limit` is no bound."""
    return int(_KERNEL(graph, graph.non_neighbours[-1] if vertices is None else vertices, limit))
