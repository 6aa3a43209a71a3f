"""A weight for each edge of a graph."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends, Lists
from cliquegpu.graph.weight_scale import as_written
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

Values = NDArray[Any]
OWN = "file"
"""The name of the value that an input itself gives to each edge."""

_ENTRY_BYTES = 48  # while they are sorted
_EXACT_FLOATS = 2**53
_ROUNDING_ERRORS = 8  # the halves of a computed matrix, as of correlations, may differ by a few


class EdgeWeights(NamedTuple):
    lists: Lists
    values: Values
    """For each entry of the lists. They are floats if one is not whole."""

    @classmethod
    def collected(
        cls, name: str, labels: Sequence[Hashable], blocks: Sequence[tuple[Ends, Values]]
    ) -> Self:
        """The edges may repeat, with the same value. Loops do not count."""
        count = sum(len(values) for _, values in blocks)
        require_memory(2 * _ENTRY_BYTES * count, f"{name}: the weights of {count:,} edges")
        ends = np.hstack([np.zeros((2, 0), np.int64), *(ends for ends, _ in blocks)])
        is_edge = ends[0] != ends[1]
        ends, values = (
            ends[:, is_edge],
            np.concatenate([[0], *(normalised(one) for _, one in blocks)]),
        )
        keys, values = ends.min(axis=0) << 32 | ends.max(axis=0), values[1:][is_edge]
        order = keys.argsort(kind="stable")
        keys, values = keys[order], values[order]

        def pair(at: int) -> str:
            one, other = (labels[end] for end in divmod(int(keys[at]), 1 << 32))
            return f"{name}: the edge between {one!r:.60} and {other!r:.60}"

        for at in np.flatnonzero(~np.isfinite(values))[:1]:
            raise InputError(
                f"{pair(at)} has {'no weight' if np.isnan(values[at]) else 'an infinite weight'}"
            )
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        precision = max(
            (np.finfo(one.dtype).eps for _, one in blocks if one.dtype.kind == "f"), default=0
        )
        for at in repeats[_differ(values[repeats], values[repeats + 1], float(precision))][:1]:
            raise InputError(
                f"{pair(at)} is given twice, with the weights {values[at]} and {values[at + 1]}; "
                "merge them into one, such as their sum or the larger"
            )
        keys, values = np.delete(keys, repeats + 1), np.delete(values, repeats + 1)
        keys = np.concatenate([keys, keys >> 32 | (keys & 0xFFFF_FFFF) << 32])
        order = keys.argsort()
        keys = keys[order]
        starts = keys.searchsorted(np.arange(len(labels) + 1) << 32)
        return cls(Lists(starts, keys.astype(np.int32)), values.take(order, mode="wrap"))

    def of(self, vertex: int) -> Values:
        """In the order of its neighbours."""
        return self.values[self.lists.starts[vertex] : self.lists.starts[vertex + 1]]

    def among(self, vertices: NDArray[np.int64]) -> "EdgeWeights":
        """The sorted `vertices` are numbered by their places."""
        owners, entries = self.lists.entry_places(vertices)
        places = vertices.searchsorted(others := self.lists.neighbours[entries])
        is_inside = vertices.take(places, mode="clip") == others
        starts = owners[is_inside].searchsorted(np.arange(len(vertices) + 1))
        lists = Lists(starts, places[is_inside].astype(np.int32))
        return EdgeWeights(lists, self.values[entries[is_inside]])

    def total(self, members: Sequence[int]) -> Fraction | int:
        """Of the edges among them, with each float as its shortest decimal."""
        values = self.among(np.array(sorted(members), np.int64)).values.tolist()
        if self.values.dtype.kind == "f":
            return sum(map(as_written, values)) / Fraction(2)
        return int(sum(values)) // 2


EdgeValues = Callable[[str], EdgeWeights]
"""The values that came with the edges. Few runs want them, so they are sorted only on demand."""


class PlainValues(NamedTuple):
    """The `EdgeValues` of an input whose edges have one value, without a name."""

    name: str
    labels: Sequence[Hashable]
    blocks: Sequence[tuple[Ends, Values]]

    def weights(self, choice: str) -> EdgeWeights:
        require_own(self.name, choice)
        return EdgeWeights.collected(*self)


def require_own(name: str, choice: str) -> None:
    if choice != OWN:
        raise InputError(
            f"{name}: its edges have no attribute {choice!r:.60}; "
            f"for their plain values, the edge weights are called {OWN}"
        )


def as_values(numbers: Sequence[float | None]) -> Values:
    """Of what `exact_value` returns."""
    is_whole = all(type(number) is int for number in numbers)
    return np.array(numbers, np.int64 if is_whole else np.float64)


def normalised(values: Values) -> Values:
    """As 64-bit integers if all are whole and exact, and otherwise as floats."""
    if values.dtype.kind == "f":
        is_whole = (abs(values.astype(float)) <= _EXACT_FLOATS).all() and (values % 1 == 0).all()
    else:
        is_whole = values.dtype != np.uint64 or values.max(initial=0) < 2**63
    return values.astype(np.int64 if is_whole else np.float64)


def _differ(ones: Values, others: Values, precision: float) -> Any:
    if ones.dtype.kind != "f":
        return np.not_equal(ones, others)
    with np.errstate(over="ignore"):
        return np.greater(abs(ones - others), _ROUNDING_ERRORS * precision * abs(ones))
