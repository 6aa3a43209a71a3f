"""Checks a GPU against the CPU, and measures both."""

import functools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from cliquegpu.api.solve import solve
from cliquegpu.backends import open_backend
from cliquegpu.backends.batch import pack_graph
from cliquegpu.backends.protocol import Backend
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import Graph
from cliquegpu.heuristics.ant import AntClique, AntSchedule
from cliquegpu.heuristics.cdls import CollaborativeDls
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.dynamic_ant import DynamicAntClique, DynamicAntSchedule
from cliquegpu.heuristics.lbs import Lbs
from cliquegpu.heuristics.tabu import FixedSizeTabu, Tabu, WeightedTabu
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cuda.programs import WALKERS

TRIAL_WALKERS = 67  # leaves the last block part empty
TRIAL_ROUNDS = (1, 30, 300, 3000)
RATE_VERTICES = 2000
RATE_SECONDS = 2.0
_STEPS_IN_A_CYCLE = 40  # of an ant, roughly


_OnGpu: TypeAlias = Dls | AntClique | DynamicAntClique | Lbs | FixedSizeTabu


class Trial(NamedTuple):
    algorithm: _OnGpu
    vertices: int

    def __str__(self) -> str:
        algorithm = self.algorithm
        detail = " with penalties" * (getattr(algorithm, "penalty_delay", 1) > 1)
        detail += (
            f" with trails on {algorithm.pheromone}" if isinstance(algorithm, AntClique) else ""
        )
        return f"{algorithm.name}{detail}, {self.vertices:,} vertices"


def trials() -> list[Trial]:
    """Between them, they launch every variant of every kernel."""
    interval = max(TRIAL_ROUNDS) // 5
    found = [Trial(AntClique(rho=0.1, pheromone=place), 300) for place in ("edges", "vertices")]
    algorithms: list[_OnGpu] = [
        Dls(),
        CollaborativeDls(penalty_delay=9, merge_interval=interval),
        DynamicAntClique(rho=0.5, cycle_steps=interval),
        DynamicAntClique(rho=0.5, cycle_steps=interval, penalty_delay=9),
        Lbs(),
        *(Tabu(depth=interval).for_weights(is_weighted) for is_weighted in (False, True)),
    ]
    for algorithm in algorithms:
        workload = algorithm.workload(0)
        *in_registers, _ = WALKERS[workload.family, workload.penalties]
        # No size fills its last chunk, so that some lanes have no vertices.
        sizes = [program.chunk_vertices - 600 for program in in_registers]
        found += [Trial(algorithm, size) for size in (*sizes, in_registers[-1].chunk_vertices + 1)]
    return sorted(found, key=lambda trial: trial.vertices)


def check_kernels(device: str) -> Iterator[tuple[Trial, str | None]]:
    """Run each trial on the device and on the CPU. Yields it with the first difference, if any."""
    for trial in trials():
        yield trial, _first_difference(device, trial)


def step_rate(device: str) -> tuple[float, int]:
    """Steps a second on a graph like C2000.9, and the default number of walkers that took them."""
    graph = gnp(RATE_VERTICES, 0.9, seed=1).graph
    result = solve(graph, algorithm="dls", device=device, time_limit=RATE_SECONDS, seed=1)
    return result.steps / result.search_seconds, result.walkers


def state_difference(one: Backend, other: Backend) -> str | None:
    """Where the walkers of two back ends first differ, if they do."""
    first, second = one.state(), other.state()
    for name in first.counters.dtype.names or ():
        if len(walkers := np.nonzero(first.counters[name] != second.counters[name])[0]):
            return f"counter {name!r} of walker {walkers[0]}"
    if len(places := np.argwhere(first.bits != second.bits)):
        return "walker {}, tile {}, row {}".format(*places[0])
    leader = one.leader()
    if leader != other.leader() or one.best_clique(leader[0]) != other.best_clique(leader[0]):
        return "the best walker"
    return None


def search_difference(one: Schedule, other: Schedule) -> str | None:
    """The same for two searches, with their pheromone."""
    colonies = [
        schedule.pheromone.colony.download()
        for schedule in (one, other)
        if isinstance(schedule, AntSchedule | DynamicAntSchedule)
    ]
    if colonies and not all(map(np.array_equal, *colonies)):
        return "the pheromone"
    if one.steps != other.steps:
        return "the count of steps"
    return state_difference(one.backend, other.backend)


def _first_difference(device: str, trial: Trial) -> str | None:
    algorithm, vertices = trial
    is_weighted = isinstance(algorithm, CollaborativeDls | Lbs | WeightedTabu)
    weights = np.random.default_rng(1).integers(2**40, size=vertices) if is_weighted else None
    packed = pack_graph(_trial_graph(vertices), weights, complement=False)
    with (
        open_backend(device, TRIAL_WALKERS, None, algorithm.workload(vertices)) as gpu,
        open_backend("cpu", TRIAL_WALKERS, None, algorithm.workload(vertices)) as cpu,
    ):
        both = [algorithm.start(backend, packed, 1) for backend in (gpu, cpu)]
        for steps in TRIAL_ROUNDS:
            turns = -(-steps // _STEPS_IN_A_CYCLE) if isinstance(algorithm, AntClique) else steps
            for schedule in both:
                schedule.run_round(turns, INT64_MAX)
            if difference := search_difference(*both):
                return difference
    return None


@functools.lru_cache(maxsize=1)
def _trial_graph(vertices: int) -> Graph:
    return gnp(vertices, 0.8, seed=vertices).graph
