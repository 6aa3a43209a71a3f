"""The components of a graph on lists that are also searched as matrices, each on its own."""

import numpy as np

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search, Start
from cliquegpu.system.machine import available_memory


class Matrices:
    def __init__(self, job: Job, sets: ComponentSets, start: Start, has_trials: bool) -> None:
        """With `has_trials`, a component gets a matrix even where lists may well be better."""
        self.job, self.sets, self.start, sizes = job, sets, start, sets.sizes
        degrees = sets.components.sums(sets.graph.lists.degrees)
        is_dense = (degrees > policy.DENSE_DEGREE * sizes) & (sizes > policy.SMALLEST_MATRIX)
        self.is_suited: Flags = is_dense & (sizes <= policy.LARGEST_MATRIX)
        """By component: whether it is left to its matrix alone to prove."""
        self.is_favoured: Flags = degrees > policy.LOWEST_DENSITY * sizes**2
        """By component: whether steps on lists are so slow that its matrix needs no trial."""
        fits = policy.MATRIX_COPIES * sizes**2 // 8 < available_memory()
        gets_trial = is_dense & fits & (sizes <= policy.LARGEST_TRIAL) & has_trials
        self._waiting: list[int] = np.flatnonzero(self.is_suited | gets_trial).tolist()
        self._waiting.sort(key=sizes.__getitem__, reverse=True)
        self.open: dict[str, Matrix] = {}
        self.has_begun = False
        self.devices: dict[int, str] = {}
        """By component: where its search runs, or last ran."""
        is_favoured = self.is_favoured & (self.is_suited | gets_trial)
        self.are_dominant = bool(2 * sizes[is_favoured].sum() > sizes.sum())
        """Whether most vertices are in components on which lists are slow."""

    def update(self) -> None:
        """Close those whose component is solved. The smallest that wait take their place."""
        is_open = self.sets.is_open
        for name in [name for name, one in self.open.items() if not is_open[one.component]]:
            self.open.pop(name).close()
        while self._waiting and len(self.open) < policy.MOST_MATRICES:
            components = [*(one.component for one in self.open.values()), self._waiting[-1]]
            if self.open and (self.sets.sizes[components] ** 2).sum() > policy.LARGEST_TRIAL**2:
                return
            if is_open[component := self._waiting.pop()]:
                self.open[f"matrix {component}"] = Matrix(self, component, None)

    def shares(self, is_trial: bool) -> dict[str, float]:
        """Of the heuristics' effort. During trials, a matrix leaves the lists a fair chance."""
        claims, shares = self.sets.sizes * self.sets.is_open * 1.0, {}
        for matrix in self.open.values():
            claims[matrix.component] *= matrix.promise
        for name, matrix in self.open.items():
            lead = policy.LEADER_SHARES[not is_trial] if matrix.leads else policy.TRAILING_SHARE
            lead = policy.FAVOURED_SHARE if self.is_favoured[matrix.component] else lead
            shares[name] = lead * float(claims[matrix.component] / claims.sum())
        return shares

    def device_for(self, component: int) -> str:
        """Only the few largest get a GPU, as each has batches of its own there."""
        sizes = self.sets.sizes
        is_large = (
            policy.MOST_MATRICES_ON_A_CARD * sizes[component] >= sizes[self.sets.is_open].sum()
        )
        return self.job.device if is_large else "cpu"

    def restore(self, saved: list[State]) -> None:
        for state in saved:
            self._waiting = [one for one in self._waiting if one != state["component"]]
            self.open[f"matrix {state['component']}"] = Matrix(self, state["component"], state)

    def close(self) -> None:
        for matrix in self.open.values():
            matrix.close()


class Matrix(Search):
    """Its search is started at its first turn."""

    def __init__(self, among: Matrices, component: int, saved: State | None) -> None:
        super().__init__()
        self._among, self._sets, self.component = among, among.sets, component
        self._vertices, self._saved = among.sets.vertices_of(component), saved and saved["search"]
        self._weight: int = saved["weight"] if saved else 0
        self.effort = saved["effort"] if saved else 0
        self._search: Search | None = None

    @property
    def leads(self) -> bool:
        """Whether it deserves more than the walkers on lists."""
        is_on_trial = self.effort < policy.MATRIX_TRIAL * len(self._vertices)
        is_level = self._weight >= self._sets.walked[self.component]
        return bool(is_on_trial or is_level or self._among.is_favoured[self.component])

    @property
    def promise(self) -> float:
        """A best set that is found again and again will soon be beaten, unless it is optimal."""
        hits = max(self._search.hits, 1) if self._search else 1
        return max(min(hits, policy.MOST_HITS, policy.STALLED_HITS / hits), 1)

    def advance(self, round: Round) -> None:
        """While it leads, it hears of no other set, or a tie could not be told from a loss."""
        search, sets = self._search or self._started(), self._sets
        weight, bound = int(sets.weights[self.component]), int(sets.bounds[self.component])
        goal = min(round.goal - sets.best.weight + weight, bound, search.upper_bound)
        steps, effort = search.steps, search.effort
        search.hear_of(0 if self.leads else weight)
        if max(search.best.weight, search.incumbent) < goal:  # its rules may have solved it
            search.advance(round._replace(goal=goal))
        self.steps, self.turn_steps = self.steps + search.steps - steps, search.turn_steps
        self._take_from(search)
        self.effort += search.effort - effort if sets.is_open[self.component] else round.effort

    def finish(self) -> None:
        if self._search:
            self._search.finish()
            self._take_from(self._search)

    def snapshot(self) -> State:
        search = (self._search and self._search.snapshot()) or self._saved
        return schema.MATRIX(
            component=self.component, weight=self._weight, effort=self.effort, search=search
        )

    def _started(self) -> Search:
        job, vertices = self._among.job, self._vertices
        job = job.on_part(self._sets.graph.among(vertices).as_problem(as_matrix=True), vertices)
        seed = job.seed + (self.component << 80)  # equal components should not walk alike
        device, self._among.has_begun = self._among.device_for(self.component), True
        job = job._replace(seed=seed, device=device, saved=self._saved)
        self._search = self.own(self._among.start(job))
        return self._search

    def _take_from(self, search: Search) -> None:
        sets, best = self._sets, search.best
        self._weight = max(self._weight, best.weight)
        self._among.devices[self.component] = search.details.device
        if best.weight > sets.weights[self.component]:
            sets.offer(self._vertices, self._vertices[best.members], best.strategy)
        sets.bounds[self.component] = min(sets.bounds[self.component], search.upper_bound)
