"""The arrays that the kernels of the reductions fill."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.layout import Array

Vertices = NDArray[np.int32]

# The bits of a vertex's verdict. A vertex with neither TAKEN nor KEPT is dropped.
GREEDY, TAKEN, KEPT = 1, 2, 4

# The words of `Scan.tally`.
BEST_WEIGHT, BEST_SIZE, NEXT_ROOT = range(3)


class Scan(NamedTuple):
    """Each clique is a root, its earliest vertex in core order, and some of its `later`."""

    starts: Array
    later: Vertices
    weights: Array
    roots: Array
    bounds: Array
    """By root: no clique of it weighs more. Only lowered."""
    tally: Array
    best: Array
    # Scratch space: -1 for each vertex; a square of bits; and four lines as long as any list.
    places: Vertices
    rows: Array
    lines: Array
