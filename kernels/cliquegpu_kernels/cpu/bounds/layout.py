"""The arrays of the linear relaxation on lists."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array, TwoAxes

Reals = NDArray[np.float32]


class Side(NamedTuple):
    """The vertices with their values, or the rows with their prices."""

    starts: Array
    others: Vertices
    """For each, those of the other side that it meets."""
    costs: Reals
    """A vertex's weight, or a row's limit."""
    strides: Reals
    anchor: Reals
    """The point of the last restart."""
    point: Reals
    proposal: Reals
    """Where a plain step from the point leads. It is within the variables' limits."""
    reflection: Reals


class Separation(NamedTuple):
    """A look for violated rows, which may take several calls."""

    starts: Array
    neighbours: Vertices
    values: Reals
    ranks: Reals
    """By vertex. A clique takes those of the highest rank first."""
    seeds: Vertices
    uses: Vertices
    """By vertex: the rows found so far that hold it."""
    stamps: Array
    """[2 n]"""
    space: TwoAxes[Vertices]
    """[3, max(2 n, ROOM)]"""
    heap: Array
    found: Vertices
    """The rows, one after another."""
    ends: Array
    """Where each ends, after a 0."""
    tally: Array


NEXT_SEED, ROWS, STAMP = range(3)
ROOM = 4096
LEAST_EXCESS = 0.02  # a row that is violated by less would hardly lower the bound


FREE, IN, OUT = range(3)  # what a search has made of a vertex
TOP, HEAD, DEPTH, SLACK, SCORE, WORK, NODES, IS_REFUTED, PATH, FIRST_SLACK = range(10)
TALLY_WORDS = 10
SEARCHING, FOUND, EXHAUSTED = range(3)
CANDIDATES = 80  # that a node tries both ways; with 24, hard proofs take nearly twice as long


class PricedSearch(NamedTuple):
    """A search for a set that loses no more than a slack against the bound of some prices."""

    starts: Array
    neighbours: Vertices
    weights: Array
    gains: Array
    row_starts: Array
    members: Vertices
    limits: Array
    prices: Array
    vertex_starts: Array
    vertex_rows: Vertices
    own_vertices: Array
    own_rows: Array
    """Those of the component that is searched."""
    states: Vertices
    degrees: Vertices
    """By vertex: its free neighbours."""
    spares: Array
    """By row: its vertices that are not out, less its limit."""
    lacks: Array
    """By row: its limit, less its vertices that are in."""
    trail: Vertices
    """The vertices that are not free, in order."""
    frames: TwoAxes[Array]
    """[n + 1, 4]: the trail's length, the slack, a vertex, and the state that is left to try."""
    tally: Array
    claimed: Array
    """[1]: how many parts of the tree the threads have taken. All have the same array."""
    splits: int
    """A part is one way of making the first so many choices."""
