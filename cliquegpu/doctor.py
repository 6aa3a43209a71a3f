"""Checks a GPU against the CPU, and measures both."""

import functools
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.backends.state import new_batch, pack_graph
from cliquegpu.errors import INT64_MAX
from cliquegpu.generators import gnp
from cliquegpu.graph import Graph
from cliquegpu.solve import solve
from cliquegpu_kernels.cuda.programs import DLS, Program

TRIAL_WALKERS = 67  # leaves the last block part empty
TRIAL_ROUNDS = (1, 30, 300, 3000)
RATE_VERTICES = 2000
RATE_SECONDS = 2.0


class Check(NamedTuple):
    kernel: str
    difference: str | None


def check_kernels(device: str) -> Iterator[Check]:
    """Run each variant of each kernel on the device and on the CPU, from the same state."""
    for program in DLS:
        vertices = trial_size(program)
        yield Check(_describe(program, vertices), _first_difference(device, program, vertices))


def trial_size(program: Program) -> int:
    """A graph size that takes this variant, and leaves some lanes without vertices."""
    if program.in_registers:
        return program.chunk_vertices - 600
    return max(other.chunk_vertices for other in DLS if other.in_registers) + 1


def step_rate(device: str) -> tuple[float, int]:
    """Steps a second on a graph like C2000.9, and the default number of walkers that took them."""
    graph = gnp(RATE_VERTICES, 0.9, seed=1).graph
    result = solve(graph, algorithm="dls", device=device, time_limit=RATE_SECONDS, seed=1)
    return result.steps / result.search_seconds, result.walkers


def state_difference(one: Backend, other: Backend) -> str | None:
    """Where the walkers of two back ends first differ, if they do."""
    first, second = one.state(), other.state()
    for name in first.counters.dtype.names or ():
        if len(walkers := np.flatnonzero(first.counters[name] != second.counters[name])):
            return f"counter {name!r} of walker {walkers[0]}"
    if len(places := np.argwhere(first.bits != second.bits)):
        return "walker {}, tile {}, row {}".format(*places[0])
    leader = one.leader()
    if leader != other.leader() or one.best_clique(leader[0]) != other.best_clique(leader[0]):
        return "the best walker"
    return None


def _describe(program: Program, vertices: int) -> str:
    place = "registers" if program.in_registers else "memory"
    return f"{'cdls' if program.penalties else 'dls'} on {vertices:,} vertices, in {place}"


def _first_difference(device: str, program: Program, vertices: int) -> str | None:
    graph = _trial_graph(vertices)
    weights = np.random.default_rng(1).integers(2**40, size=vertices) if program.penalties else None
    packed = pack_graph(graph, weights, complement=False)
    workload = Workload(vertices, program.penalties)
    with (
        closing(open_backend(device, TRIAL_WALKERS, None, workload)) as gpu,
        closing(open_backend("cpu", TRIAL_WALKERS, None, workload)) as cpu,
    ):
        for backend in (gpu, cpu):
            backend.load(packed, new_batch(packed, TRIAL_WALKERS, 1, penalties=program.penalties))
        for steps in TRIAL_ROUNDS:
            for backend in (gpu, cpu):
                backend.merge_penalties()
                backend.advance_dls(TRIAL_WALKERS, steps, INT64_MAX, 9 if program.penalties else 1)
            if difference := state_difference(gpu, cpu):
                return difference
    return None


@functools.lru_cache(maxsize=1)
def _trial_graph(vertices: int) -> Graph:
    return gnp(vertices, 0.8, seed=vertices).graph
