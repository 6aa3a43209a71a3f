"""Dynamic Ant-Clique by Castillo and Flores: Collaborative DLS whose adds follow pheromone."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.protocol import Backend, Leader, Workload
from cliquegpu.heuristics.ant import DEFAULT_ANTS
from cliquegpu.heuristics.dls import DlsSchedule
from cliquegpu.heuristics.pheromone import Pheromone, TrailParameters
from cliquegpu.heuristics.walkers import Incumbent, Schedule
from cliquegpu.run.job import Job, Outcome, State, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import check_integer
from cliquegpu_kernels.layout import PackedGraph


@dataclass
class DynamicAntClique(TrailParameters):
    name: ClassVar[str] = "dynamic-ant"
    traits: ClassVar[Traits] = Traits(takes_weights=False)

    alpha: float = 1
    rho: float = 0.99
    tau_min: float = 0.01
    tau_max: float = 6
    penalty_delay: int = 1
    cycle_steps: int = 100
    """Of each ant."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.penalty_delay = check_integer("penalty_delay", self.penalty_delay, 1)
        self.cycle_steps = check_integer("cycle_steps", self.cycle_steps, 1)

    def run(self, job: Job) -> Outcome:
        return run_walkers(self, job._replace(walkers=job.walkers or DEFAULT_ANTS))

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, self.penalty_delay > 1, family="guided", trail_rows=1)

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        return DynamicAntSchedule(backend, graph, seed, self)


class DynamicAntSchedule(DlsSchedule):
    def __init__(
        self, backend: Backend, graph: PackedGraph, seed: int, parameters: DynamicAntClique
    ) -> None:
        super().__init__(backend, graph, seed, parameters.penalty_delay, parameters.cycle_steps)
        self.pheromone, self._incumbent = Pheromone(backend, 1, parameters), Incumbent()
        self._rate_vertices()

    def cooperate(self) -> None:
        super().cooperate()
        members = self._incumbent.review(self.backend, self.goal)
        self.pheromone.update(members, max(self._incumbent.leader.size, len(members)))
        self._rate_vertices()
        self.backend.forget_best()

    def leader(self) -> Leader:
        self._incumbent.review(self.backend, self.goal)
        return self._incumbent.leader

    def best_clique(self) -> list[int]:
        return self._incumbent.members

    def snapshot(self) -> State:
        colony = {"pheromone": self.pheromone.snapshot(), "incumbent": self._incumbent.snapshot()}
        return super().snapshot() | colony

    def restore(self, state: State) -> None:
        super().restore(state)
        self.pheromone.restore(state["pheromone"])
        self._incumbent.restore(state["incumbent"])

    def hear_of(self, clique: list[int]) -> None:
        self.pheromone.reward(clique, len(clique))

    def _rate_vertices(self) -> None:
        self.pheromone.colony.rate_vertices(self.pheromone.floor, self.pheromone.ceiling)
