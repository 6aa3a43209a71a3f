"""The arrays of one thread's proof with edge weights.

Vertices are labelled from the innermost core outward, and a clique belongs to its highest label,
the root. Frames are those of `exact/stack.py`, except that frame 0 is a range of roots.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.exact.stack import STATE_WORDS
from cliquegpu_kernels.layout import TILE_WORDS, Array, Numbers, ThreeAxes, TwoAxes

# More words of `state`. The roots from the first up to the second are still to be searched.
FIRST_ROOT, END_OF_ROOTS = STATE_WORDS, STATE_WORDS + 1
HAS_NO_NEGATIVE = STATE_WORDS + 2
EDGE_STATE_WORDS = STATE_WORDS + 3


class RootedGraph(NamedTuple):
    starts: Array
    earlier: NDArray[np.int32]
    """Each vertex's neighbours of a lower label, in order."""
    values: Numbers
    """The weights of those edges."""
    weights: Array
    bounds: Array
    """By root: none of its cliques weighs more."""


class EdgeStack(NamedTuple):
    state: Array
    signals: Array
    frames: TwoAxes[Array]
    sets: ThreeAxes[Array]
    path: Array
    gains: TwoAxes[Array]
    """[depth, words]: what each candidate would add to the frame's clique."""
    arena: Array
    """For subgraphs. Each has its size, labels and adjacency, and then the matrix of weights."""
    places: NDArray[np.int32]
    """By label: 0, except while a root is packed."""
    lines: TwoAxes[Array]
    """[LINES, words]: scratch space for one node."""


LINES = 5


def matrix_start(size: int) -> int:
    """In words from the start of a subgraph."""
    return (1 + size + size * ((size + 63) >> 6) + TILE_WORDS - 1) & -TILE_WORDS


def row_words(size: int, lanes: int) -> int:
    return (size + lanes - 1) // lanes * TILE_WORDS
