"""What one thread needs to list maximal cliques."""

from typing import NamedTuple

from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array, TwoAxes

# The places in `state`.
ROOT = 0
DEPTH = 1  # of the frame on top, or -1 between roots
FOUND = 2  # cliques in this call
MIN_SIZE = 3
BAR = 4  # only a heavier clique is wanted
HAS_BAR = 5
MOST_FOUND = 6  # in one call; 0 only counts
STATE_WORDS = 32  # keeps two threads off each other's cache lines

# A frame has three numbers, and then sets over the root's later neighbours.
OUTSIDERS, WEIGHT, SIZE, FIRST_SET = range(4)
MEMBERS, CANDIDATES, EXCLUDED, BRANCHES, SETS = range(5)


class Enumeration(NamedTuple):
    starts: Array
    neighbours: Vertices
    later_starts: Array
    later: Vertices
    weights: Array
    """They may be negative."""
    bounds: Array
    """By root: none of its cliques weighs more."""
    roots: Array
    claimed: Array
    """[1]: how many roots the threads have taken. The arrays after this are the thread's own."""
    state: Array
    places: Vertices
    """By vertex: its place among the root's later neighbours, or -1."""
    rows: Array
    """Over those: a row for each of them, and then for the earlier neighbours."""
    outsiders: Array
    """Rows of earlier neighbours. Those adjacent to all of a frame's members come first."""
    frames: Array
    members: Vertices
    """Of the cliques found, one after another, and each in order."""
    found: TwoAxes[Array]
    """[2, clique]: where it ends in `members`, and its weight."""
