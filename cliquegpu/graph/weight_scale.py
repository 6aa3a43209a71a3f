"""Real weights as whole multiples of a power of ten, so that every sum is exact."""

import logging
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.errors import INT64_MAX

Weights: TypeAlias = NDArray[np.int64] | NDArray[np.float64]
MAX_REAL_TOTAL = 1e300

# Ten million weights of one magnitude are rounded more finely than this.
_SURE_DIGITS = 11

_log = logging.getLogger(__name__)


class WeightScale(NamedTuple):
    units: NDArray[np.int64] | None
    unit: Fraction | None = None
    """None if the weights are whole numbers already."""
    is_rounded: bool = False

    @classmethod
    def of(cls, weights: Weights | None) -> Self:
        """The coarsest unit that fits all weights or, if that overflows, the finest that can."""
        if weights is None:
            return cls(None)
        weights = weights.clip(min=0)  # a search treats a negative weight as 0, and omits both
        if weights.dtype == np.int64 or not len(weights):
            return cls(weights.astype(np.int64))
        values, places, counts = np.unique(weights, return_inverse=True, return_counts=True)
        exact = [as_written(value) for value in values.tolist()]
        finest = min(int(Decimal(repr(value)).as_tuple().exponent) for value in values.tolist())
        total = sum(value * count for value, count in zip(exact, counts.tolist(), strict=True))
        power = finest
        while total / Fraction(10) ** power + len(weights) > INT64_MAX:
            power += 1
        unit = Fraction(10) ** power
        # Rounding up keeps upper bounds valid, and small weights above zero.
        units = [math.ceil(value / unit) for value in exact]
        is_rounded = any(count * unit != value for count, value in zip(units, exact, strict=True))
        return cls(np.array(units, np.int64)[places], unit, is_rounded)

    def announced(self) -> Self:
        if self.is_rounded and self.unit:
            digits = len(str(self.unit.numerator)) - len(str(self.unit.denominator))
            _log.info("the search rounds each weight up to a multiple of 1e%d", digits)
        return self


def is_negligible(doubt: Fraction | int, reported: Fraction | int) -> bool:
    """Whether rounding hides so little that an answer of that weight counts as the best."""
    return bool(doubt * 10**_SURE_DIGITS <= abs(reported))


def as_written(number: float) -> Fraction:
    """A float as its shortest decimal: 0.1 is a tenth, not the binary fraction nearest to it."""
    return Fraction(repr(number))


def weight_of(members: Sequence[int], weights: Weights | None) -> float:
    """An int, unless the weights are real. Those are summed exactly, and rounded once."""
    if weights is None:
        return len(members)
    chosen = weights[list(members)].tolist()
    return int(sum(chosen)) if weights.dtype == np.int64 else float(sum(map(as_written, chosen)))
