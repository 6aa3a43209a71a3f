"""Checks a GPU against the CPU."""

import functools
from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from cliquegpu.api.algorithms import ALGORITHMS
from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Kernel, Workload
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import Graph, storage_of
from cliquegpu.heuristics import sweeps
from cliquegpu.heuristics.anneal import Anneal
from cliquegpu.heuristics.edge_tabu import EdgeTabu
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.two_stage import TwoStageTabu
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from cliquegpu_cli.step_rates import sparse_graph
from cliquegpu_kernels.cuda.programs import LEADER, Program
from cliquegpu_kernels.layout import PackedGraph, TabuSettings

TRIAL_WALKERS = 67  # leaves the last block part empty
TRIAL_ROUNDS = (1, 30, 300, 3000)
# On the larger graph, hundreds of blocks wait for each other. Only a real card's weak ordering of
# memory can show a fault in that.
ANNEAL_VERTICES = (3000, 1_000_000)
_EDGE_VERTICES = 150
_BLOCK_VERTICES = 6200  # more than any one warp serves


class Trial(NamedTuple):
    description: str
    heuristic: Heuristic | None
    """None stands for `anneal`, on lists."""
    is_weighted: bool
    vertices: int = 300
    least_capacity: int = 0
    """A small graph then stands in for one of so many vertices."""

    def __str__(self) -> str:
        text = f"{self.description}, {self.vertices:,} {'weighted ' * self.is_weighted}vertices"
        return text + f", as for {self.least_capacity:,}" * bool(self.least_capacity)

    @property
    def graph(self) -> PackedGraph:
        if isinstance(self.heuristic, EdgeTabu):  # it brings its own
            return self.heuristic.problem.pack()
        return _trial_graph(self.vertices, self.is_weighted)

    @property
    def workload(self) -> Workload:
        if not self.heuristic:
            return Workload(0, (sweeps.KERNEL,))
        return self.heuristic.workload(self.graph)._replace(least_capacity=self.least_capacity)


def trials() -> list[Trial]:
    """Between them, they launch every variant of every kernel."""
    found = [
        Trial(Anneal.name, None, is_weighted, vertices)
        for vertices in ANNEAL_VERTICES
        for is_weighted in (False, True)
    ]
    for (_, kernels), trial in _trials_by_kernels().items():
        for program in kernels[0].programs:
            if program.spills:
                found.append(trial._replace(least_capacity=program.most_vertices))
            elif program.whole_block:
                found.append(trial._replace(vertices=_BLOCK_VERTICES))
            elif program.slice_words:  # some lanes have no vertices
                found.append(trial._replace(vertices=program.most_vertices - 600))
            else:
                found.append(trial)
    return sorted(found, key=lambda trial: (trial.vertices, trial.is_weighted))


def all_programs() -> list[Program]:
    """Every variant of the CUDA source that a search can need."""
    kernels = [sweeps.KERNEL, *(kernel for _, some in _trials_by_kernels() for kernel in some)]
    return sorted({LEADER, *(program for kernel in kernels for program in kernel.programs)})


def check_kernels(device: str) -> Iterator[tuple[Trial, str | None]]:
    """Run each trial on the device and on the CPU. Yields it with the first difference, if any."""
    for trial in trials():
        yield trial, first_difference(device, trial)


def first_difference(device: str, trial: Trial) -> str | None:
    if not (heuristic := trial.heuristic):
        return _difference_on_lists(device, trial)
    with (
        closing(open_backend(device, TRIAL_WALKERS, None, trial.workload)) as gpu,
        closing(open_backend("cpu", TRIAL_WALKERS, None, trial.workload)) as cpu,
    ):
        both = [heuristic.create_walkers(backend, trial.graph, 1) for backend in (gpu, cpu)]
        for steps in TRIAL_ROUNDS:
            for walkers in both:
                walkers.run_round(steps, walkers.steps + steps * TRIAL_WALKERS)
            if difference := search_difference(*both):
                return difference
    return None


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
    two_stage = Trial(TwoStageTabu.name, TwoStageTabu(TabuSettings(6, 5, 600)), False)
    on_edges = (
        Trial(
            f"{EdgeTabu.name} of {bits} bits",
            EdgeTabu(_edge_problem(bits), is_narrow=bits == 8),
            False,
            _EDGE_VERTICES,
        )
        for bits in (8, 40)
    )
    return {(one.description, one.workload.kernels): one for one in (*every, two_stage, *on_edges)}


def _edge_problem(bits: int) -> Problem:
    edges = choose_edge_weights(gnp(_EDGE_VERTICES, 0.8, seed=1).graph, "mod200")
    assert edges
    return Problem(edges.lists, edge_weights=(edges.values - 50) << (bits - 8))


def _differences(one: Any, other: Any, place: str) -> Iterator[str]:
    is_array = isinstance(one, np.ndarray)
    if isinstance(one, dict) or (is_array and one.dtype.names):
        for key in one.dtype.names if is_array else one:
            yield from _differences(one[key], other[key], f"{place} {key}")
    elif is_array and one.shape == other.shape:
        yield from (f"{place} at {index.tolist()}" for index in np.argwhere(one != other)[:1])
    elif is_array or one != other:
        yield place


def _difference_on_lists(device: str, trial: Trial) -> str | None:
    graph = sparse_graph(trial.vertices, trial.is_weighted)
    steps = sum(TRIAL_ROUNDS) * -(-trial.vertices // ANNEAL_VERTICES[0])  # as many sweeps on each
    problem, outcomes = _problem_of(graph)._replace(complement=True), []
    for job in (Job(problem, Limits(steps=steps), 1, one) for one in (device, "cpu")):
        with closing(Anneal().start(job)) as search:
            while search.steps < steps:
                search.advance(Round(steps_left=steps - search.steps))
            search.finish()
            outcomes.append(search.snapshot())
    place = next(_differences(outcomes[0], outcomes[1], ""), None)
    return place and place.strip()


@functools.lru_cache(maxsize=2)
def _trial_graph(vertices: int, is_weighted: bool) -> PackedGraph:
    graph = gnp(vertices, 0.8, seed=vertices, max_weight=2**40 if is_weighted else None).graph
    return _problem_of(graph).pack()


def _problem_of(graph: Graph) -> Problem:
    weights = None if graph.weights is None else graph.weights.astype(np.int64)
    return Problem(storage_of(graph), weights)
