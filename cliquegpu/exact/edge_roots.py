"""A problem with edge weights in core order, where each vertex is the root of a small one."""

from typing import NamedTuple, Self

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.edge_scale import largest_sum
from cliquegpu.presolve.roots import ORDER_BY_CORE
from cliquegpu.run.problem import Problem
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact.edge_layout import RootedGraph
from cliquegpu_kernels.layout import Array, Numbers

_bound_roots = CpuKernel("exact.edge_bound", "bound_roots")
_NARROW_SUMS = 2**27  # the kernels add a few such sums in 32 bits, and twice as many at a time


class Rooted(NamedTuple):
    graph: RootedGraph
    order: Array
    """By label: the problem's vertex."""
    most_members: int
    has_no_negative: bool

    @classmethod
    def of(cls, problem: Problem, order: Array | None = None) -> Self:
        edges, weights, vertices = problem.edges, problem.vertex_weights, problem.vertex_count
        count = len(edges.values) // 2
        require_memory(60 * count + 64 * vertices, f"searching a graph of {count:,} edges")
        if order is None:
            space = np.zeros((4, vertices + 1), np.int32)
            later = np.zeros(vertices + 1, np.int64), np.zeros(count + 1, np.int32)
            ORDER_BY_CORE(*edges.lists, space, *later)
            order = space[1, -2::-1].astype(np.int64)
        labels = np.empty(vertices, np.int32)
        labels[order] = np.arange(vertices)
        roots, others = labels.repeat(edges.lists.degrees), labels[edges.lists.neighbours]
        entries = np.flatnonzero(others < roots)
        keys = roots[entries].astype(np.int64) << 32 | others[entries]
        entries = entries[by_key := keys.argsort()]
        starts = keys[by_key].searchsorted(np.arange(vertices + 1) << 32)
        is_narrow = largest_sum(edges, weights) < _NARROW_SUMS
        values: Numbers = edges.values[entries].astype(np.int32 if is_narrow else np.int64)
        graph = RootedGraph(
            starts, others[entries], values, weights[order], np.zeros(vertices, np.int64)
        )
        colours, shares = np.zeros((2, vertices), np.int64)
        by_colour = np.zeros((3, int(np.diff(starts).max(initial=0)) + 2), np.int64)
        _bound_roots(graph, colours, shares, by_colour)
        has_no_negative = values.min(initial=0) >= 0 and weights.min(initial=0) >= 0
        return cls(graph, order, int(colours.max(initial=0)) + 1, bool(has_no_negative))

    @property
    def is_narrow(self) -> bool:
        return self.graph.values.dtype == np.int32
