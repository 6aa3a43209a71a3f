"""The arrays that the kernels of the reductions fill."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.layout import Array, TwoAxes

Vertices = NDArray[np.int32]
Flags = NDArray[np.bool_]

# The bits of a vertex's verdict. A vertex with neither TAKEN nor KEPT is dropped.
GREEDY, TAKEN, KEPT = 1, 2, 4

# The rules on a matrix, as bits of those to apply.
MATRIX_RULES = ("light vertices", "heavy vertices", "dominated vertices")
DROPS_LIGHT, TAKES_HEAVY, DROPS_DOMINATED = 1, 2, 4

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
    lines: TwoAxes[Array]


UNREACHED = 2**31 - 1  # as a height


class Flow(NamedTuple):
    starts: Array
    neighbours: Vertices
    opposite: Array
    """By entry: that of the same edge in its other end's list."""
    inflow: Array
    """By entry: what the owner's right copy gets from that neighbour's left copy."""
    room: Array
    """By vertex: what its right copy can still pass to the sink."""
    # By copy:
    excess: Array
    heights: Array
    queue: Array


NEVER = 2**63 - 1  # as the key of a vertex that is not to be eliminated
BLOCK_BITS = 9  # a table is filled in blocks that stay in the cache


class Tables(NamedTuple):
    starts: Array
    neighbours: Vertices
    weights: Array
    order: Array
    entries: Array
    # Scratch space, by vertex.
    offsets: Array
    ranks: Array
    first_child: Array
    sibling: Array


ROOT_BITS = 11  # of a vertex's place among a root's later neighbours, in a batch of proofs
