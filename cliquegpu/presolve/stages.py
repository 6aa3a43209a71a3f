"""All that shrinks a sparse graph without a search, in the order of its cost."""

import functools
from collections.abc import Generator, Iterator
from typing import Self

import numpy as np

from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.presolve.editor import Editor, ReducedGraph
from cliquegpu.presolve.elimination import solve_narrow
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.run import policy, schema
from cliquegpu.run.policy import Budget
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.cpu.presolve import editable_layout as layout
from cliquegpu_kernels.layout import Array

_KEEPING_EDGES = 1 << layout.NEIGHBOURHOOD | 1 << layout.SIMPLICIAL | 1 << layout.DOMINATION
RULE_SETS = {
    "removals": _KEEPING_EDGES,
    "folds": _KEEPING_EDGES | 1 << layout.FOLD | 1 << layout.TWIN,
    "all rules": (1 << len(layout.RULES)) - 1,
}

Method = tuple[str, int]
"""A name, and a number that belongs to it. Checkpoints store both."""


class Presolve(Search):
    """It works through a list of methods, and can be saved between any two stages of one.

    It takes turns as a search does, but seeks no set. In what it leaves, half the weight bounds
    each component.
    """

    def __init__(self, graph: Conflicts, methods: list[Method], saved: State | None = None) -> None:
        super().__init__()
        self._graph, self._methods, self.stages = graph, methods, self._work_through()
        self._saved = saved
        self._fallback: ReducedGraph | None = None
        self._flow: State | None = None
        self.result: ReducedGraph | None = None

    @classmethod
    def of_problem(
        cls, graph: Conflicts, saved: State | None, components: Components | None = None
    ) -> Self:
        if saved:
            presolve = cls(
                graph, [(name, number) for name, number in saved["methods"]], saved["reduced"]
            )
            presolve._fallback = saved["fallback"] and ReducedGraph.restored(saved["fallback"])
            presolve._flow = saved["flow"]
            return presolve
        if not (
            components or graph.components()
        ).is_odd.any():  # a struction would spoil it for the flow
            return cls(graph, [("removals", 0), ("flow", False)])
        budget = policy.FOR_A_PROOF
        return cls(graph, [*_rules(budget), *_settling(budget, True), ("try more", 0)])

    @functools.cached_property
    def _editor(self) -> Editor:
        """It is large, so it waits for the first turn."""
        return (
            Editor.restored(ReducedGraph.restored(self._saved))
            if self._saved
            else Editor(self._graph)
        )

    @property
    def is_promising(self) -> bool:
        """Whether a flow will solve the graph, or the rules are removing much of its weight."""
        if self._methods[-1][0] == "flow" or not self.effort:
            return True
        seen = min(self.effort / (policy.PASS_COST * self._graph.cost), 1)
        removed = 1 - self._editor.tally[layout.TOTAL] / max(self._first_weight, 1)
        return bool(removed >= policy.FRUITFUL_SHARE * seen)

    @functools.cached_property
    def _first_weight(self) -> int:
        return int(self._graph.weights.sum())

    def advance(self, round: Round) -> None:
        end = self.effort + round.effort
        for effort in self.stages:
            self.effort += effort
            if self.effort >= end:
                return

    def snapshot(self) -> State:
        return schema.PRESOLVE(
            reduced=self._editor.reduced().snapshot(),
            methods=[[name, int(number)] for name, number in self._methods],
            fallback=self._fallback and self._fallback.snapshot(),
            flow=self._flow,
        )

    def summary(self) -> str:
        assert self.result
        first, left, rules = self._graph, self.result.graph, self._editor.fired_rules()
        fired = ", ".join(f"{rule} {count}" for rule, count in rules.items()) or "none"
        return (
            f"left {left.size} of {first.size} vertices and {len(left.lists.neighbours) // 2} of "
            f"{len(first.lists.neighbours) // 2} conflicts; the rules that fired: {fired}"
        )

    def _work_through(self) -> Iterator[int]:
        """It yields the effort of each stage."""
        others = {
            "flow": self._settle_by_flow,
            "tables": self._settle_by_tables,
            "try more": self._try_more,
            "settle if promising": self._settle_if_promising,
        }
        while self._methods:
            name, number = self._methods[0]
            if name in RULE_SETS:
                yield from self._editor.apply(RULE_SETS[name], number)
            else:
                yield from others[name](number)
            del self._methods[0]
        fallback, left = self._fallback, self._editor.vertices_left
        is_worthwhile = not fallback or left <= policy.WORTHWHILE_SHARE * fallback.graph.size
        self.result = self._editor.reduced() if is_worthwhile else fallback

    def _try_more(self, _: int) -> Iterator[int]:
        """Structions that add edges, on a remainder that is too large to prove."""
        reduced = self._editor.reduced()
        if np.bincount(reduced.graph.components().labels).max(initial=0) > policy.LARGEST_TO_PROVE:
            self._fallback = reduced
            self._methods += [*_rules(policy.FOR_WALKERS), ("settle if promising", 0)]
        return iter(())

    def _settle_if_promising(self, _: int) -> Iterator[int]:
        assert self._fallback
        if self._editor.vertices_left <= policy.PROMISING_SHARE * self._fallback.graph.size:
            self._methods += _settling(policy.FOR_WALKERS, True)
        return iter(())

    def _settle_by_tables(self, entries: int) -> Iterator[int]:
        if (left := (reduced := self._editor.reduced()).graph).size:
            is_chosen, is_solved = yield from solve_narrow(left, left.components(), entries)
            self._editor.settle(reduced.kept[is_chosen], reduced.kept[is_solved])

    def _settle_by_flow(self, may_skip: int) -> Iterator[int]:
        editor, reduced = self._editor, self._editor.reduced()
        graph, vertices = reduced.graph, np.arange(reduced.graph.size)
        if self._flow:
            vertices = self._flow["vertices"]
        elif may_skip and len(graph.lists.neighbours) > policy.DENSE_DEGREE * graph.size:
            vertices = yield from _not_halved(graph)
        if len(vertices):
            flow = new_flow(graph.among(vertices), self._flow)
            self._flow = schema.FLOW(
                vertices=vertices, inflow=flow.inflow, room=flow.room, excess=flow.excess
            )
            is_taken = yield from take_by_flow(flow)
            editor.settle(reduced.kept[vertices[is_taken]], vertices[:0])
        # No set now has more than half the weight, so either side of a bipartite component is best.
        reduced, self._flow = editor.reduced(), None
        labels, sides, is_odd = reduced.graph.components()
        editor.settle(reduced.kept[~sides & ~is_odd[labels]], vertices[:0])


def presolve(graph: Conflicts, budget: Budget) -> Generator[int, None, ReducedGraph]:
    """For a branch or a region. It yields the effort of each stage."""
    whole = Presolve(graph, [*_rules(budget), *_settling(budget, False)])
    yield from whole.stages
    assert whole.result
    return whole.result


def _rules(budget: Budget) -> list[Method]:
    return [("folds", 0), *(("all rules", edges) for edges in budget.edges_for_a_vertex)]


def _settling(budget: Budget, may_skip_flow: bool) -> list[Method]:
    return [("flow", may_skip_flow), ("tables", budget.table_entries)]


def _not_halved(graph: Conflicts) -> Generator[int, None, Array]:
    """The components for which cliques show no such bound. In the others a flow takes little."""
    for shares in graph.cover_in_stages():  # noqa: B007
        yield policy.STAGE_EFFORT
    components = graph.components()
    is_loose = components.sums(shares()) > components.sums(graph.weights) // 2
    return np.flatnonzero(is_loose[components.labels])
