"""Bounds for the components of a graph on lists, by a cover of cliques and by a flow."""

from collections.abc import Iterator

import numpy as np

from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.run import policy
from cliquegpu.run.search import Round, Search


class Covers(Search):
    def __init__(self, sets: ComponentSets, is_finished: bool) -> None:
        super().__init__()
        self._sets, self._stages, self.is_finished = sets, self._lower_bounds(), is_finished

    def advance(self, round: Round) -> None:
        effort = next(self._stages, None)
        self.is_finished = effort is None
        self.effort += effort or round.effort

    def _lower_bounds(self) -> Iterator[int]:
        sets, graph = self._sets, self._sets.graph
        for shares in graph.cover_in_stages():  # noqa: B007
            yield policy.STAGE_EFFORT
        np.minimum(sets.bounds, sets.components.sums(shares), out=sets.bounds)
        halves = sets.components.sums(graph.weights) // 2
        if graph.size <= policy.HUGE and (sets.bounds > halves).any():
            is_taken = yield from take_by_flow(new_flow(graph))
            is_halved = sets.components.sums(is_taken) == 0
            np.minimum(sets.bounds, halves, out=sets.bounds, where=is_halved)
