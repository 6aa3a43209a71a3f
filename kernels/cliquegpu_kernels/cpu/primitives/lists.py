"""Help for walks over lists that do not fit in the cache."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.simd import prefetch
from cliquegpu_kernels.layout import Array

_AHEAD = 8  # vertices


@inline
def fetch_lists_ahead(
    starts: Array, neighbours: NDArray[np.int32], vertices: NDArray[Any], place: int, count: int
) -> None:
    """Of the vertices that come soon after `place`."""
    if place + 2 * _AHEAD < count:
        prefetch(starts.ctypes.data + 8 * int(vertices[np.uint64(place + 2 * _AHEAD)]))
        prefetch(
            neighbours.ctypes.data + 4 * starts[np.uint64(vertices[np.uint64(place + _AHEAD)])]
        )
