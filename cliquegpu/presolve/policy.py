"""How much work presolve and branching spend on lists, each constant with its reason.

Work is counted in list entries, at some 15 ns each.
"""

from typing import NamedTuple


class Budget(NamedTuple):
    edges_for_a_vertex: tuple[int, ...]
    """For each pass of all the rules: the edges that a struction may add for a vertex saved."""
    table_entries: int
    """Of one component, at 8 bytes each. For more, branching is as fast."""


FOR_A_PROOF = Budget((0,), 1 << 22)  # added edges would widen the tables and loosen the bounds
FOR_WALKERS = Budget((4, 16), 1 << 22)  # tried on a remainder too large to prove
PROMISING_SHARE = 0.85  # of the vertices; if its rules leave more, flow and tables are spared
WORTHWHILE_SHARE = 2 / 3  # it is kept if it leaves at most this share
IN_A_REGION = Budget((0,), 1 << 17)
LARGEST_TO_PROVE = 1500  # vertices of a component; past that, branching seldom ends
WIDEST_TO_NARROW = 30  # up to this width, branching aims at the tables
MOST_STORED_ENTRIES = 20_000_000  # in the graphs on its stack, which then take some 500 MB

# Which graphs are proved as matrices.
LARGEST_MATRIX = 8192  # vertices
DENSE_DEGREE = 10  # from this mean on, the rules seldom fire, and packed bits are faster
SMALL_GRAPH = {True: 200, False: 120}  # vertices, by whether all weigh the same

ROUND_WORK = 2_000_000
CALL_WORK = 25_000  # what Python adds to the reductions of one graph
PROOF_WORK = 3  # for a unit of the dense proof's work
