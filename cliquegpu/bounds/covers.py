"""Bounds for the components of a graph on lists, by a cover of cliques and by a flow."""

from collections.abc import Callable, Iterator

import numpy as np

from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.run import policy
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.layout import Array


class Covers(Search):
    def __init__(self, sets: ComponentSets, is_finished: bool) -> None:
        super().__init__()
        self._sets, self._stages, self.is_finished = sets, self._lower_bounds(), is_finished
        self._shares: Callable[[], Array] | None = None

    def advance(self, round: Round) -> None:
        effort = next(self._stages, None)
        self.is_finished = effort is None
        self.effort += effort or round.effort

    def finish(self) -> None:
        """A cover that is only begun gives a bound too."""
        is_quick = self._sets.graph.cost < policy.LARGEST_MERGE
        for _ in range(policy.LAST_COVER_STAGES * (is_quick and not self.is_finished)):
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
        if graph.cost >= policy.LARGEST_TO_COVER and not graph.is_uniform:  # it may never end
            for self._shares in graph.partition_in_stages():
                yield policy.STAGE_EFFORT
            self._take_cover()
        for self._shares in graph.cover_in_stages():
            yield policy.STAGE_EFFORT
        self._take_cover()
        halves = sets.components.sums(graph.weights) // 2
        if graph.cost <= policy.LARGEST_SECOND_FLOW and (sets.bounds > halves).any():
            is_taken = yield from take_by_flow(new_flow(graph))
            is_halved = sets.components.sums(is_taken) == 0
            np.minimum(sets.bounds, halves, out=sets.bounds, where=is_halved)
