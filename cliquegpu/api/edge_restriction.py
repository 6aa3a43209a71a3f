"""The part of a graph with edge weights that is searched."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cliquegpu.api.restriction import Restriction
from cliquegpu.graph.edge_scale import EdgeScale
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.graph import Graph
from cliquegpu.graph.weight_scale import Weights, WeightScale, as_written
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.problem import Problem


class EdgeRestriction(Restriction):
    """An edge to a required vertex counts as weight of its other end."""

    def __init__(
        self, whole: Graph, weights: Weights | None, edges: EdgeWeights, required: object
    ) -> None:
        super().__init__(whole, None, required, complement=False, is_cover=False)
        self.weights = np.zeros(whole.vertex_count, np.int64) if weights is None else weights
        self._edges, self.is_real = edges, "f" in (edges.values.dtype.kind, self.weights.dtype.kind)
        (lists, values), units, unit, is_rounded = EdgeScale.of(edges, self.weights)
        entries = lists.entry_places(np.array(self._taken, np.int64))[1]
        np.add.at(units, lists.neighbours[entries], values[entries])
        self._problem = Problem(lists, units, edge_weights=values)
        if self._searched is not None:
            self._problem = self._problem.among(self._searched)
        self.scale = WeightScale(None, unit, is_rounded)

    def problem_for(self, algorithm: Algorithm) -> Problem:
        return self._problem

    def weight_of(self, members: list[int]) -> float:
        return weight_with_edges(members, self.weights, self._edges)

    def withstands_rounding(self, members: list[int], bound: int) -> bool:
        """Whole weights leave no doubt that is negligible."""
        if self.is_real:
            return super().withstands_rounding(members, bound)
        return self._in_weight(bound) - self._exact_weight(members) < 1

    def _exact_weight(self, members: Sequence[int]) -> Fraction | int:
        return super()._exact_weight(members) + self._edges.total(members)


def weight_with_edges(members: Sequence[int], weights: Weights | None, edges: EdgeWeights) -> float:
    """An int, unless some weight is real."""
    own = [] if weights is None else weights[list(members)].tolist()
    total = sum(map(as_written, own)) + edges.total(members)
    is_real = edges.values.dtype.kind == "f" or (weights is not None and weights.dtype.kind == "f")
    return float(total) if is_real else int(total)
