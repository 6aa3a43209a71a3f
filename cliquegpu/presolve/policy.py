"""Every constant that steers the search of a sparse graph's independent sets, with its reason.

Work is counted in list entries, at some 15 ns each. Only PATIENCE looks at the clock.
"""

from typing import NamedTuple


class Effort(NamedTuple):
    edges_for_a_vertex: tuple[int, ...]
    """For each pass of all the rules: the edges that a struction may add for a vertex saved."""
    table_entries: int
    """Of one component, at 8 bytes each. For more, branching is as fast."""


FOR_A_PROOF = Effort((0,), 1 << 22)  # added edges would widen the tables and loosen the bounds
FOR_WALKERS = Effort((4, 16), 1 << 22)  # tried on a remainder too large to prove
WORTHWHILE_SHARE = 2 / 3  # and kept if it leaves at most this share of the vertices
IN_A_REGION = Effort((0,), 1 << 17)
WIDEST_TO_NARROW = 30  # up to this width, branching aims at the tables
PATIENCE = 0.5  # times the time that is left; then the walkers take over from unfinished rules
LEAST_SECONDS = 0.5  # but not before this, since the rules may well solve the graph
HUGE = 100_000  # vertices; a second flow, or branching, would only delay the walkers

# Which graphs are reduced as lists: any with so few non-neighbours or so low a density of them.
FEWEST_VERTICES = 64  # the search of a matrix proves any smaller graph within milliseconds
MOST_NON_NEIGHBOURS = 8
LOWEST_DENSITY = 1 / 32
MOST_ENTRIES = 20_000_000  # also a denser one whose complement falls apart, up to this size

# Which remainders become a matrix.
LARGEST_MATRIX = 8192  # vertices
DENSE_DEGREE = 10  # from this mean on, the rules seldom fire, and packed bits are faster
SMALL_GRAPH = {True: 200, False: 120}  # vertices, by whether all weigh the same
TIGHT_COVER = 0.45  # of equal weights; edges alone cannot cover so well, and colourings then prune

# Turns.
ROUND_WORK = 2_000_000
CALL_WORK = 25_000  # what Python adds to the reductions of one graph
PROOF_WORK = 3  # for a unit of the dense proof's work
KICK_WORK = 2  # for one step of a walker, and as much again for each neighbour
FIRST_TURN = 100_000  # of the walkers; it grows with all that has been spent
WALKERS = 2  # on so many vertices, one long walk beats several short ones
LARGEST_TO_PROVE = 1500  # vertices of a component; past that, branching seldom ends
PROOF_SHARES = {"auto": (0.5, 0.02), "exact": (0.85, 0.3)}  # up to that size, and past it
NARROW_SHARE = 0.85  # of the proof, while tables are within its reach
MOST_STORED_ENTRIES = 20_000_000  # in the graphs on its stack, which then take some 500 MB
LEAST_SHARE = 0.15  # of the rest, for walkers and for regions; their gains decide the remainder
GAIN_MEMORY = 0.9  # what is left of earlier gains after a round's work
REGIONS_AT_A_TIME = 4  # more would overlap too often
FIRST_REGION, SMALLEST_REGION, LARGEST_REGION = 200, 30, 4000  # vertices
