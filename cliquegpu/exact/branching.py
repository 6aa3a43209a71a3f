"""Branch and reduce: each branch is reduced again, and its components are solved apart.

The search is a stack of nodes. Each seeks the heaviest independent set of one graph, if that is
heavier than its `incumbent`, and hands it to the node below.
"""

from collections.abc import Generator

from cliquegpu.exact.branching_nodes import Branch, Dense, Node, Split, first_node, restored_node
from cliquegpu.exact.proof import Plan
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run import costs
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round
from cliquegpu_kernels.layout import Array

_MOST_STORED_ENTRIES = 20_000_000  # in the graphs on its stack, which then take some 500 MB


class Branching:
    def __init__(self, graph: Conflicts, plan: Plan, seed: int, saved: list[State] | None) -> None:
        self._plan, self._seed = plan, seed
        self._stack: list[Node] = [restored_node(one) for one in saved or ()]
        self._stack = self._stack or [first_node(graph, incumbent=-1)]
        self._root = self._stack[0]
        self._reducing: Generator[int, None, Split] | None = None
        self.nodes = 0
        """Since it was made or restored."""

    @property
    def is_finished(self) -> bool:
        return not self._stack

    @property
    def best(self) -> Array | None:
        return self._root.best

    @property
    def is_narrow(self) -> bool:
        return any(isinstance(node, Branch) and node.is_narrow for node in self._stack[:3:2])

    def hear_of(self, weight: int) -> None:
        for node in self._stack:
            node.incumbent = max(node.incumbent, weight)
            weight = node.child_incumbent()

    def advance(self, most_effort: int, most_nodes: int) -> int:
        """Returns the effort."""
        effort, node_limit = 0, self.nodes + most_nodes
        while self._stack and effort < most_effort:
            node = self._stack[-1]
            if node.is_finished():
                self._stack.pop().close()
                if self._stack:
                    self._stack[-1].receive(node.result())
            elif self.nodes >= node_limit:
                break
            elif isinstance(node, Split) and self._stored_entries() > _MOST_STORED_ENTRIES:
                return most_effort  # so deep a search cannot end, unless a better set closes it
            elif isinstance(node, Split):
                self._stack.append(first_node(node.next_graph(), node.child_incumbent()))
            elif isinstance(node, Dense):
                proof = node.proof(self._plan, self._seed)
                nodes_before, effort_before = proof.steps, proof.effort
                proof.advance(
                    Round(steps_left=node_limit - self.nodes, effort=most_effort - effort)
                )
                effort += costs.CALL_EFFORT + proof.effort - effort_before
                self.nodes += proof.steps - nodes_before
                node.take_from_proof()
            elif isinstance(node, Branch):
                effort += self._reduce_a_stage(node)
        return effort

    def snapshot(self) -> list[State]:
        """A branch that is half reduced is reduced again after a resume."""
        return [node.snapshot() for node in self._stack]

    def close(self) -> None:
        for node in self._stack:
            node.close()

    def _stored_entries(self) -> int:
        splits = (node for node in self._stack[:-1] if isinstance(node, Split))
        return sum(len(split.reduced.graph.lists.neighbours) for split in splits)

    def _reduce_a_stage(self, node: Branch) -> int:
        self._reducing = self._reducing or node.next_split()
        try:
            return next(self._reducing)
        except StopIteration as end:
            self._reducing, end.value.incumbent = None, node.child_incumbent()
            self._stack.append(end.value)
            self.nodes += 1
            return costs.CALL_EFFORT
