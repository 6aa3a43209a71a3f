"""Vertex weights from Python's values, held to the same rules as those in files."""

import logging
import math
import numbers
import os
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.errors import INT64_MAX, InputError, OptionError

_log = logging.getLogger(__name__)

Weights: TypeAlias = NDArray[np.int64] | NDArray[np.float64]
WeightChoice: TypeAlias = (
    str | os.PathLike[str] | Mapping[Any, float] | Sequence[float] | NDArray[Any] | None
)

MAX_REAL_TOTAL = 1e300


def to_weights(given: Any, labels: Sequence[Hashable]) -> Weights:
    """From a mapping by label, a pandas Series, or a sequence in the order of `labels`."""
    if isinstance(given, Mapping) or (hasattr(given, "keys") and hasattr(given, "tolist")):
        try:
            values = [given[label] for label in labels]
        except KeyError as error:
            raise InputError(f"the weights have none for vertex {error.args[0]!r}") from None
    elif hasattr(given, "tolist") and getattr(given, "ndim", 1) == 1:
        values = given.tolist()
    elif isinstance(given, Sequence) and not isinstance(given, str | bytes):
        values = list(given)
    else:
        raise OptionError(
            "weights must be file, none, mod200, an attribute, a path, a mapping or a flat array, "
            f"not {type(given).__name__}"
        )
    if len(values) != len(labels):
        raise InputError(f"there are {len(values)} weights for {len(labels)} vertices")
    return _to_array([_number(value, label) for value, label in zip(values, labels, strict=True)])


def attribute_weights(name: str, values: Sequence[object], labels: Sequence[Hashable]) -> Weights:
    if missing := sum(value is None for value in values):
        _log.warning("%s: %d vertices have no weight and count as 1", name, missing)
    try:
        return to_weights([1 if value is None else value for value in values], labels)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def own_weights(name: str, values: Sequence[object], labels: Sequence[Hashable]) -> Weights | None:
    """Those of the attribute `weight`, if any vertex has it."""
    if all(value is None for value in values):
        return None
    _log.info("%s: its vertices have the attribute 'weight', which counts by default", name)
    return attribute_weights(name, values, labels)


def _number(value: Any, label: Hashable) -> float:
    """An int if it is whole and fits."""
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    try:
        number = float(value) if isinstance(value, numbers.Real | Decimal) else math.nan
    except (OverflowError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"vertex {label!r:.60} must weigh a finite number, not {value!r:.60}")
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _to_array(values: list[float]) -> Weights:
    whole = [value for value in values if isinstance(value, int)]
    if sum(map(abs, whole)) > INT64_MAX:
        raise InputError("the whole weights add up to more than 2^63 - 1; give them as floats")
    if len(whole) == len(values):
        return np.array(values, np.int64)
    if any(float(value) != value for value in whole):
        raise InputError("a whole weight has too many digits to be held beside real weights")
    if sum(map(abs, values)) > MAX_REAL_TOTAL:
        raise InputError(f"the weights add up to more than {MAX_REAL_TOTAL}")
    return np.array(values, np.float64)
