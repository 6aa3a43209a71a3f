"""The dense components of a graph on lists, each searched as a matrix of its own."""

import numpy as np

from cliquegpu.presolve import conflicts
from cliquegpu.routes import classify
from cliquegpu.routes.lists import ListSearch
from cliquegpu.routes.turns import Turns
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search, Start

MOST_MATRICES = 16  # at a time, since each has walkers and threads of its own
_MOST_ON_A_CARD = 4  # since each has batches of its own there
# A component's share grows with the hits on its best set, up to the first number. By the second it
# has fallen back, though keller graphs still improve after hundreds.
_MOST_HITS, _STALLED_HITS = 8, 2000


class ComponentMatrices(Turns):
    """Its parts come and go with the components, and are named after them."""

    stage = "component matrices"

    def __init__(self, lists: ListSearch, job: Job, start: Start) -> None:
        if job.must_prove:
            job = job._replace(threads=job.racing_threads)
        super().__init__(job, (), timed_threads=job.timed_threads)
        self.sets, self._suits_a_matrix, self.start_matrix = lists.sets, lists.gets_a_matrix, start
        waiting = np.flatnonzero(self._suits_a_matrix).tolist()
        self._waiting = sorted(waiting, key=self.sets.sizes.__getitem__, reverse=True)
        self.start_saved_parts()
        self._replace_solved()

    @property
    def is_finished(self) -> bool:
        return super().is_finished or not (self._matrices() or self._waiting)

    @property
    def has_proofs(self) -> bool:
        sizes = (self.sets.sizes[one.component] for one in self._matrices().values())
        return any(size <= conflicts.MAX_MATRIX_VERTICES for size in sizes)

    @property
    def claim(self) -> float:
        """Their part of the open graph, where each counts by its size and its promise."""
        claims, own = self.sets.sizes * self.sets.is_open * 1.0, []
        for matrix in self._matrices().values():
            claims[matrix.component] *= matrix.promise
            own.append(matrix.component)
        return float(claims[own] @ self._suits_a_matrix[own] / claims.sum())

    def start(self, name: str, job: Job) -> Search:
        component = int(name.removeprefix("matrix "))
        if component in self._waiting:
            self._waiting.remove(component)
        return ComponentSearch(self, component, job)

    def share_out(self) -> dict[str, float]:
        self._replace_solved()
        sizes = self.sets.sizes
        return {name: one.promise * sizes[one.component] for name, one in self._matrices().items()}

    def advance(self, round: Round) -> None:
        super().advance(round)
        self._replace_solved()

    def follow_parts(self) -> None:
        self.details = self.details._replace(device=self.gpu_of_parts() or "cpu")

    def _matrices(self) -> dict[str, "ComponentSearch"]:
        parts = self.parts.items()
        return {
            name: one
            for name, one in parts
            if isinstance(one, ComponentSearch) and not one.is_finished
        }

    def _replace_solved(self) -> None:
        """The smallest that wait take their place, as far as memory allows."""
        for name in self.parts.keys() - self._matrices().keys():
            self.drop(name)
        while self._waiting and len(self.parts) < MOST_MATRICES:
            components = [*(one.component for one in self._matrices().values()), self._waiting[-1]]
            cells = (self.sets.sizes[components] ** 2).sum()
            if self.parts and cells > classify.MAX_VERTICES_TO_WALK**2:
                return
            if self.sets.is_open[component := self._waiting.pop()]:
                self.part(f"matrix {component}")


class ComponentSearch(Search):
    """Its search is started at its first turn."""

    def __init__(self, among: ComponentMatrices, component: int, job: Job) -> None:
        super().__init__()
        self._sets, self._start, self.component = among.sets, among.start_matrix, component
        self._vertices = among.sets.vertices_of(component)
        self._job = job._replace(saved=job.saved and job.saved["search"])
        self._search: Search | None = None

    @property
    def is_finished(self) -> bool:
        is_open = self._sets.weights[self.component] < self._sets.bounds[self.component]
        return not is_open or bool(self._search and self._search.is_finished)

    @property
    def promise(self) -> float:
        """A best set that is found again and again will soon be beaten, unless it is optimal."""
        hits = max(self._search.hits, 1) if self._search else 1
        return max(min(hits, _MOST_HITS, _STALLED_HITS / hits), 1)

    def advance(self, round: Round) -> None:
        """It hears of no other set, or its walkers could not tell a tie from a loss."""
        search, sets = self._search or self._start_search(), self._sets
        weight, bound = int(sets.weights[self.component]), int(sets.bounds[self.component])
        goal = min(round.goal - sets.best.weight + weight, bound, search.upper_bound)
        steps, effort = search.steps, search.effort
        if search.best.weight < goal:  # its rules may have solved it
            search.advance(round._replace(goal=goal))
        self.steps, self.turn_steps = self.steps + search.steps - steps, search.turn_steps
        self._take_from(search)
        self.effort += round.effort if self.is_finished else search.effort - effort

    def finish(self) -> None:
        if self._search:
            self._search.finish()
            self._take_from(self._search)

    def snapshot(self) -> State:
        search = (self._search and self._search.snapshot()) or self._job.saved
        return schema.MATRIX(search=search)

    def _start_search(self) -> Search:
        sets, vertices = self._sets, self._vertices
        job = self._job.on_part(sets.graph.among(vertices).as_problem(as_matrix=True), vertices)
        seed = job.seed + (self.component << 80)  # equal components should not walk alike
        is_large = _MOST_ON_A_CARD * len(vertices) >= sets.sizes[sets.is_open].sum()
        job = job._replace(seed=seed, device=job.device if is_large else "cpu")
        self._search = self.own(self._start(job))
        return self._search

    def _take_from(self, search: Search) -> None:
        sets, best = self._sets, search.best
        self.details = search.details
        if best.weight > sets.weights[self.component]:
            sets.offer(self._vertices, self._vertices[best.members], best.strategy)
        sets.bounds[self.component] = min(sets.bounds[self.component], search.upper_bound)
