"""`anneal`: one cooled search on lists, on its own."""

from dataclasses import dataclass

from cliquegpu.backends import lists, wants_gpu
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.faster_lists import FasterLists
from cliquegpu.backends.lists import GpuLists, ListBackend
from cliquegpu.bounds.covers import MOST_ENTRIES_TO_COVER
from cliquegpu.heuristics.cooled import Cooled
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.heuristics.sweeps import Sweeps, gpu_workload
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search

_REPEATING_WALKERS = 2  # under a step limit; one long walk beats many short ones


@dataclass
class Anneal(Algorithm):
    name = "anneal"
    takes_lists = True

    def start(self, job: Job) -> Search:
        graph = Conflicts.of(job.problem)
        if not graph.weights.any():  # the empty set is as good as any
            return Search(0, Details(walkers=job.walkers or 1))
        walkers = job.saved["walkers"] if job.saved else job.walkers or walkers_for(job, graph)
        search = CooledAlone(job, graph, Sweeps, walkers, gpu_for_sweeps(job, graph, walkers))
        if graph.cost < MOST_ENTRIES_TO_COVER:
            search.upper_bound = int(graph.cover_shares().sum())
        return search


def walkers_for(job: Job, graph: Conflicts) -> int:
    """Threads share one walker on a large graph. Their number must not show in a repeating run."""
    if graph.size >= lists.VERTICES_TO_SHARE:
        return 1
    return _REPEATING_WALKERS if job.must_repeat else job.threads


def gpu_for_sweeps(job: Job, graph: Conflicts, walkers: int) -> ListBackend | None:
    """A GPU that was named, or else one that takes over if it proves faster than the cores."""
    if not wants_gpu(job.device):
        return None
    workload, may_pause = gpu_workload(graph.lists), not job.must_repeat
    if names_gpu(job.device):
        return GpuLists(job.device, workload, walkers, may_pause)
    return FasterLists(job.threads, workload, may_pause)


class CooledAlone(Search):
    stage = "walkers"

    def __init__(
        self,
        job: Job,
        graph: Conflicts,
        kind: type[Cooled],
        walkers: int,
        card: ListBackend | None = None,
    ) -> None:
        saved = job.saved
        super().__init__(int(graph.weights.sum()), Details(card.device if card else "cpu", walkers))
        first = saved["chosen"].copy() if saved else greedy_set(*graph, job.initial)
        self._sets = ComponentSets(graph, first, kind.name, Components.as_one(graph.size))
        self._cooling = Cooling(job, graph.cost, saved and saved["cooling"])
        self._part = self.own(
            kind(self._sets, job, self._cooling, walkers, saved and saved["cooled"], card)
        )
        self.steps, self.best = saved["steps"] if saved else 0, self._sets.best

    def advance(self, round: Round) -> None:
        if self._cooling.move_on(round):
            self._part.end_cycle()
        effort = min(self._part.round_effort(), round.effort)
        self.run_part(self._part, round._replace(effort=effort))
        self.best = self._sets.best
        self.details = self.details._replace(device=self._part.details.device)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self._sets.merge(self._sets.graph.flags_of(members), self.best.strategy)
            self.best = self._sets.best

    def finish(self) -> None:
        self._part.finish()
        self.best = self._sets.best

    def snapshot(self) -> State:
        return schema.ANNEAL(
            walkers=self.details.walkers,
            steps=self.steps,
            chosen=self._sets.is_chosen,
            cooling=self._cooling.snapshot(),
            cooled=self._part.snapshot(),
        )
