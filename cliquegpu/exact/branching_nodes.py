"""The three kinds of node in branch and reduce."""

import dataclasses
from collections.abc import Generator
from dataclasses import dataclass
from typing import Self

import numpy as np

from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.presolve import stages
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import ReducedGraph
from cliquegpu.presolve.elimination import costliest_vertex
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu_kernels.layout import Array

WIDEST_TO_NARROW = 30  # on a graph of up to this width, branches aim at making tables possible


@dataclass(kw_only=True)
class Node:
    incumbent: int
    """Only a heavier set is of interest."""
    best: Array | None = None
    best_weight: int = -1

    def is_finished(self) -> bool:
        raise NotImplementedError

    def snapshot(self) -> State:
        raise NotImplementedError

    def child_incumbent(self) -> int:
        return -1

    def receive(self, chosen: Array | None) -> None:
        """The heaviest set of the graph that it handed out, if that beats the incumbent."""

    def result(self) -> Array | None:
        return self.best if self.best_weight > self.incumbent else None

    def close(self) -> None:
        pass


@dataclass(kw_only=True)
class Branch(Node):
    """A connected graph, first without a vertex and then with it."""

    graph: Conflicts
    vertex: int | None = None
    is_narrow: bool = False
    """Whether tables are within reach, so that the search is likely to end."""
    finished_branches: int = 0

    def is_finished(self) -> bool:
        return self.finished_branches == 2

    def next_split(self) -> Generator[int, None, "Split"]:
        if self.vertex is None:
            self.vertex = yield from self._choose_vertex()
        weights = self.graph.weights.copy()  # a vertex of weight 0 is as good as removed
        weights[self.graph.lists.of(self.vertex) if self.finished_branches else self.vertex] = 0
        return Split.of(
            (yield from stages.presolve(self.graph._replace(weights=weights), stages.FOR_A_PROOF))
        )

    def _choose_vertex(self) -> Generator[int, None, int]:
        """One that narrows the tables, if they are within reach, or else one of highest degree."""
        vertex = yield from costliest_vertex(self.graph, WIDEST_TO_NARROW)
        if vertex is not None:
            self.is_narrow = True
            return vertex
        lists = self.graph.lists
        around = np.append(0, lists.degrees[lists.neighbours].cumsum())[lists.starts]
        return int(np.lexsort((np.diff(around), lists.degrees))[-1])

    def child_incumbent(self) -> int:
        return max(self.incumbent, self.best_weight)

    def receive(self, chosen: Array | None) -> None:
        self.finished_branches += 1
        if chosen is not None:
            self.best, self.best_weight = chosen, int(self.graph.weights[chosen].sum())

    def snapshot(self) -> State:
        return schema.BRANCH.of(self) | {"graph": self.graph.snapshot()}


@dataclass(kw_only=True)
class Split(Node):
    """A reduced graph, whose components are solved one after another."""

    reduced: ReducedGraph
    ranks: Array
    """By vertex: when its component has its turn."""
    bounds: Array
    """By rank. For a component that is solved, its optimum."""
    solved: int = 0
    chosen: Array

    @classmethod
    def of(cls, reduced: ReducedGraph) -> Self:
        graph, nothing = reduced.graph, np.zeros(0, np.int64)
        components = graph.components()
        bounds = reduced.bounds(components)
        # Small components go first, since their optima tighten the incumbent of the others.
        order = np.bincount(components.labels).argsort(kind="stable")
        ranks = order.argsort()[components.labels]
        return cls(incumbent=-1, reduced=reduced, ranks=ranks, bounds=bounds[order], chosen=nothing)

    @property
    def bound(self) -> int:
        return self.reduced.offset + int(self.bounds.sum())

    def is_finished(self) -> bool:
        return self.solved == len(self.bounds) or self.bound <= self.incumbent

    def next_graph(self) -> Conflicts:
        return self.reduced.graph.among(np.flatnonzero(self.ranks == self.solved))

    def child_incumbent(self) -> int:
        return max(self.incumbent - self.bound + int(self.bounds[self.solved :][:1].sum()), -1)

    def receive(self, chosen: Array | None) -> None:
        if chosen is None:
            self.incumbent = max(self.incumbent, self.bound)  # which ends it without a result
            return
        chosen = np.flatnonzero(self.ranks == self.solved)[chosen]
        self.bounds[self.solved] = self.reduced.graph.weights[chosen].sum()
        self.chosen, self.solved = np.append(self.chosen, chosen), self.solved + 1

    def result(self) -> Array | None:
        return self.reduced.lift(self.chosen) if self.bound > self.incumbent else None

    def snapshot(self) -> State:
        return schema.SPLIT(
            incumbent=self.incumbent,
            reduced=self.reduced.snapshot(),
            ranks=self.ranks,
            bounds=self.bounds,
            solved=self.solved,
            chosen=self.chosen,
        )


@dataclass(kw_only=True)
class Dense(Node):
    """A graph that is searched as a matrix."""

    graph: Conflicts
    saved_proof: State | None = None
    _proof: Proof | None = dataclasses.field(default=None, init=False)

    def proof(self, plan: Plan, seed: int) -> Proof:
        if self._proof is None:
            packed = self.graph.as_problem(as_matrix=True).pack()
            self._proof = Proof(packed, plan, seed, saved=self.saved_proof)
        self._proof.hear_of(self.incumbent)
        return self._proof

    def take_from_proof(self) -> None:
        if self._proof and self._proof.best.weight > max(self.best_weight, 0):
            self.best = np.array(self._proof.best.members, np.int64)
            self.best_weight = self._proof.best.weight

    def is_finished(self) -> bool:
        return bool(
            self._proof and max(self.incumbent, self.best_weight) >= self._proof.upper_bound
        )

    def snapshot(self) -> State:
        proof = self._proof.snapshot() if self._proof else self.saved_proof
        return schema.DENSE.of(self) | {"graph": self.graph.snapshot(), "saved_proof": proof}

    def close(self) -> None:
        if self._proof:
            self._proof.close()


def first_node(graph: Conflicts, incumbent: int) -> Node:
    return (
        Dense(incumbent=incumbent, graph=graph)
        if graph.is_dense
        else Branch(incumbent=incumbent, graph=graph)
    )


def restored_node(state: State) -> Node:
    fields = dict(state)
    if "reduced" in state:
        fields.update(
            reduced=ReducedGraph.restored(state["reduced"]), bounds=state["bounds"].copy()
        )
        return Split(**fields)
    fields.update(graph=Conflicts.restored(state["graph"]))
    return Branch(**fields) if "vertex" in state else Dense(**fields)
