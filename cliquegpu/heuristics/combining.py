"""Combines good independent sets by solving the smaller graph in which they differ.

The idea is that of Grossmann, Langedal and Schulz (2025), with presolve in place of their search.
"""

from collections.abc import Iterator

import numpy as np

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.stages import Presolve
from cliquegpu.run import costs
from cliquegpu.run.search import Round, Search

_POOL_SIZE = 4  # more sets would differ in a graph that presolve seldom solves


class Combining(Search):
    """It keeps the latest few sets. They are not saved, since new ones soon follow."""

    name = "combining"

    def __init__(self, sets: ComponentSets) -> None:
        super().__init__()
        self._sets, self._pool = sets, list[Flags]()
        self._stages: Iterator[int] | None = None

    @property
    def has_work(self) -> bool:
        return self._stages is not None

    def add(self, found: list[Flags]) -> None:
        """Any attempt that has not ended gives way to one with these."""
        if found:
            self._pool = [*found, *self._pool][:_POOL_SIZE]
            self._stages = self._attempts()

    def advance(self, round: Round) -> None:
        end = self.effort + round.effort
        while self.effort < end:
            effort = next(self._stages, None) if self._stages else None
            self._stages = None if effort is None else self._stages
            self.effort = end if effort is None else self.effort + effort

    def _attempts(self) -> Iterator[int]:
        """With the best set, one set differs in a bipartite graph, which a flow solves exactly."""
        for others in [*([one] for one in self._pool), self._pool][: 2 * len(self._pool) - 1]:
            yield from self._combine(others)

    def _combine(self, others: list[Flags]) -> Iterator[int]:
        sets, is_chosen = self._sets, self._sets.is_chosen.copy()
        differing = np.flatnonzero(np.logical_or.reduce([one != is_chosen for one in others]))
        yield costs.CALL_EFFORT + len(is_chosen) * len(others)
        if not len(differing):
            return
        presolve = Presolve.of_problem(graph := sets.graph.among(differing), None)
        yield costs.ENTRY_COST * graph.cost
        yield from presolve.stages
        reduced = presolve.result
        assert reduced
        first = np.flatnonzero(np.isin(reduced.kept, np.flatnonzero(is_chosen[differing])))
        is_chosen[differing] = False
        is_chosen[differing[reduced.lift(greedy_set(*reduced.graph, first.tolist()))]] = True
        sets.merge(is_chosen, self.name)
