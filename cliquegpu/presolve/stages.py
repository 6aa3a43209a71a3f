"""All that shrinks a sparse graph without a search, in the order of its cost."""

from collections.abc import Generator, Iterator

import numpy as np

from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import STAGE_WORK, Editor, ReducedGraph
from cliquegpu.presolve.elimination import solve_narrow
from cliquegpu.presolve.flow import take_by_flow
from cliquegpu.presolve.policy import Budget
from cliquegpu_kernels.cpu.presolve import editable_layout as layout
from cliquegpu_kernels.layout import Array

KEEPING_EDGES = 1 << layout.NEIGHBOURHOOD | 1 << layout.SIMPLICIAL | 1 << layout.DOMINATION
FOLDING = KEEPING_EDGES | 1 << layout.FOLD | 1 << layout.TWIN
ALL_RULES = (1 << len(layout.RULES)) - 1


def presolve(graph: Conflicts, budget: Budget) -> Generator[int, None, ReducedGraph]:
    """It yields the work of each stage. In what is left, half the weight bounds each component."""
    yield from _apply_rules(editor := Editor(graph), budget)
    return (yield from _settle(editor, budget))


def presolve_root(editor: Editor, is_bipartite: bool) -> Generator[int, None, ReducedGraph]:
    if is_bipartite:  # a struction would spoil it for the flow
        yield from editor.apply(KEEPING_EDGES, 0)
        return (yield from _settle_by_flow(editor, may_skip=False))
    yield from _apply_rules(editor, policy.FOR_A_PROOF)
    reduced = yield from _settle(editor, policy.FOR_A_PROOF, may_skip_flow=True)
    size = reduced.graph.size
    if np.bincount(reduced.graph.components().labels).max(initial=0) > policy.LARGEST_TO_PROVE:
        yield from _apply_rules(editor, policy.FOR_WALKERS)
        if editor.vertices_left <= policy.PROMISING_SHARE * size:
            smaller = yield from _settle(editor, policy.FOR_WALKERS, may_skip_flow=True)
            if smaller.graph.size <= policy.WORTHWHILE_SHARE * size:
                return smaller
    return reduced


def _apply_rules(editor: Editor, budget: Budget) -> Iterator[int]:
    yield from editor.apply(FOLDING, 0)
    for edges in budget.edges_for_a_vertex:
        yield from editor.apply(ALL_RULES, edges)


def _settle(
    editor: Editor, budget: Budget, may_skip_flow: bool = False
) -> Generator[int, None, ReducedGraph]:
    """By the flow, and then by tables."""
    reduced = yield from _settle_by_flow(editor, may_skip_flow)
    if reduced.graph.size:
        left = reduced.graph
        is_chosen, is_solved = yield from solve_narrow(
            left, left.components(), budget.table_entries
        )
        if is_solved.any():
            editor.settle(reduced.kept[is_chosen], reduced.kept[is_solved])
            return editor.reduced()
    return reduced


def _settle_by_flow(editor: Editor, may_skip: bool) -> Generator[int, None, ReducedGraph]:
    nothing, reduced = np.zeros(0, np.int64), editor.reduced()
    graph, kept = reduced.graph, reduced.kept
    if may_skip and len(graph.lists.neighbours) > policy.DENSE_DEGREE * graph.size:
        vertices = yield from _not_halved(graph)
        graph, kept = graph.among(vertices), kept[vertices]
    if graph.size and (is_taken := (yield from take_by_flow(graph))).any():
        editor.settle(kept[is_taken], nothing)
        reduced = editor.reduced()
    # No set now has more than half the weight, so either side of a bipartite component is best.
    labels, sides, is_odd = reduced.graph.components()
    if not is_odd.all():
        editor.settle(reduced.kept[~sides & ~is_odd[labels]], nothing)
        reduced = editor.reduced()
    return reduced


def _not_halved(graph: Conflicts) -> Generator[int, None, Array]:
    """The components for which cliques show no such bound. In the others a flow takes little."""
    for shares in graph.cover_in_stages():  # noqa: B007
        yield STAGE_WORK
    components = graph.components()
    is_loose = components.sums(shares) > components.sums(graph.weights) // 2
    return np.flatnonzero(is_loose[components.labels])
