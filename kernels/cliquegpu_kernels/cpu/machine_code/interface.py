"""What a kernel's entry needs to know of the Python that calls it."""

from typing import NamedTuple

import numpy as np


class Context(NamedTuple):
    array_type: type = np.ndarray
    header: int = object.__basicsize__
    """The bytes before the fields of any object. They are more in a Python without the GIL."""
    type_error: type = TypeError
    failure: type = RuntimeError
