"""All that shrinks a sparse graph without a search, in the order of its cost."""

from collections.abc import Generator

import numpy as np

from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import Editor, ReducedGraph
from cliquegpu.presolve.elimination import solve_narrow
from cliquegpu.presolve.flow import take_by_flow
from cliquegpu.presolve.policy import Effort
from cliquegpu_kernels.cpu.presolve import editable_layout as layout

KEEPING_EDGES = 1 << layout.NEIGHBOURHOOD | 1 << layout.SIMPLICIAL | 1 << layout.DOMINATION
FOLDING = KEEPING_EDGES | 1 << layout.FOLD | 1 << layout.TWIN
ALL_RULES = (1 << len(layout.RULES)) - 1


def presolve(graph: Conflicts, effort: Effort) -> Generator[int, None, ReducedGraph]:
    """It yields the work of each stage. In what is left, half the weight bounds each component."""
    return (yield from _reduce(Editor(graph), effort))


def presolve_root(editor: Editor, is_bipartite: bool) -> Generator[int, None, ReducedGraph]:
    if is_bipartite:  # a struction would spoil it for the flow
        yield from editor.apply(KEEPING_EDGES, 0)
        return (yield from _settle_by_flow(editor))
    reduced = yield from _reduce(editor, policy.FOR_A_PROOF)
    if np.bincount(reduced.graph.components().labels).max(initial=0) > policy.LARGEST_TO_PROVE:
        smaller = yield from _reduce(editor, policy.FOR_WALKERS)
        if smaller.graph.size <= policy.WORTHWHILE_SHARE * reduced.graph.size:
            return smaller
    return reduced


def _reduce(editor: Editor, effort: Effort) -> Generator[int, None, ReducedGraph]:
    yield from editor.apply(FOLDING, 0)
    for edges in effort.edges_for_a_vertex:
        yield from editor.apply(ALL_RULES, edges)
    reduced = yield from _settle_by_flow(editor)
    if reduced.graph.size:
        left = reduced.graph
        is_chosen, is_solved = yield from solve_narrow(
            left, left.components(), effort.table_entries
        )
        if is_solved.any():
            editor.settle(reduced.kept[is_chosen], reduced.kept[is_solved])
            return editor.reduced()
    return reduced


def _settle_by_flow(editor: Editor) -> Generator[int, None, ReducedGraph]:
    nothing, reduced = np.zeros(0, np.int64), editor.reduced()
    if reduced.graph.size and (is_taken := (yield from take_by_flow(reduced.graph))).any():
        editor.settle(reduced.kept[is_taken], nothing)
        reduced = editor.reduced()
    # No set now has more than half the weight, so either side of a bipartite component is best.
    labels, sides, is_odd = reduced.graph.components()
    if not is_odd.all():
        editor.settle(reduced.kept[~sides & ~is_odd[labels]], nothing)
        reduced = editor.reduced()
    return reduced
