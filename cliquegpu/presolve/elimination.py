"""Solves the components of small width, by dynamic programming over an elimination order."""

from collections.abc import Generator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.presolve.editor import editable_copy, stage_entries
from cliquegpu.run import costs
from cliquegpu_kernels.cpu.presolve.editable_layout import LENGTH, START, WORK, Editable
from cliquegpu_kernels.cpu.presolve.layout import NEVER, Tables
from cliquegpu_kernels.layout import Array

_order_by_fill = CpuKernel("presolve.elimination", "order_by_fill")
_solve_by_tables = CpuKernel("presolve.elimination", "solve_by_tables")

_POOL_FOR_A_VERTEX = 150
_TELLING_WIDTHS = 4  # narrower tables add little


def solve_narrow(
    graph: Conflicts, components: Components, most_entries: int
) -> Generator[int, None, tuple[Flags, Flags]]:
    """Returns the vertices chosen, and all those of the components that were solved.

    The tables of one component may have `most_entries`, and twice that are held at a time.
    """
    bags, order = yield from _eliminate(graph, widest=most_entries.bit_length() - 3)
    sizes = np.full(graph.size, most_entries + 1)
    sizes[order] = 1 << bags.vertices[order, LENGTH]
    totals = components.sums(sizes)
    is_narrow, is_chosen = totals <= most_entries, np.zeros(graph.size, bool)
    batches = np.where(is_narrow, (totals * is_narrow).cumsum() // most_entries, -1)
    batch_of, space = batches[components.labels[order]], np.empty((4, graph.size), np.int64)
    for batch in np.unique(batches[is_narrow]):
        vertices = order[batch_of == batch]
        entries = np.empty(sizes[vertices].sum(), np.int64)
        _solve_by_tables(
            bags, Tables(*graph.lists, graph.weights, vertices, entries, *space), is_chosen
        )
        yield len(entries) * costs.ENTRY_COST // 2
    return is_chosen, is_narrow[components.labels]


def costliest_vertex(graph: Conflicts, widest: int) -> Generator[int, None, int | None]:
    """The one in the most table entries, unless no order of that width is found."""
    bags, order = yield from _eliminate(graph, widest)
    if len(order) < graph.size:
        return None
    starts, widths = bags.vertices[:, START], bags.vertices[:, LENGTH]
    entries = np.zeros(graph.size)
    for vertex in np.flatnonzero(widths >= widths.max() - _TELLING_WIDTHS):
        entries[bags.pool[starts[vertex] :][: widths[vertex]]] += 2.0 ** widths[vertex]
    return int((entries * (1 + graph.lists.degrees / 16)).argmax())


def _eliminate(graph: Conflicts, widest: int) -> Generator[int, None, tuple[Editable, Array]]:
    """The bags, and the order of those vertices that were narrow enough."""
    spare = _POOL_FOR_A_VERTEX * graph.size + 4 * len(graph.lists.neighbours)
    bags, count = editable_copy(graph, 0, spare), 0
    keys, order = np.full(2 * graph.size, NEVER), np.empty(graph.size, np.int64)
    while True:
        work_before = int(bags.tally[WORK])
        count = _order_by_fill(bags, widest, keys, order, count, stage_entries())
        yield costs.ENTRY_COST * (int(bags.tally[WORK]) - work_before)
        if keys[1] == NEVER or not count:
            return bags, order[:count]
