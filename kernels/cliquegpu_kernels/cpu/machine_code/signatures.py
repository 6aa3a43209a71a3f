"""Reads from a kernel's annotations the types that it is compiled for."""

import inspect
import itertools
import typing
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import numba
import numpy as np
from numba.core import types

from cliquegpu_kernels.cpu.primitives.loops import Count

_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


def signatures_of(function: Callable[..., Any]) -> list[tuple[Any, ...]]:
    """The numba types of the arguments, for each copy of the kernel."""
    parameters = inspect.signature(function).parameters.values()
    return _combinations(parameter.annotation for parameter in parameters)


def _combinations(annotations: Iterable[Any]) -> list[tuple[Any, ...]]:
    return list(itertools.product(*map(_choices, annotations)))


def _choices(annotation: Any) -> list[Any]:
    marks = []
    if typing.get_origin(annotation) is Annotated:
        annotation, *marks = typing.get_args(annotation)
    if annotation in _SCALARS:
        return [_SCALARS[annotation]]
    if annotation == Count:
        (longest,) = marks
        return [types.int64, *(types.UniTuple(types.int64, one + 1) for one in range(longest))]
    if hasattr(annotation, "_fields"):
        fields = _combinations(annotation.__annotations__.values())
        return [types.BaseTuple.from_types(kinds, annotation) for kinds in fields]
    axes = next((mark for mark in marks if isinstance(mark, int)), 1)
    records = [mark for mark in marks if isinstance(mark, np.dtype)]
    elements = records or _elements(annotation)
    return [types.Array(numba.from_dtype(np.dtype(one)), axes, "C") for one in elements]


def _elements(array: Any) -> tuple[Any, ...]:
    """The scalar types in an `NDArray[...]`, which NumPy wraps in `dtype[...]` before 2.5."""
    element = typing.get_args(array)[-1]
    if typing.get_origin(element) is np.dtype:
        (element,) = typing.get_args(element)
    return typing.get_args(element) or (element,)
