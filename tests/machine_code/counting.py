"""What a step of each kernel costs, by executing it."""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import storage_of
from cliquegpu.graph.packed import pack_graph
from cliquegpu.heuristics.anneal import gpu_for_sweeps
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.heuristics.sweeps import Sweeps
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.search import Round
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_cli.step_rates import sparse_graph
from cliquegpu_kernels.cpu.heuristics.cooling_layout import BEST_WEIGHT
from cliquegpu_kernels.layout import TabuSettings
from machine_code.kernel import Counts
from machine_code.memory import SECTOR_BYTES

STRATEGIES = {
    "two-stage tabu": TwoStageTabu(TabuSettings(6, 5, 10**7)),
    "tabu": Tabu(),
    "weighted tabu": Tabu(),
    "dls": Dls(),
    "penalised dls": Dls(3),
}
WARM_STEPS = 3000  # on the CPU, so that the steps that count are typical ones


class StepCost(NamedTuple):
    instructions: float
    row_bytes: float
    """Of the graph."""
    other_bytes: float


def dense_graph(vertices, weighted=False):
    """Like C2000.9, but quicker to make: a random choice for each sum of two vertices."""
    is_missing = np.random.default_rng(vertices).random(2 * vertices - 1) < 0.1
    is_missing = np.lib.stride_tricks.sliding_window_view(is_missing, vertices)
    rows = bitmatrix.empty(vertices)
    rows.view(np.uint8)[:, : -(-vertices // 8)] = np.packbits(is_missing, 1, "little")
    bitmatrix.flip_diagonal(rows, np.flatnonzero(is_missing.diagonal()))
    return pack_graph(rows, np.arange(1, vertices + 1) % 200 + 1 if weighted else None, True)


def step_cost(executor, strategy, graph, steps):
    """Without loading and saving the walker, which a launch does once for thousands of steps."""
    heuristic = STRATEGIES[strategy]
    with closing(GpuBackend([0], 1, heuristic.workload(graph))) as card:
        both = [heuristic.create_walkers(one, graph, 1) for one in (card, CpuBackend(1, 1))]
        both[1].run_round(WARM_STEPS, 2**62)
        both[0].restore(both[1].snapshot())
        totals = []
        for turns in (1, 1 + steps):
            counts = executor.counts = Counts()
            for walkers in both:
                walkers.run_round(turns, 2**62)
            rows = counts.bytes[0]
            totals.append(np.array([counts.instructions, rows, counts.bytes.total() - rows]))
        assert search_difference(*both) is None
    return StepCost(*((totals[1] - totals[0]) / steps).tolist())


class SweepCost(NamedTuple):
    steps: int
    instructions: int
    bytes: int
    needed_bytes: int
    """All gains, and for each move: its list, their gains and, if it enters, their flags."""
    list_bytes: int
    list_sector_bytes: int
    least_sector_bytes: int
    """If each list were read whole, by one instruction of its own."""


def sweep_cost(executor, vertices, is_weighted):
    """Of one hot sweep of `anneal`, phase by phase so that every move shows."""
    source = sparse_graph(vertices, is_weighted)
    graph = Conflicts(storage_of(source), source.weights if is_weighted else np.ones(vertices, int))
    job = Job(graph.as_problem(False), Limits(steps=1), 1, "cuda")
    sets = ComponentSets(graph, greedy_set(*graph), None)
    executor.concurrent_blocks = 1  # or blocks that wait would count as work
    with closing(Sweeps(sets, job, None, 1, None, gpu_for_sweeps(job, graph, 1))) as search:
        while not search._walkers:
            search.advance(Round())
        walker, counts = search._walkers[0], Counts()
        executor.counts, gain_bytes = counts, walker.gains.itemsize
        needed, sectors, flags = walker.gains.nbytes, 0, walker.is_member
        walker.tally[BEST_WEIGHT] = 2**62  # or each of these short launches would copy the set
        for _ in walker.phases[1:]:
            search.walk(Round(effort=1))
            before, flags = flags, search.backend.flags_of([walker], 0, "is_member")
            moved = np.flatnonzero(before != flags)
            first, end = walker.starts[moved], walker.starts[moved + 1]
            needed += ((end - first) * (4 + gain_bytes + flags[moved])).sum()
            needed += len(moved) * (16 + gain_bytes + 1 + 4 * is_weighted)
            sectors += (-(-end // 8) - first // 8).sum()
    totals = search.steps, counts.instructions, counts.bytes.total(), needed
    return SweepCost(*totals, counts.bytes[1], counts.sector_bytes[1], SECTOR_BYTES * sectors)
