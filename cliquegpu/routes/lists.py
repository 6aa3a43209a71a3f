"""The stage on lists, whose techniques all work on the best set and the bound of each component."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics import kick
from cliquegpu.heuristics.anneal import walkers_for
from cliquegpu.heuristics.cooled import Cooled
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.heuristics.gpu_annealing import GpuAnnealing
from cliquegpu.heuristics.kick import KicksOnLists, greedy_set
from cliquegpu.heuristics.sweeps import has_few_triangles, suits_sweeps
from cliquegpu.presolve import conflicts, stages
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.routes.classify import matrix_components
from cliquegpu.routes.turns import Technique, Turns
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round
from cliquegpu.run.switches import is_on

_TRIAL_COST = 5000  # effort for an entry; a smaller budget leaves too little to compare walkers
_MAX_VERTICES_TO_KICK = 30_000  # `kick` wins only on smaller graphs, such as those of 3-SAT
_CLOSE_RESULT = 0.003  # short cycles underrate `anneal` by about this share of the weight
PRICES_FROM = 40 * costs.MS  # most graphs that branching can prove take less
_WIDEST_GAP_FOR_CYCLES = 0.08  # of the weight; without triangles, cycles would not close more


class ListSearch(Turns):
    """All kinds of walker have the short cycles of cooling. The best gets each long one."""

    stage = "lists"

    def __init__(self, job: Job, techniques: Sequence[Technique[Any]]) -> None:
        saved, graph = job.saved, Conflicts.of(job.problem)
        job = job._replace(problem=graph.as_problem(as_matrix=False))
        self.walkers: int = (saved and saved["walkers"]) or _walker_count(job, graph)
        device = "cpu" if job.device == "auto" else job.device
        timed_threads = 0 if job.must_repeat else job.threads  # the clock sets temperatures anyway
        details = Details(device, self.walkers if job.may_walk else 0)
        super().__init__(job, techniques, details, timed_threads)
        self.graph, self.cooling = graph, Cooling(job, graph.cost, saved and saved["cooling"])
        if saved:
            self.sets = sets = ComponentSets(graph, saved["chosen"].copy(), saved["strategy"])
            np.minimum(sets.bounds, saved["bounds"], out=sets.bounds)
        else:
            self.sets = ComponentSets(graph, greedy_set(*graph, job.initial), "greedy")
        self.follow_parts()

    @property
    def relaxation(self) -> ListRelaxation:
        part: ListRelaxation = self.part("relaxation")
        return part

    @functools.cached_property
    def gets_a_matrix(self) -> Flags:
        """By component."""
        return matrix_components(self.sets, self.job.must_prove) & is_on("component matrices")

    @functools.cached_property
    def is_mostly_matrices(self) -> bool:
        return bool(2 * self.sets.sizes[self.gets_a_matrix].sum() > self.graph.size)

    @functools.cached_property
    def is_proved_as_a_matrix(self) -> Flags:
        """By component."""
        is_proved: Flags = self.gets_a_matrix & (self.sets.sizes <= conflicts.MAX_MATRIX_VERTICES)
        return is_proved

    @functools.cached_property
    def suits_sweeps(self) -> bool:
        return suits_sweeps(self.graph)

    @property
    def has_trials(self) -> bool:
        """Whether there is time to compare walkers. If not, the graph's structure chooses."""
        return self.job.may_walk and self.can_afford(_TRIAL_COST)

    @property
    def suits_long_chains(self) -> bool:
        return self.has_trials and self.graph.cost <= kick.MAX_MEAN_DEGREE * self.graph.size

    @property
    def suits_kicks(self) -> bool:
        return self.suits_long_chains and self.graph.size <= _MAX_VERTICES_TO_KICK

    @property
    def is_structured(self) -> bool:
        """Whether it is a small graph on which plain annealing neither leads nor is likely to."""
        if "kick on lists" not in self.parts:
            return False
        leader = self._leaders()[0]
        return leader == "kick on lists" or not (self.suits_sweeps or leader == "anneal")

    @property
    def has_large_component(self) -> bool:
        return bool(self.sets.sizes[self.sets.is_open].max() > stages.MAX_VERTICES_TO_PROVE)

    @property
    def gap(self) -> float:
        """As a share of the weight in the open components."""
        sets = self.sets
        return float((sets.bounds - sets.weights).sum() / max(sets.weights[sets.is_open].sum(), 1))

    @property
    def uses_prices(self) -> bool:
        return self.scheduler.total >= PRICES_FROM and not self.is_mostly_matrices

    @property
    def is_relaxation_gaining(self) -> bool:
        is_asked_for = self.job.limits.gap is not None or not self.job.may_walk
        is_hopeless = self.gap > _WIDEST_GAP_FOR_CYCLES and self._has_few_triangles
        return self.relaxation.is_gaining and (is_asked_for or not is_hopeless)

    def can_afford(self, effort_for_an_entry: float) -> bool:
        return effort_for_an_entry * self.graph.cost < self.job.budget

    def advance(self, round: Round) -> None:
        if (walkers := self._walkers()) and self.cooling.move_on(round):
            on_gpu = [one for one in self.parts_on_gpu if isinstance(one, GpuAnnealing)]
            found = [one for part in [*walkers.values(), *on_gpu] for one in part.end_cycle()]
            self.part("combining").add(found)
            self.follow_parts()
        if self.best.weight < min(round.goal, self.upper_bound):
            super().advance(round)

    def divide(self, names: list[str]) -> dict[str, float]:
        leaders = self._leaders()
        return dict.fromkeys(leaders, 1 / len(leaders))

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self.sets.merge(other := self.graph.flags_of(members), self.best.strategy)
            self.part("combining").add([other])
            self.follow_parts()

    def follow_parts(self) -> None:
        self.best = self.sets.best
        self.incumbent = max(self.incumbent, self.best.weight)
        self.upper_bound = min(self.upper_bound, int(self.sets.bounds.sum()))
        if (card := self.gpu_of_parts()) or self.job.device == "auto":
            self.details = self.details._replace(device=card or "cpu")

    def route(self) -> list[str]:
        matrices = self.parts.get("component matrices")
        return super().route() + (matrices.route() if matrices and matrices.effort else [])

    def tighten_bound(self) -> None:
        """Its bounds are always up to date."""

    def finish(self) -> None:
        self.part("covers")  # even a run that presolve has filled gets its bound
        super().finish()

    def snapshot(self) -> State:
        return self.snapshot_of_turns() | schema.ON_LISTS(
            walkers=self.walkers,
            chosen=self.sets.is_chosen,
            strategy=self.best.strategy,
            bounds=self.sets.bounds,
            cooling=self.cooling.snapshot(),
        )

    @functools.cached_property
    def _has_few_triangles(self) -> bool:
        return has_few_triangles(self.graph.lists)

    def _walkers(self) -> dict[str, Cooled | KicksOnLists]:
        return {
            name: part
            for name, part in self.parts.items()
            if isinstance(part, Cooled | KicksOnLists) and name != "focused kick"
        }

    def _leaders(self) -> list[str]:
        """In a trial all do, and the likeliest comes first."""
        results = {name: one.result for name, one in self._walkers().items()}
        if self.cooling.is_trial or not all(results.values()):
            likeliest = "anneal" if self.suits_sweeps else "chains on lists"
            return sorted(results, key=lambda name: name != likeliest)
        leader = max(results, key=results.__getitem__)
        is_close = results.get("anneal", 0) >= (1 - _CLOSE_RESULT) * results[leader]
        return (
            [leader, "anneal"]
            if leader != "anneal" and self.suits_sweeps and is_close
            else [leader]
        )


def _walker_count(job: Job, graph: Conflicts) -> int:
    if job.must_prove and job.walkers:
        return job.walkers
    count = walkers_for(job, graph)
    return min(count, job.walkers or count)
