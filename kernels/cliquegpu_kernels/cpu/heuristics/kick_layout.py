"""What a walker of `kick` keeps beyond the common state of `layout.py`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.layout import TwoAxes

MEMBER = -1  # as a miss count


class Annealing(NamedTuple):
    starts: NDArray[np.int64]
    """[n + 1]: where each vertex's list begins in `non_neighbours`."""
    non_neighbours: NDArray[np.int32]
    misses: TwoAxes[NDArray[np.int32]]
    """[walker, n], or MEMBER."""
    hottest: float
    """The loss that is accepted half of the time, at the start of a cycle."""
    cooling: float
    """How many times smaller that is at its end. Each cycle is twice as long as the last."""


class Focus(NamedTuple):
    """Sets of vertices, of each of which a walker should hold a certain number."""

    starts: NDArray[np.int64]
    vertices: NDArray[np.int32]
    row_starts: NDArray[np.int64]
    rows: NDArray[np.int32]
    """For each vertex, the sets that hold it."""
    lacks: TwoAxes[NDArray[np.int32]]
    """[walker, set]: how many it is short."""
    listed: TwoAxes[NDArray[np.int32]]
    """[walker, set + 1]: a count, and so many sets. Among them is each that it is short of."""
    is_listed: TwoAxes[NDArray[np.bool_]]
