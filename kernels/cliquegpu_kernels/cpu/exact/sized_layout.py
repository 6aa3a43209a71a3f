"""What one thread keeps while it lists or counts the cliques of one size."""

from typing import NamedTuple

from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array, TwoAxes

DEPTH, ROOT, WORDS, FOUND = range(4)
STATE_WORDS = 24  # so that the threads' do not share a cache line


class Sized(NamedTuple):
    size: int
    """A count takes 0 for all sizes."""
    claimed: Array
    """[1]: how many roots the threads have taken. All have the same array."""
    state: Array
    frames: Array
    leaves: TwoAxes[Array]
    """[held, pivots], for a count."""
    found: TwoAxes[Vertices]
    """[clique, member], for a list."""
