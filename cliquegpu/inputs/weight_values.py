"""Vertex weights from Python's values, held to the same rules as those in files."""

import logging
import math
import numbers
import os
from collections.abc import Hashable, ItemsView, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.weight_scale import MAX_REAL_TOTAL, Weights
from cliquegpu.inputs.libraries import type_names
from cliquegpu.system.errors import INT64_MAX, InputError, OptionError

_log = logging.getLogger(__name__)

WeightChoice: TypeAlias = (
    str | os.PathLike[str] | Mapping[Any, float] | Sequence[float] | NDArray[Any] | None
)

_NETWORKX_VIEWS = {"networkx.NodeDataView", "networkx.DiDegreeView"}


def to_weights(given: Any, labels: Sequence[Hashable]) -> Weights:
    """From a mapping by label or its items, a pandas Series, or a sequence in label order."""
    types = type_names(given)
    if isinstance(given, ItemsView) or not _NETWORKX_VIEWS.isdisjoint(types) or _are_items(given):
        if len(by_label := dict(given)) < len(given):
            raise InputError("the weights name a vertex twice")
        if "networkx.NodeDataView" in types:  # it has None where a vertex lacks the attribute
            return attribute_weights("the weights", _values_of(by_label, labels), labels)
        values = _values_of(by_label, labels)
    elif isinstance(given, Mapping) or (hasattr(given, "keys") and hasattr(given, "tolist")):
        values = _values_of(given, labels)
    elif hasattr(given, "tolist") and getattr(given, "ndim", 1) == 1:
        values = given.tolist()
    elif hasattr(given, "__array__") and np.ndim(array := np.asarray(given)) == 1:
        values = array.tolist()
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
    for label in (label for label, one in zip(labels, values, strict=True) if one is None):
        raise InputError(
            f"{name}: vertex {label!r:.60} has no weight; give it one, or set the weights to none"
        )
    try:
        return to_weights([*values], labels)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def own_weights(name: str, values: Sequence[object], labels: Sequence[Hashable]) -> Weights | None:
    """Those of the attribute `weight`, if any vertex has it."""
    if all(value is None for value in values):
        return None
    _log.info("%s: its vertices have the attribute 'weight', which counts by default", name)
    return attribute_weights(name, values, labels)


def _are_items(given: object) -> bool:
    if not (isinstance(given, list) and given):
        return False
    return all(
        type(one) is tuple and len(one) == 2 and isinstance(one[0], Hashable) for one in given
    )


def _values_of(by_label: Any, labels: Sequence[Hashable]) -> list[Any]:
    try:
        return [by_label[label] for label in labels]
    except KeyError as error:
        raise InputError(f"the weights have none for vertex {error.args[0]!r}") from None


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
