"""What a set of whole prices says about the independent sets of a graph."""

import numpy as np

from cliquegpu.bounds.certificate import FixedPoint
from cliquegpu.bounds.row_lists import RowLists, sums_over
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu_kernels.layout import Array


class PricedRows:
    """A set weighs the prices of the places that it fills in the rows, plus its vertices' gains.

    A vertex's gain is its weight less the prices of its rows. All of these are in `scale`'s units.
    """

    def __init__(
        self, sets: ComponentSets, scale: FixedPoint, rows: RowLists, prices: Array
    ) -> None:
        self._sets, self.scale = sets, scale
        self.rows, self.prices = rows.where(prices > 0), prices[prices > 0]
        self.by_vertex = self.rows.by_vertex(sets.graph.size)
        self.gains = scale.units - sums_over(*self.by_vertex, self.prices)
        self.row_labels = sets.components.labels[self.rows.firsts]
        self.bounds = sets.components.sums(self.gains.clip(0))
        """By component."""
        np.add.at(self.bounds, self.row_labels, self.prices * self.rows.limits)

    def lower_bounds(self) -> None:
        sets, bits = self._sets, self.scale.bits
        if bits >= 0:
            np.minimum(sets.bounds, self.bounds >> bits, out=sets.bounds)
        else:  # a shift of a larger one could overflow
            is_lower = self.bounds <= sets.bounds >> -bits
            sets.bounds[is_lower] = self.bounds[is_lower] << -bits

    def slacks(self) -> Array:
        """By component: the most that a set may lose against the bound, and still be better."""
        return self.bounds - self.scale.least_units(self._sets.weights + 1)

    def lacks(self, is_member: Flags) -> Array:
        """By row: the places that a set leaves empty."""
        return self.rows.limits - self.rows.sums(is_member.astype(np.int64))

    def is_costly(self) -> Flags:
        """By row: whether an empty place in it is a loss worth mending."""
        return self.prices > self.typical_price() // 10

    def lossy_vertices(self) -> Array:
        """One of each costly row that the best set leaves short."""
        is_lossy = self.is_costly() & (self.lacks(self._sets.is_chosen) > 0)
        return self.rows.firsts[is_lossy].astype(np.int64)

    def typical_price(self) -> int:
        return (
            int(np.median(self.prices[:: len(self.prices) // 1000 + 1])) if len(self.prices) else 0
        )
