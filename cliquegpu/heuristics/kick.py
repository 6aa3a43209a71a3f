"""The strategy for graphs with few non-edges, such as the MANN family. CPU only."""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import State
from cliquegpu_kernels.cpu.heuristics.kick import Annealing
from cliquegpu_kernels.layout import PackedGraph

# At its hottest, a walker accepts the loss of a typical vertex with a chance of 2 ** -this.
HALVINGS = 8
COOLING, WEIGHTED_COOLING = 2.0, 10.0


class Kick:
    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, family="kick")

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        backend.load(graph, new_batch(graph, backend.walkers, seed, counts_misses=False))
        misses = np.zeros((backend.walkers, graph.vertex_count), np.int32)
        return KickSchedule(
            backend, graph, Lists(*bitmatrix.to_lists(graph.non_neighbours[:-2])), misses
        )


class KickSchedule(Schedule):
    def __init__(
        self, backend: Backend, graph: PackedGraph, non_neighbours: Lists, misses: NDArray[np.int32]
    ) -> None:
        """Of the `graph`, only the weights are read."""
        super().__init__(backend)
        hottest = float(np.median(graph.weights)) / HALVINGS
        cooling = WEIGHTED_COOLING if graph.is_weighted else COOLING
        self.annealing = Annealing(*non_neighbours, misses, hottest, cooling)

    def advance(self, turns: int, steps_left: int) -> None:
        walkers, steps = self.take_turns(turns, steps_left)
        cast(CpuBackend, self.backend).advance_kick(walkers, steps, self.goal, self.annealing)

    def snapshot(self) -> State:
        return super().snapshot() | {"misses": self.annealing.misses}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.annealing.misses[...] = state["misses"]
