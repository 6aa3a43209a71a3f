"""The arrays of a graph that kernels edit: they remove vertices, and add vertices and edges."""

from typing import NamedTuple

from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array, TwoAxes

# The fields of a vertex. Its list may still hold removed neighbours, which DEGREE does not count.
WEIGHT, DEGREE, START, LENGTH, ROOM, MARK, MASK, NEXT_WAITING = range(8)
FIELDS = 8
REMOVED = -1  # as a degree
NOT_WAITING, LAST = -2, -1

# The rules, as words of the tally, which count how often each has fired.
RULES = (
    "neighbourhood",
    "simplicial",
    "domination",
    "unconfined",
    "fold",
    "funnel",
    "struction",
)
NEIGHBOURHOOD, SIMPLICIAL, DOMINATION, UNCONFINED, FOLD, FUNNEL, STRUCTION = range(len(RULES))
# Its other words. OFFSET is the weight set aside, and TOTAL that of the vertices that are left.
TALLY_WORDS = len(RULES) + 10
VERTICES, POOL_USED, POOL_WANTED, LOG_USED, OFFSET = range(len(RULES), len(RULES) + 5)
TOTAL, STAMP, WORK, FIRST_WAITING, LAST_WAITING = range(len(RULES) + 5, TALLY_WORDS)

# The log is read backwards. A record is some vertices, their count, one vertex, and its kind.
UNLESS_ANY = 0  # the vertex is chosen unless any of the others is
BRINGS_ALL = 1  # if the vertex is chosen, so are all the others

MOST_NEIGHBOURS = 62  # a set of them is one word
MOST_SCANNED = 2048  # entries around one vertex; more would make hubs cost quadratic time
SPARE_LOG = (MOST_NEIGHBOURS + 3) ** 2  # what the rules may write for one vertex
SCRATCH_LINES = 6


class Editable(NamedTuple):
    vertices: TwoAxes[Array]
    """[capacity, FIELDS]"""
    pool: Vertices
    log: Vertices
    tally: Array
    scratch: TwoAxes[Array]
    """[SCRATCH_LINES, MOST_SCANNED]"""
