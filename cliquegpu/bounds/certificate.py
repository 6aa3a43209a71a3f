"""Bounds from prices, in integers. They are true for any prices, so no tolerance counts."""

from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.layout import Array

Weight = TypeVar("Weight", int, Array)

_MOST_FRACTION_BITS = 24
_HEADROOM_BITS = 61


class FixedPoint(NamedTuple):
    """Weights in units of 2 ** -`bits`. If that is above 1, they are rounded up."""

    units: Array
    bits: int

    @classmethod
    def of(cls, weights: Array) -> Self:
        bits = min(_MOST_FRACTION_BITS, _HEADROOM_BITS - 2 - int(weights.sum()).bit_length())
        return cls(weights << bits if bits >= 0 else -(-weights >> -bits), bits)

    def prices(self, real_prices: NDArray[np.float64], limits: Array) -> Array:
        """Whole and not negative. They are all 0 if a sum of them could overflow."""
        prices = np.rint(np.nan_to_num(real_prices).clip(0, 2.0**63) * 2.0**self.bits)
        is_safe = (prices * np.maximum(limits, 1)).sum() < 2.0**_HEADROOM_BITS
        whole: Array = (prices * is_safe).astype(np.int64)
        return whole

    def least_units(self, weight: Weight) -> Weight:
        """The least that a set of this weight comes to."""
        return weight << self.bits if self.bits >= 0 else -(-weight >> -self.bits)

    def most_weight(self, units: int) -> int:
        return units >> self.bits if self.bits >= 0 else units << -self.bits
