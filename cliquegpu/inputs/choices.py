"""What a caller may say about how to read a graph."""

import csv
import math
import numbers
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

from cliquegpu.inputs.threshold import Threshold
from cliquegpu.inputs.value_use import ValueUse, note_edge_values
from cliquegpu.system.errors import OptionError, check_choice, check_integer, check_real

METRICS = ("euclidean", "manhattan", "cosine", "haversine")


class Choices(NamedTuple):
    format: str | None = None
    charset: str | None = None
    sheet: str | None = None
    columns: tuple[int | str, ...] | None = None
    """The two ends and maybe the value, each as a name or as a place counted from 0."""
    threshold: Threshold | None = None
    labels: str | None = None
    skips_weights: bool = False
    """Whether the file's own weights will go unused, so that a wrong one does no harm."""
    mutual: bool = False
    within: float | None = None
    """If given, the file holds points, and `columns` are their coordinates."""
    metric: str | None = None
    vertices: str | None = None
    """A file that names more of them."""
    edge_weights: str | None = None
    on_ignored_values: Callable[[str], object] = note_edge_values
    keeps_values: bool = False
    allows_cut_off: bool = False

    @property
    def values(self) -> ValueUse:
        return ValueUse(
            self.threshold, self.edge_weights, self.on_ignored_values, self.keeps_values
        )

    @classmethod
    def checked(
        cls,
        columns: object,
        threshold: object,
        labels: object,
        at_most: object = None,
        absolute: bool = False,
        within: object = None,
        metric: object = None,
    ) -> Self:
        if not isinstance(labels, str | None):
            raise OptionError(f"labels must be the name of an attribute, not {labels!r:.60}")
        if metric is not None and within is None:
            raise OptionError("a metric applies only to points, which --within R asks for")
        return cls(
            columns=None if columns is None else _columns(columns, are_ends=within is None),
            threshold=Threshold.checked(threshold, at_most, absolute),
            labels=labels,
            within=None if within is None else checked_radius(within),
            metric=None if metric is None else check_choice("metric", metric, METRICS),
        )


def checked_radius(within: object) -> float:
    if math.isinf(radius := check_real("within", within, 0, math.inf)):
        raise OptionError("within must be finite")
    return radius


def _columns(given: object, are_ends: bool) -> tuple[int | str, ...]:
    if isinstance(given, str):
        cells = [cell.strip() for row in csv.reader(given.splitlines()) for cell in row]
        given = [int(cell) if cell.isdecimal() and len(cell) < 10 else cell for cell in cells]
    is_list = isinstance(given, Sequence) and (len(given) in (2, 3) if are_ends else given)
    if not (isinstance(given, Sequence) and is_list and all(map(_is_column, given))):
        raise OptionError(
            f"columns must be the two ends and maybe the value, as in 2,3 or from,to,score; "
            f"not {given!r:.60}"
        )
    if len(set(given)) < len(given):
        raise OptionError(f"columns must differ from each other, unlike {given!r:.60}")
    return tuple(
        one if isinstance(one, str) else check_integer("a column", one, 1) - 1 for one in given
    )


def _is_column(given: object) -> bool:
    return isinstance(given, str | numbers.Integral)
