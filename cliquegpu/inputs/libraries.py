"""Other libraries: their objects, known without an import, and those that some formats need."""

import importlib
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.errors import InputError

_FRAMES = {"pandas.DataFrame", "polars.DataFrame", "pyarrow.Table", "pyarrow.RecordBatch"}


def type_names(given: object) -> set[str]:
    """Of its class and the bases, each as "library.Class"."""
    return {f"{one.__module__.partition('.')[0]}.{one.__name__}" for one in type(given).__mro__}


def is_frame(given: object) -> bool:
    return not _FRAMES.isdisjoint(type_names(given))


def as_array(given: Any) -> NDArray[Any]:
    """Of an object with `__array__`, or of CuPy."""
    try:
        return np.asarray(given.get() if "cupy.ndarray" in type_names(given) else given)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(
            f"this {type(given).__name__} cannot become an array ({error}); pass one of NumPy"
        ) from None


def import_extra(name: str, module: str, format_name: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{name}: reading {format_name} needs {module.partition('.')[0]}; "
            "pip install 'cliquegpu[formats]'"
        ) from None
