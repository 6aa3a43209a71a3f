"""All that shrinks a sparse graph without a search, in the order of its cost."""

import functools
from collections.abc import Generator, Iterator
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.presolve import conflicts
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.presolve.editor import Editor, ReducedGraph
from cliquegpu.presolve.elimination import solve_narrow
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.run.switches import bits_that_are_on, is_on
from cliquegpu_kernels.cpu.presolve import editable_layout as layout
from cliquegpu_kernels.layout import Array

_KEEPING_EDGES = 1 << layout.NEIGHBOURHOOD | 1 << layout.SIMPLICIAL | 1 << layout.DOMINATION
RULE_SETS = {
    "removals": _KEEPING_EDGES,
    "folds": _KEEPING_EDGES | 1 << layout.FOLD,
    "all rules": (1 << len(layout.RULES)) - 1,
}
_SWITCHES = {"flow": "flow", "tables": "tables", "try more": "added edges"}
"""Of the methods that are no sets of rules."""
SWITCHES = (*layout.RULES, *_SWITCHES.values())

Method = tuple[str, int]
"""A name, and a number that belongs to it. Checkpoints store both."""


class Budget(NamedTuple):
    edges_for_a_vertex: tuple[int, ...]
    """For each pass of all the rules: the edges that a struction may add for a vertex saved."""
    table_entries: int
    """Of one component, at 8 bytes each. For more, branching is as fast."""


FOR_A_PROOF = Budget((0,), 1 << 22)  # added edges would widen the tables and loosen the bounds
MAX_VERTICES_TO_PROVE = 1500  # branch and reduce seldom ends on a larger component
# On such a component, rules that add edges get a try. Flow and tables follow if the rules leave at
# most the first share of the vertices, and the result is kept if all leave at most the second.
FOR_WALKERS = Budget((4, 16), 1 << 22)
PROMISING_SHARE, WORTHWHILE_SHARE = 0.85, 2 / 3
_FRUITFUL_SHARE = 0.3  # if the first rules remove less of the weight, later ones seldom gain much
_LONGEST_STAGE = 60  # effort for an entry of the lists
_UNNOTICED_LATENESS = 0.1  # seconds, by which a stage may overrun the time limit


class Presolve(Search):
    """It works through a list of methods, and can be saved between any two stages of one.

    It takes turns as a search does, but seeks no set.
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
        is_bipartite = not (components or graph.components()).is_odd.any()
        if is_bipartite:  # a struction would spoil it for the flow
            return cls(graph, [("removals", 0), ("flow", False)])
        budget = FOR_A_PROOF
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
    def is_finished(self) -> bool:
        return self.result is not None

    def fits_in(self, seconds: float) -> bool:
        """Whether its next stage, or its first passes, would end in time."""
        effort = self._graph.cost * (_LONGEST_STAGE if self.effort else costs.PASS_COST)
        return effort <= costs.SECOND * max(seconds, _UNNOTICED_LATENESS)

    @property
    def is_promising(self) -> bool:
        """Whether a flow will solve the graph, or the rules are removing much of its weight."""
        if self._methods[-1][0] == "flow" or not self.effort:
            return True
        seen = min(self.effort / (costs.PASS_COST * self._graph.cost), 1)
        removed = 1 - self._editor.tally[layout.TOTAL] / max(self._first_weight, 1)
        return bool(removed >= _FRUITFUL_SHARE * seen)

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
                rules = RULE_SETS[name] & bits_that_are_on(layout.RULES)
                yield from self._editor.apply(rules, number)
            elif name not in _SWITCHES or is_on(_SWITCHES[name]):
                yield from others[name](number)
            del self._methods[0]
        fallback, left = self._fallback, self._editor.vertices_left
        is_worthwhile = not fallback or left <= WORTHWHILE_SHARE * fallback.graph.size
        result = fallback if fallback and not is_worthwhile else self._editor.reduced()
        self.result = result._replace(is_halved=is_on("flow"))

    def _try_more(self, _: int) -> Iterator[int]:
        """Structions that add edges, on a remainder that is too large to prove."""
        reduced = self._editor.reduced()
        if np.bincount(reduced.graph.components().labels).max(initial=0) > MAX_VERTICES_TO_PROVE:
            self._fallback = reduced
            self._methods += [*_rules(FOR_WALKERS), ("settle if promising", 0)]
        return iter(())

    def _settle_if_promising(self, _: int) -> Iterator[int]:
        assert self._fallback
        if self._editor.vertices_left <= PROMISING_SHARE * self._fallback.graph.size:
            self._methods += _settling(FOR_WALKERS, True)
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
        elif may_skip and len(graph.lists.neighbours) > conflicts.DENSE_DEGREE * graph.size:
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
        yield costs.STAGE_EFFORT
    components = graph.components()
    is_loose = components.sums(shares()) > components.sums(graph.weights) // 2
    return np.flatnonzero(is_loose[components.labels])
