"""Proves the components of a graph on lists by branch and reduce, the smallest first."""

import numpy as np

from cliquegpu.exact.branching import Branching
from cliquegpu.exact.proof import Plan
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search


class ComponentProofs(Search):
    def __init__(self, sets: ComponentSets, job: Job, is_excluded: Flags) -> None:
        """It begins on no component that `is_excluded` marks."""
        super().__init__()
        self._sets, self._is_excluded, self._seed = sets, is_excluded, job.seed
        self._plan = Plan(threads=job.racing_threads, order=job.order)
        self._proof: Branching | None = None
        self._component: int = job.saved["component"] if job.saved else -1
        self._saved_nodes: list[State] = job.saved["frames"] if job.saved else []

    @property
    def is_finished(self) -> bool:
        return self.next_component() is None

    def next_component(self) -> int | None:
        """The one that it is working on, or else the smallest that is open."""
        sets = self._sets
        if self._component >= 0 and sets.is_open[self._component]:
            return self._component
        if not (is_open := sets.is_open & ~self._is_excluded).any():
            return None
        return int(np.where(is_open, sets.sizes, sets.graph.size + 1).argmin())

    @property
    def is_narrow(self) -> bool:
        if self._proof:
            return self._proof.is_narrow
        return bool(self._saved_nodes and self._saved_nodes[0].get("is_narrow"))

    def advance(self, round: Round) -> None:
        sets, component = self._sets, self.next_component()
        assert component is not None
        if component != self._component:
            self.close()
            self._component = component
        vertices = sets.vertices_of(self._component)
        proof = self._proof = self._proof or Branching(
            sets.graph.among(vertices), self._plan, self._seed, self._saved_nodes
        )
        nodes_before = proof.nodes
        proof.hear_of(int(sets.weights[self._component]))
        self.effort += proof.advance(round.effort, round.steps_left) + 1
        self.steps += proof.nodes - nodes_before
        if proof.best is not None:
            sets.offer(vertices, vertices[proof.best], "exact")
        if proof.is_finished:
            sets.bounds[self._component] = sets.weights[self._component]
            self.close()

    def snapshot(self) -> State:
        nodes = self._proof.snapshot() if self._proof else self._saved_nodes
        return schema.COMPONENT_PROOF(component=self._component, frames=nodes)

    def close(self) -> None:
        if self._proof:
            self._proof.close()
        self._proof, self._component, self._saved_nodes = None, -1, []
