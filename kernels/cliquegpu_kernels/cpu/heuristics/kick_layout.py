"""What a walker of `kick` keeps beyond the common state of `layout.py`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MEMBER = -1  # as a miss count


class Annealing(NamedTuple):
    starts: NDArray[np.int64]
    """[n + 1]: where each vertex's list begins in `non_neighbours`."""
    non_neighbours: NDArray[np.int32]
    misses: NDArray[np.int32]
    """[walker, n], or MEMBER."""
    hottest: float
    """The loss that is accepted half of the time, at the start of a cycle."""
    cooling: float
    """How many times smaller that is at its end. Each cycle is twice as long as the last."""
