"""The arrays of one thread's search, which can stop and go on between any two nodes.

Frame d belongs to the clique `path[:d]`. It holds that clique's candidates, and among them the
branches still to try: every clique that could beat the incumbent has one of those.
"""

from typing import NamedTuple

from cliquegpu_kernels.layout import TILE_WORDS, Array, ThreeAxes, TwoAxes

# What a kernel returns. After FOUND, the caller reads the top frame's clique and drops the frame.
EXHAUSTED, PAUSED, FOUND = range(3)

# The words of `signals`, which all threads share.
INCUMBENT = 0  # only a heavier clique is of interest
PAUSE = 1

# The words of `state`.
DEPTH = 0
BASE = 1  # the depth at which the search began, and below which it is exhausted
IS_NEW = 2  # the top frame's branches are yet to be worked out
NODES = 3
WORK = 4  # a count that stays roughly in proportion to time, unlike that of nodes
NODE_LIMIT = 5
WORK_LIMIT = 6
IS_WEIGHTED = 7
KEEPS_ORDER = 8  # when it repacks a subproblem
USES_MAXSAT = 9
ROOT_BOUND = 10  # this and the next three are MaxCLQ's
MAXSAT_NODES = 11
MAXSAT_PRUNED = 12
MAXSAT_SUBSETS = 13
EFFORT = 14  # the word operations that the present node has taken, beyond one colouring
UNCOLOURED = 15  # this and the next two hold a node of MaxCLQ that paused in its colouring
CLASSES = 16
LONELIEST = 17
RECOLOURS = 18
STATE_WORDS = 19

# The words of a frame.
VIEW = 0  # the address of the subgraph whose numbering its sets use
WEIGHT = 1  # of its clique
ARENA_USED = 2
FRAME_WORDS = 3
CANDIDATES, BRANCHES = range(2)

# A subgraph is one block: its vertex count, a label and a weight for each vertex, and the rows of
# its complement. Labels are the vertices' numbers in the root subgraph.
VIEW_HEADER = 1

# In word operations: where each kind of reasoning gives up on a node. Any of them is sound when cut
# short, and so a search can soon pause.
NODE_EFFORT = 1 << 23

MAX_CONFLICTS = 64  # the relaxation variables of a node fill one word


class Stack(NamedTuple):
    state: Array
    signals: Array
    frames: TwoAxes[Array]  # [depth, FRAME_WORDS]
    sets: ThreeAxes[Array]  # [depth, 2, words]
    path: Array  # [depth], as labels
    arena: Array  # for repacked subgraphs
    # The rest is scratch space for one node.
    by_vertex: TwoAxes[Array]
    by_class: TwoAxes[Array]
    class_sets: TwoAxes[Array]
    spare_sets: TwoAxes[Array]


def view_words(vertices: int) -> int:
    return VIEW_HEADER + vertices * (2 + (vertices + 63) // 64)


def shapes(vertices: int, colours: int, most_neighbours: int) -> dict[str, tuple[int, ...]]:
    """Of a stack's own arrays. `colours` is no less than the size of any clique."""
    words = (vertices + 63) // 64
    classes = -(-(colours + MAX_CONFLICTS + 2) // TILE_WORDS) * TILE_WORDS
    return {
        "state": (STATE_WORDS,),
        "frames": (colours + 2, FRAME_WORDS),
        "sets": (colours + 2, 2, words),
        "path": (colours + 2,),
        "arena": (2 * view_words(most_neighbours),),
        "by_vertex": (4, 64 * words),
        "by_class": (8 + MAX_CONFLICTS, classes),
        "class_sets": (2, classes * (words + 1)),
        "spare_sets": (6, words + 1),
    }
