"""Edge and vertex weights as whole multiples of one unit, so that every sum is exact."""

import logging
import math
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.graph.edge_weights import EdgeWeights, Values
from cliquegpu.graph.weight_scale import MAX_REAL_TOTAL
from cliquegpu.system.errors import InputError

_MOST_UNITS = 2**59  # of any sum; the kernels add a few such sums in 64 bits
_MOST_DECIMALS = 22  # higher powers of ten are not exact as floats
_MOST_DIGITS = 1e15  # a float with no more stands for just one decimal
_SAMPLE = 1000

_log = logging.getLogger(__name__)


class EdgeScale(NamedTuple):
    edges: EdgeWeights
    vertices: Values
    unit: Fraction
    is_rounded: bool = False

    @classmethod
    def of(cls, edges: EdgeWeights, vertices: Values) -> Self:
        """A power of ten if one fits all weights. Otherwise they are rounded up, to keep bounds."""
        arrays, largest = (edges.values, vertices), largest_sum(edges, vertices)
        if not largest <= MAX_REAL_TOTAL:
            raise InputError(f"the weights may add up to more than {MAX_REAL_TOTAL}")
        for decimals in range(_MOST_DECIMALS + 1):
            if largest * 10**decimals > _MOST_UNITS:
                break
            if all(_have(decimals, one[:count]) for count in (_SAMPLE, None) for one in arrays):
                units = [
                    np.rint(one * 10.0**decimals).astype(np.int64)
                    if one.dtype.kind == "f"
                    else one * min(10**decimals, _MOST_UNITS)
                    for one in arrays
                ]
                return cls(edges._replace(values=units[0]), units[1], Fraction(1, 10**decimals))
        power = math.frexp(largest)[1] - _MOST_UNITS.bit_length() + 1
        _log.info("the search rounds each weight up to a multiple of 2^%d", power)
        units = [_rounded_up(one, power) for one in arrays]
        return cls(edges._replace(values=units[0]), units[1], Fraction(2) ** power, True)


def largest_sum(edges: EdgeWeights, vertices: Values) -> float:
    """Without signs: of any clique, and of any vertex with all its edges."""
    degrees, own = np.sort(edges.lists.degrees)[::-1], abs(vertices.astype(float))
    size = int(np.count_nonzero(degrees >= np.arange(len(degrees))))  # no clique is larger
    sizes, has_edges = abs(edges.values.astype(float)), edges.lists.degrees > 0
    with np.errstate(over="ignore"):
        by_size = math.comb(size, 2) * float(sizes.max(initial=0)) + size * float(
            own.max(initial=0)
        )
        own[has_edges] += np.add.reduceat(sizes, edges.lists.starts[:-1][has_edges])
        return max(min(by_size, float(own.sum())), float(own.max(initial=0)))


def _have(decimals: int, values: Values) -> bool:
    if values.dtype.kind != "f":
        return True
    units = np.rint(values * 10.0**decimals)
    return bool(((units / 10.0**decimals == values) & (abs(units) <= _MOST_DIGITS)).all())


def _rounded_up(values: Values, power: int) -> Values:
    if values.dtype.kind != "f":
        if power < 0:
            return values << -power
        floors = values >> (shift := min(power, 63))
        return np.asarray(floors + (floors << shift != values))
    # A float's shortest decimal may lie a little above it.
    units = np.ceil(np.ldexp(np.where(values == 0, 0, np.nextafter(values, np.inf)), -power))
    return np.maximum(units, np.where(values > 0, 1, -np.inf)).astype(np.int64)
