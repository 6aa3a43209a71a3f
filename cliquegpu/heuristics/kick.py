"""The strategy for graphs with few non-edges, such as the MANN family. CPU only."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import (
    blank_batch,
    missed_by,
    new_batch,
    place_clique,
    random_states,
    set_row,
)
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels import layout
from cliquegpu_kernels.cpu.heuristics.kick_layout import MEMBER, Annealing
from cliquegpu_kernels.layout import Array, Batch, PackedGraph

# At its hottest, a walker accepts the loss of a typical vertex with a chance of 2 ** -this.
HALVINGS = 8
COOLING, WEIGHTED_COOLING = 2.0, 10.0
MAX_MEAN_DEGREE = 24  # of the conflicts; with more, packed bits are faster than kicks
_MAX_VERTICES_TO_SORT_EXACTLY = 30_000  # for a greedy set; fewer digits save most of the time

_KERNEL = Kernel(CpuKernel("heuristics.kick", "advance_kick"))
_choose_greedily = CpuKernel("presolve.complement", "choose_greedily")


class Kick(Heuristic):
    name = "kick"
    on_gpu = False

    def step_cost(self, graph: PackedGraph) -> int:
        return 20 + 20 * int(graph.non_neighbour_counts.sum()) // graph.vertex_count

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        backend.load(graph, new_batch(graph, backend.walkers, seed, counts_misses=False))
        misses = np.zeros((backend.walkers, graph.vertex_count), np.int32)
        return KickWalkers(
            backend, graph, Lists(*bitmatrix.to_lists(graph.non_neighbours[:-2])), misses
        )


def greedy_set(lists: Lists, weights: Array, first: Sequence[int] = ()) -> bitmatrix.Flags:
    """It takes as many of the vertices `first` as fit, before any other."""
    is_member: bitmatrix.Flags = _greedy_misses(lists, weights, first) == MEMBER
    return is_member


def _greedy_misses(lists: Lists, weights: Array, first: Sequence[int]) -> NDArray[np.int32]:
    is_huge = len(weights) > _MAX_VERTICES_TO_SORT_EXACTLY
    priorities = np.divide(weights, lists.degrees + 1, dtype=np.float32 if is_huge else None)
    priorities[[*first]] = np.inf
    if is_huge:
        priorities = (priorities.view(np.int32) >> 16).astype(np.int16)
    order = (-priorities).argsort(kind="stable")
    misses = np.zeros(len(weights), np.int32)
    _choose_greedily(*lists, order if weights.all() else order[weights[order] > 0], misses)
    return misses


def kick_on_lists(job: Job, count: int) -> "KickWalkers":
    """Seek an independent set of a graph that is too large for a matrix, from a greedy one."""
    lists, weights = job.problem.lists, job.problem.vertex_weights
    misses = _greedy_misses(lists, weights, job.initial)
    members, tiles = misses == MEMBER, layout.tiles_for(len(weights))
    batch = blank_batch(count, tiles, layout.MISSES, 0)
    set_row(batch, layout.MEMBERS, members)
    batch.counters["members"], batch.counters["weight"] = members.sum(), weights[members].sum()
    batch.counters["random"] = random_states(job.seed, count)
    no_rows = PackedGraph(np.zeros((len(weights) + 2, 0), np.uint64), weights, lists.degrees)
    backend = CpuBackend(count, job.threads)
    backend.load(no_rows, batch)
    walkers = KickWalkers(backend, no_rows, lists, np.tile(misses, (count, 1)))
    walkers.resources.callback(backend.close)
    walkers.strategy, walkers.step_cost = Kick.name, Kick().step_cost(no_rows)
    if job.saved:
        walkers.restore(job.saved)
    return walkers


class KickWalkers(Walkers):
    def __init__(
        self, backend: Backend, graph: PackedGraph, non_neighbours: Lists, misses: NDArray[np.int32]
    ) -> None:
        """Only the weights of `graph` are read."""
        hottest = float(np.median(graph.weights)) / HALVINGS
        cooling = WEIGHTED_COOLING if graph.is_weighted else COOLING
        self.annealing = Annealing(*non_neighbours, misses, hottest, cooling)
        super().__init__(backend, _KERNEL, self.annealing)

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        place_clique(batch, graph, members, counts_misses=False)
        self.annealing.misses[:] = missed_by(graph, members)
        self.annealing.misses[:, members] = MEMBER

    def current_sets(self) -> bitmatrix.Flags:
        """[walker, n]"""
        is_member: bitmatrix.Flags = self.annealing.misses == MEMBER
        return is_member

    def snapshot(self) -> State:
        return super().snapshot() | schema.KICK.of(self.annealing)

    def restore(self, state: State) -> None:
        super().restore(state)
        self.annealing.misses[: len(state["misses"])] = state["misses"]


class KicksOnLists(Search):
    """Walkers that cool by themselves. Their sets are merged into the best after each turn."""

    name = Kick.name

    def __init__(self, sets: ComponentSets, job: Job, count: int) -> None:
        super().__init__()
        self._sets = sets
        self._walkers = self.own(kick_on_lists(job, job.saved["walkers"] if job.saved else count))
        self.turn_steps = self._walkers.turn_steps

    @property
    def result(self) -> int:
        return self._walkers.leader().weight if self._walkers.steps else 0

    def advance(self, round: Round) -> None:
        walkers = self._walkers
        steps_before, cost = walkers.steps, walkers.step_cost
        walkers.take_turns(-(-round.effort // (cost * walkers.turn_steps)), round.steps_left)
        self.steps += (steps := walkers.steps - steps_before)
        self.effort += steps * cost
        if steps * cost >= round.effort:
            self.finish()
            for other in walkers.current_sets():
                self._sets.merge_walker(other, self.name)

    def end_cycle(self) -> list[bitmatrix.Flags]:
        return [self._best_set()] if self.result else []

    def finish(self) -> None:
        if self.result > self._sets.best.weight:
            self._sets.merge_walker(self._best_set(), self.name)

    def snapshot(self) -> State | None:
        return self._walkers.snapshot()

    def _best_set(self) -> bitmatrix.Flags:
        return self._sets.graph.flags_of(self._walkers.members_of(self._walkers.leader()))
