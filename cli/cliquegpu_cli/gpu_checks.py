"""Checks a GPU against the CPU, and measures both."""

import functools
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from cliquegpu import solve
from cliquegpu.api.algorithms import ALGORITHMS
from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Kernel
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.problem import Problem
from cliquegpu_kernels.cuda.programs import LEADER, Program
from cliquegpu_kernels.layout import PackedGraph

TRIAL_WALKERS = 67  # leaves the last block part empty
TRIAL_ROUNDS = (1, 30, 300, 3000)
RATE_VERTICES = 2000
RATE_SECONDS = 2.0


class Trial(NamedTuple):
    description: str
    heuristic: Heuristic
    is_weighted: bool
    vertices: int = 300

    def __str__(self) -> str:
        return f"{self.description}, {self.vertices:,} {'weighted ' * self.is_weighted}vertices"

    @property
    def graph(self) -> PackedGraph:
        return _trial_graph(self.vertices, self.is_weighted)


def trials() -> list[Trial]:
    """Between them, they launch every variant of every kernel in the table of algorithms."""
    found = []
    for (_, kernels), trial in _trials_by_kernels().items():
        # No size fills its last chunk, so that some lanes have no vertices.
        chunks = [one.chunk_vertices for one in kernels[0].programs if one.in_registers]
        sizes = [*(chunk - 600 for chunk in chunks), chunks[-1] + 1] if chunks else [trial.vertices]
        found += [trial._replace(vertices=size) for size in sizes]
    return sorted(found, key=lambda trial: trial.vertices)


def all_programs() -> list[Program]:
    """Every variant of the CUDA source that a search can need."""
    kernels = [kernel for _, some in _trials_by_kernels() for kernel in some]
    return sorted({LEADER, *(program for kernel in kernels for program in kernel.programs)})


def check_kernels(device: str) -> Iterator[tuple[Trial, str | None]]:
    """Run each trial on the device and on the CPU. Yields it with the first difference, if any."""
    for trial in trials():
        yield trial, _first_difference(device, trial)


def step_rate(device: str) -> tuple[float, int]:
    """Steps a second on a graph like C2000.9, and the default number of walkers that took them."""
    graph = gnp(RATE_VERTICES, 0.9, seed=1).graph
    result = solve(graph, algorithm="dls", device=device, time_limit=RATE_SECONDS, seed=1)
    return result.steps / result.search_seconds, result.walkers


def search_difference(one: Walkers, other: Walkers) -> str | None:
    """Where two batches of walkers first differ, if they do."""
    if place := next(_differences(one.snapshot(), other.snapshot(), ""), None):
        return place.strip()
    first, second = one.backend, other.backend
    walker = (leader := first.leader()).walker
    if leader != second.leader() or first.best_clique(walker) != second.best_clique(walker):
        return "the best walker"
    return None


def _trials_by_kernels() -> dict[tuple[str, tuple[Kernel, ...]], Trial]:
    """A trial with weights replaces the one without, unless that has other kernels."""
    every = (
        Trial(f"{kind.name} {detail}".strip(), kind(**params), is_weighted)
        for kind in ALGORITHMS.values()
        if issubclass(kind, Heuristic) and kind.on_gpu
        for detail, params in kind.trials.items()
        for is_weighted in (False, kind.takes_weights)
    )
    return {(one.description, one.heuristic.workload(one.graph).kernels): one for one in every}


def _differences(one: Any, other: Any, place: str) -> Iterator[str]:
    is_array = isinstance(one, np.ndarray)
    if isinstance(one, dict) or (is_array and one.dtype.names):
        for key in one.dtype.names if is_array else one:
            yield from _differences(one[key], other[key], f"{place} {key}")
    elif is_array and one.shape == other.shape:
        yield from (f"{place} at {index.tolist()}" for index in np.argwhere(one != other)[:1])
    elif is_array or one != other:
        yield place


def _first_difference(device: str, trial: Trial) -> str | None:
    heuristic, graph = trial.heuristic, trial.graph
    with (
        closing(open_backend(device, TRIAL_WALKERS, None, heuristic.workload(graph))) as gpu,
        closing(open_backend("cpu", TRIAL_WALKERS, None, heuristic.workload(graph))) as cpu,
    ):
        both = [heuristic.create_walkers(backend, graph, 1) for backend in (gpu, cpu)]
        for steps in TRIAL_ROUNDS:
            for walkers in both:
                walkers.run_round(steps, walkers.steps + steps * TRIAL_WALKERS)
            if difference := search_difference(*both):
                return difference
    return None


@functools.lru_cache(maxsize=2)
def _trial_graph(vertices: int, is_weighted: bool) -> PackedGraph:
    graph = gnp(vertices, 0.8, seed=vertices, max_weight=2**40 if is_weighted else None).graph
    weights = None if graph.weights is None else graph.weights.astype(np.int64)
    return Problem(storage_of(graph), weights).pack()
