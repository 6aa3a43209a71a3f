"""The components of a graph on lists that are also searched as matrices, each on its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve import policy as presolve_policy
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.routes import policy
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search, Start
from cliquegpu.system.machine import available_memory
from cliquegpu_kernels.layout import Array


@dataclass
class Matrix:
    """Its search is started at its first turn."""

    component: int
    vertices: Array
    saved: State | None = None
    search: Search | None = None
    weight: int = 0
    """Of the best set that its search has found."""
    effort: int = 0
    last_seconds: float = 0

    @property
    def name(self) -> str:
        return f"matrix {self.component}"


class Matrices:
    def __init__(
        self, job: Job, graph: Conflicts, components: Components, start: Start, has_trials: bool
    ) -> None:
        """With `has_trials`, a component gets a matrix even where lists may well be better."""
        self._job, self._graph, self._labels, self._start = job, graph, components.labels, start
        self._sizes = sizes = np.bincount(components.labels)
        degrees = components.sums(graph.lists.degrees)
        self.is_suited: Flags = np.zeros(len(sizes), bool)
        """By component: whether it is left to its matrix alone to prove."""
        self.is_favoured: Flags = degrees > policy.LOWEST_DENSITY * sizes**2
        """By component: whether steps on lists are so slow that its matrix needs no trial."""
        self._waiting: list[int] = []
        is_dense = degrees > presolve_policy.DENSE_DEGREE * sizes
        for component in np.flatnonzero(is_dense & (sizes > policy.SMALLEST_MATRIX)).tolist():
            self.is_suited[component] = sizes[component] <= presolve_policy.LARGEST_MATRIX
            if self.is_suited[component] or (has_trials and _fits_a_trial(sizes[component])):
                self._waiting.append(component)
        self._waiting.sort(key=sizes.__getitem__, reverse=True)
        self.open: dict[str, Matrix] = {}
        self.has_begun = False

    def update(self, is_open: Flags) -> None:
        """Close those whose component is solved. The smallest that wait take their place."""
        for matrix in [one for one in self.open.values() if not is_open[one.component]]:
            if search := self.open.pop(matrix.name).search:
                search.close()
        while self._waiting and len(self.open) < policy.MOST_MATRICES:
            sizes = [len(one.vertices) for one in self.open.values()]
            cells = sum(size**2 for size in [*sizes, int(self._sizes[self._waiting[-1]])])
            if sizes and cells > policy.LARGEST_TRIAL**2:
                return
            if is_open[component := self._waiting.pop()]:
                self._add(component)

    def advance(self, matrix: Matrix, round: Round, heard: int) -> tuple[Search, int, int]:
        """One round. Returns its search, and the steps and the effort that the round took."""
        search = matrix.search = matrix.search or self._started(matrix)
        steps, effort, self.has_begun = search.steps, search.effort, True
        search.hear_of(heard)
        goal = min(round.goal, search.upper_bound)
        if max(search.best.weight, search.threshold) < goal:  # its rules may have solved it
            search.advance(round._replace(goal=goal, last_seconds=matrix.last_seconds))
        matrix.weight = max(matrix.weight, search.best.weight)
        matrix.effort += search.effort - effort
        return search, search.steps - steps, search.effort - effort

    def begun(self) -> Iterator[tuple[Matrix, Search]]:
        return ((one, one.search) for one in self.open.values() if one.search)

    def snapshot(self) -> list[State]:
        return [
            schema.MATRIX(
                component=one.component,
                weight=one.weight,
                effort=one.effort,
                search=(one.search and one.search.snapshot()) or one.saved,
            )
            for one in self.open.values()
        ]

    def restore(self, saved: list[State]) -> None:
        for state in saved:
            self._waiting = [one for one in self._waiting if one != state["component"]]
            matrix = self._add(state["component"])
            matrix.saved, matrix.weight = state["search"], state["weight"]
            matrix.effort = state["effort"]

    def close(self) -> None:
        for _, search in self.begun():
            search.close()

    def _add(self, component: int) -> Matrix:
        matrix = Matrix(component, np.flatnonzero(self._labels == component))
        return self.open.setdefault(matrix.name, matrix)

    def _started(self, matrix: Matrix) -> Search:
        problem = self._graph.among(matrix.vertices).as_problem(as_matrix=True)
        job = self._job.on_part(problem, matrix.vertices)
        seed = job.seed + (matrix.component << 80)  # equal components should not walk alike
        return self._start(job._replace(seed=seed, device="cpu", saved=matrix.saved))


def _fits_a_trial(vertices: int) -> bool:
    needed = policy.MATRIX_COPIES * int(vertices) ** 2 // 8
    return bool(vertices <= policy.LARGEST_TRIAL) and needed < available_memory()
