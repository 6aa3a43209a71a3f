"""Proves the components of a graph on lists by branch and reduce, the smallest first."""

import numpy as np

from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.exact.branching import Branching
from cliquegpu.exact.proof import Plan
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.run.switches import is_on
from cliquegpu_kernels.layout import Array

NARROWING_TO_RESTART = 0.1  # of the vertices, which prices must rule out for a new presolve


class ComponentProofs(Search):
    def __init__(
        self, sets: ComponentSets, job: Job, is_excluded: Flags, relaxation: ListRelaxation
    ) -> None:
        """It begins on no component that `is_excluded` marks."""
        super().__init__()
        self._sets, self._is_excluded, self._seed = sets, is_excluded, job.seed
        self._plan = Plan(threads=job.racing_threads, order=job.order)
        self._proof: Branching | None = None
        self._relaxation, self._ruled_out, self._seen = relaxation, 0, (0, -1)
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
        self._restart_if_narrowed(vertices)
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

    def _restart_if_narrowed(self, vertices: Array) -> None:
        """Once prices rule out many more vertices, presolve may do much without those."""
        priced, news = self._relaxation.priced, (self._relaxation.steps, self._sets.best.weight)
        if not priced or news == self._seen or self._saved_nodes or not is_on("priced restarts"):
            return
        self._seen, is_out = news, priced.ruled_out()[vertices]
        left = len(vertices) - self._ruled_out
        if (count := int(is_out.sum())) > self._ruled_out + NARROWING_TO_RESTART * left:
            if self._proof:
                self._proof.close()
            graph, self._ruled_out = self._sets.graph.among(vertices), count
            self._proof = Branching.without(graph, is_out, self._plan, self._seed)

    def snapshot(self) -> State:
        nodes = self._proof.snapshot() if self._proof else self._saved_nodes
        return schema.COMPONENT_PROOF(component=self._component, frames=nodes)

    def close(self) -> None:
        if self._proof:
            self._proof.close()
        self._proof, self._component, self._saved_nodes = None, -1, []
        self._ruled_out, self._seen = 0, (0, -1)
