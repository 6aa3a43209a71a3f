"""The heaviest maximal cliques by their true weights, which may be real and of either sign."""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from cliquegpu.graph.weight_scale import Weights, WeightScale, as_written, is_negligible
from cliquegpu.listing.maximal import Found, MaximalCliques
from cliquegpu_kernels.layout import Array

_LOWEST = -1000  # times the positive weights together; a lower weight would only coarsen the scale


class Ranking:
    def __init__(self, weights: Weights) -> None:
        self._weights, self._unit = weights, Fraction(0)
        self.units: Array
        """For the search. They never fall short of the weights, so they bound what it skips."""
        if weights.dtype == np.int64:
            self.units = weights.astype(np.int64)
            return
        raised = np.maximum(weights, _LOWEST * weights.clip(min=0).sum() or -math.inf)
        sizes, unit, is_rounded = WeightScale.of(abs(raised).astype(np.float64))
        assert sizes is not None
        self.units = np.where(raised < 0, is_rounded - sizes, sizes)
        if unit and (is_rounded or (raised != weights).any()):
            self._unit = unit

    def heaviest(self, search: MaximalCliques, count: int) -> Iterable[Found]:
        """If rounding could hide a heavier clique, all of them are weighed exactly."""
        by_units = search.heaviest(count)
        if not self._unit:
            return by_units
        if not (found := list(by_units)):
            return found
        values = [as_written(weight) for weight in self._weights.tolist()]
        denominator = math.lcm(*{value.denominator for value in values})
        exact = np.array([int(value * denominator) for value in values], object)

        def weigh(rounds: Iterable[Found]) -> Iterator[tuple[int, Found]]:
            for members, ends in rounds:
                sums = np.add.reduceat(exact[members], [0, *ends[:-1]])
                for weight, (start, end) in zip(sums, itertools.pairwise([0, *ends]), strict=True):
                    yield weight, Found(members[start:end].copy(), [end - start])

        ranked = heapq.nlargest(count, weigh(found), key=lambda one: one[0])
        bound = int(self.units[found[-1].members].sum()) * self._unit * denominator
        if len(found) == count and not is_negligible(bound - ranked[-1][0], ranked[-1][0]):
            ranked = heapq.nlargest(count, weigh(search.in_rounds()), key=lambda one: one[0])
        return [clique for _, clique in ranked]
