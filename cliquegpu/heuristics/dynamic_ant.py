"""Dynamic Ant-Clique by Castillo and Flores: Collaborative DLS whose adds follow pheromone."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel, Leader, Workload
from cliquegpu.heuristics.dls import DlsWalkers, merging_workload
from cliquegpu.heuristics.pheromone import TRAIL_KERNELS, AntAlgorithm, Pheromone
from cliquegpu.heuristics.walkers import Incumbent, Walkers
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.system.errors import (
    check_integer,
)
from cliquegpu_kernels.cuda.heuristics import ants
from cliquegpu_kernels.cuda.programs import variants
from cliquegpu_kernels.layout import PackedGraph

# By whether the walkers have penalties.
_GUIDED = [
    Kernel(
        CpuKernel("heuristics.dynamic_ants", "advance_dynamic_ants"),
        variants("heuristics/dls.cu", (2, 4), penalties=flag, guided=True),
        ants.advance_dynamic_ants,
    )
    for flag in (False, True)
]


@dataclass
class DynamicAntClique(AntAlgorithm):
    name = "dynamic-ant"
    trials: ClassVar = {
        "": {"rho": 0.5, "cycle_steps": 18},
        "with penalties": {"rho": 0.5, "cycle_steps": 18, "penalty_delay": 9},
    }

    alpha: float = 1
    rho: float = 0.99
    tau_min: float = 0.01
    tau_max: float = 6
    penalty_delay: int = 1
    cycle_steps: int = 100
    """The steps of each ant in a cycle. 1000 searches better, but 100 fits the paper's table."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.penalty_delay = check_integer("penalty_delay", self.penalty_delay, 1)
        self.cycle_steps = check_integer("cycle_steps", self.cycle_steps, 1)

    def workload(self, graph: PackedGraph) -> Workload:
        workload = merging_workload(graph, _GUIDED, self.penalty_delay)
        return workload._replace(kernels=workload.kernels + TRAIL_KERNELS)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        return DynamicAnts(backend, graph, seed, self)


class DynamicAnts(DlsWalkers):
    may_run_ahead = False

    def __init__(
        self, backend: Backend, graph: PackedGraph, seed: int, parameters: DynamicAntClique
    ) -> None:
        super().__init__(backend, graph, seed, parameters.penalty_delay, parameters.cycle_steps)
        self.pheromone = Pheromone(backend, (1, graph.vertex_count), parameters)
        self.kernel, self._incumbent = _GUIDED[self._delay > 1], Incumbent()
        self.pheromone.rate_vertices()

    def walk(self, turns: int, steps_left: int, until_cooperation: int) -> None:
        cycles = min(turns, steps_left // self.turn_steps) // self._interval
        further = max(cycles - 1, 0) if until_cooperation == self._interval else 0
        colony = self.pheromone.colony(further, self._incumbent.leader.size)
        self.arguments = self._delay, self.pheromone.appeal, colony
        super().walk(turns, steps_left, until_cooperation)
        further_turns = self.pheromone.catch_up(colony) * self._interval
        self.turns += further_turns
        self.steps += further_turns * self.turn_steps

    def cooperate(self) -> None:
        super().cooperate()
        members = self._incumbent.review(self.backend, self.goal)
        self.pheromone.update(members, max(self._incumbent.leader.size, len(members)))
        self.pheromone.rate_vertices()
        self.backend.forget_best()

    def leader(self) -> Leader:
        self._incumbent.review(self.backend, self.goal)
        return self._incumbent.leader

    def members_of(self, leader: Leader) -> list[int]:
        return self._incumbent.members

    def snapshot(self) -> State:
        return super().snapshot() | schema.DYNAMIC_ANT(
            pheromone=self.pheromone.snapshot(), incumbent=self._incumbent.snapshot()
        )

    def restore(self, state: State) -> None:
        super().restore(state)
        self.pheromone.restore(state["pheromone"])
        self._incumbent.restore(state["incumbent"])

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self.pheromone.reward(members, len(members))
