"""All that shrinks a sparse graph without a search, in the order of its cost."""

from collections.abc import Generator

import numpy as np

from cliquegpu.reductions import policy
from cliquegpu.reductions.conflicts import Conflicts
from cliquegpu.reductions.editor import Editor, Kernel
from cliquegpu.reductions.elimination import solve_narrow
from cliquegpu.reductions.flow import take_by_flow
from cliquegpu.reductions.policy import Effort
from cliquegpu_kernels.cpu.reductions import editable_layout as layout

KEEPING_EDGES = 1 << layout.NEIGHBOURHOOD | 1 << layout.SIMPLICIAL | 1 << layout.DOMINATION
FOLDING = KEEPING_EDGES | 1 << layout.FOLD | 1 << layout.TWIN
ALL_RULES = (1 << len(layout.RULES)) - 1


def kernelise(graph: Conflicts, effort: Effort) -> Generator[int, None, Kernel]:
    """It yields the work of each stage. In what is left, half the weight bounds each component."""
    return (yield from _reduce(Editor(graph), effort))


def kernelise_root(editor: Editor, is_bipartite: bool) -> Generator[int, None, Kernel]:
    """At any pause, the editor holds a true kernel too, though without that bound."""
    if is_bipartite:  # a struction would spoil it for the flow
        yield from editor.apply(KEEPING_EDGES, 0)
        return (yield from _settle_by_flow(editor))
    kernel = yield from _reduce(editor, policy.FOR_A_PROOF)
    if np.bincount(kernel.graph.components().labels).max(initial=0) > policy.LARGEST_TO_PROVE:
        smaller = yield from _reduce(editor, policy.FOR_WALKERS)
        if smaller.graph.size <= policy.WORTHWHILE_SHARE * kernel.graph.size:
            return smaller
    return kernel


def _reduce(editor: Editor, effort: Effort) -> Generator[int, None, Kernel]:
    yield from editor.apply(FOLDING, 0)
    for edges in effort.edges_for_a_vertex:
        yield from editor.apply(ALL_RULES, edges)
    kernel = yield from _settle_by_flow(editor)
    if kernel.graph.size:
        left = kernel.graph
        is_chosen, is_solved = yield from solve_narrow(
            left, left.components(), effort.table_entries
        )
        if is_solved.any():
            editor.settle(kernel.kept[is_chosen], kernel.kept[is_solved])
            return editor.kernel()
    return kernel


def _settle_by_flow(editor: Editor) -> Generator[int, None, Kernel]:
    nothing, kernel = np.zeros(0, np.int64), editor.kernel()
    if kernel.graph.size and (is_taken := (yield from take_by_flow(kernel.graph))).any():
        editor.settle(kernel.kept[is_taken], nothing)
        kernel = editor.kernel()
    # No set now has more than half the weight, so either side of a bipartite component is best.
    labels, sides, is_odd = kernel.graph.components()
    if not is_odd.all():
        editor.settle(kernel.kept[~sides & ~is_odd[labels]], nothing)
        kernel = editor.kernel()
    return kernel
