"""Bounds by cliques of the conflicts, of each of which an answer has one vertex at most.

On a matrix, those are the classes of a greedy colouring.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.presolve.component_sets import MOST_ENTRIES_TO_MERGE, ComponentSets
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array, PackedGraph

_colour = CpuKernel("exact.colouring", "colouring_bound")
MOST_ENTRIES_TO_COVER = 5_000_000  # a cover of so many takes well under a second
MOST_ENTRIES_FOR_A_FLOW = 500_000  # presolve has bounded the whole graph, so a flow adds little
_LAST_STAGES = 2  # that it takes when a run ends before it; more would end the run late


class Covers(Search):
    """For the components of a graph on lists: a cover by cliques, and then a flow."""

    is_finished = False

    def __init__(self, sets: ComponentSets, saved: State | None) -> None:
        super().__init__()
        self._sets, self._stages = sets, self._lower_bounds()
        self.is_finished = bool(saved and saved["is_finished"])
        self._shares: Callable[[], Array] | None = None

    @property
    def is_quick(self) -> bool:
        return self._sets.graph.cost < MOST_ENTRIES_TO_COVER

    def snapshot(self) -> State:
        return schema.COVERS.of(self)

    def advance(self, round: Round) -> None:
        effort = next(self._stages, None)
        self.is_finished = effort is None
        self.effort += effort or round.effort

    def finish(self) -> None:
        """A cover that is only begun gives a bound too."""
        has_time = self._sets.graph.cost < MOST_ENTRIES_TO_MERGE
        for _ in range(_LAST_STAGES * (has_time and not self.is_finished)):
            next(self._stages, None)
        self._take_cover()

    def _take_cover(self) -> None:
        if shares := self._shares:
            np.minimum(
                self._sets.bounds, self._sets.components.sums(shares()), out=self._sets.bounds
            )
        self._shares = None

    def _lower_bounds(self) -> Iterator[int]:
        sets, graph = self._sets, self._sets.graph
        if not self.is_quick and not graph.is_uniform:  # it may never end
            for self._shares in graph.partition_in_stages():
                yield costs.STAGE_EFFORT
            self._take_cover()
        for self._shares in graph.cover_in_stages():
            yield costs.STAGE_EFFORT
        self._take_cover()
        halves = sets.components.sums(graph.weights) // 2
        if graph.cost <= MOST_ENTRIES_FOR_A_FLOW and (sets.bounds > halves).any():
            is_taken = yield from take_by_flow(new_flow(graph))
            is_halved = sets.components.sums(is_taken) == 0
            np.minimum(sets.bounds, halves, out=sets.bounds, where=is_halved)


def colouring_bound(
    graph: PackedGraph, vertices: Bits | None = None, limit: int = INT64_MAX
) -> int:
    """Colour the graph, or a set of its vertices. A result above `limit` is no bound."""
    return int(_colour(graph, graph.non_neighbours[-1] if vertices is None else vertices, limit))
