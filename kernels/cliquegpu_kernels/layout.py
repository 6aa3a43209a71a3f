"""The arrays that kernels work on. They mean the same on every back end.

Vertex v of a set is bit v % 64 of word v // 64. Sets are padded with zeros to whole tiles of
512 vertices: one cache line, and one turn of a vector loop.

A kernel is compiled for the types that its annotations name. An array has one axis unless it is
marked otherwise, and each choice in a union gets a copy of the kernel.
"""

from typing import Annotated, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_Kind = TypeVar("_Kind")
TwoAxes = Annotated[_Kind, 2]
ThreeAxes = Annotated[_Kind, 3]
FourAxes = Annotated[_Kind, 4]

Array: TypeAlias = NDArray[np.int64]
Numbers: TypeAlias = NDArray[np.int32 | np.int64]
"""Edge weights, in 32 bits if all their sums allow it, and otherwise in 64."""

TILE_WORDS = 8
TILE_VERTICES = 64 * TILE_WORDS

# The rows of a walker, each a set of vertices.
MEMBERS = 0  # the current clique
AVAILABLE = 1  # has not been a member since the last perturbation
NEAR = 2  # available and misses at most one member: the candidates and the level set
SWAPPED_IN = 3  # entered on the current plateau
BEST = 4  # the heaviest clique so far
MISSES = 5  # the lowest bit plane of the miss counts; the penalty planes follow the highest

MOST_UNROLLED_TILES = 8  # unrolling gains a fifth at one tile, and a fifteenth here
MIN_MISS_PLANES = 5
PENALTY_PLANES = 32

UNPLACED = -1  # as `leaving`: the walker's first step is to add `entering`
CHANCE_SCALE = 1 << 24  # probabilities are multiples of one over this
ANTS_IN_TURN = 2  # on one thread, to overlap their loads; a third gains nothing
POWER_BITS = 12  # pheromone is cut to this many bits before it is raised to a power

RING = 32  # how many moves a tabu search remembers; a power of two
JOLT_INTERVAL = 256  # swaps of the fixed-size tabu search between two random ones
LEAST_EDGE_DEPTH, EDGE_DEPTH_RATIO = 30, 8  # by default a walk ends after size^2 / 8 more removals
JOLT_ODDS = 100  # one in this many choices of the weighted tabu search is random

_COUNTER_NAMES = [
    "random",  # state of the random number generator
    "steps",
    "members",  # size of the current clique
    "weight",
    "has_candidates",
    "overlap",  # members left of the clique that began the plateau
    "entering",  # the vertex that the latest step added
    "leaving",  # the member that it replaced, or the vertex count for none
    "since_decay",  # perturbations since the penalties last fell
    "penalty_planes",  # bit length of the highest penalty
    "best_size",
    "best_weight",
    "best_step",
    "conflicts",  # not 0 while two members, or a member and `entering`, are non-neighbours
    "removals",  # of members, since the rings were last emptied
    "spare",  # pads the record to whole tiles; with edge weights, it multiplies a walk's depth
]
# The rings hold the vertices that left and entered, at the number of their removal modulo RING.
COUNTERS = np.dtype(
    [(name, np.int64) for name in _COUNTER_NAMES]
    + [(ring, np.int32, RING) for ring in ("left", "entered")]
)


class PackedGraph(NamedTuple):
    """A graph of n vertices, stored as its complement because that is what moves count."""

    non_neighbours: TwoAxes[NDArray[np.uint64]]
    """[n + 2, words]: the non-neighbours of each vertex, an empty row, and the row of all."""
    weights: NDArray[np.int64]
    """[n]: the weight of each vertex. Or [1]: the weight of all, which stays in the cache."""
    non_neighbour_counts: NDArray[np.int64]
    """[n]: the bits in each vertex's row."""

    @property
    def vertex_count(self) -> int:
        return len(self.non_neighbours) - 2

    @property
    def vertex_weights(self) -> NDArray[np.int64]:
        count = self.vertex_count
        return self.weights if len(self.weights) == count else self.weights.repeat(count)

    @property
    def is_weighted(self) -> bool:
        return bool((self.weights != self.weights[:1]).any())


class Batch(NamedTuple):
    """The whole state of a batch of walkers."""

    bits: FourAxes[NDArray[np.uint64]]
    """[walker, tile, row, word]: rows interleave so that a tile's rows lie at fixed offsets."""
    counters: Annotated[NDArray[np.void], COUNTERS]
    """[walker]"""
    miss_planes: int
    """How many rows from MISSES on hold miss counts."""


class Share(NamedTuple):
    """One CPU thread's part in a launch."""

    claimed: Array
    """[1]: how many walkers the threads have taken so far. All threads have the same array."""
    walkers: int
    """How many take part in the launch."""
    group: int
    """How many a thread takes at once, if its kernel interleaves them."""
    workspace: Batch
    """The thread's room for one group."""
    scratch: Array
    """The thread's room for anything else: 3 * ANTS_IN_TURN words for each bit of a row."""


# The words of a colony's tally.
FLOOR = 0  # a level below it counts as the floor
MOST_CYCLES = 1  # that the kernel may end by itself, and then go on with the next
STEPS_LEFT = 2
BEST_SIZE = 3  # a larger clique is news, so the caller must end its cycle
CYCLES_ENDED = 4
FINISHED_ANTS = 5  # in the present cycle
MUST_RETURN = 6
TALLY_WORDS = 7

HIGHEST_LEVEL = 2.0**31  # before a level passes it, the caller shifts them all down
LEVEL_PADDING = 64  # that many levels may be read past the last


class Colony(NamedTuple):
    """What the CPU needs to run many cycles of ants in one launch. A GPU runs only one."""

    levels: TwoAxes[NDArray[np.uint32]]
    """[n, n] on edges, or [1, n] on vertices."""
    powers: NDArray[np.uint32]
    """[2 ** POWER_BITS]: the appeal of each quantised level, at least 1."""
    tally: Array
    unit: NDArray[np.float64]
    """[1]: the level that stands for a pheromone of 1."""
    rho: float
    tau_min: float
    tau_max: float
    has_square_powers: bool


Grades: TypeAlias = NDArray[np.uint32]
"""[n + 1]: each vertex's weight, cut to a few bits, and a 0 for no vertex."""


class TabuSettings(NamedTuple):
    tenure: int
    """For how many removals a vertex stays out. Less than RING."""
    member_tenure: int
    """For how many it stays in."""
    depth: int
    """Removals until a restart."""

    def __int__(self) -> int:
        """All three in one word, as the CUDA kernel takes them."""
        return (min(self.depth, 1 << 50) * RING + self.member_tenure) * RING + self.tenure


def tiles_for(vertices: int) -> int:
    return -(-vertices // TILE_VERTICES)


def no_edge(number_bytes: int) -> int:
    """In a matrix of edge weights. It stays negative whatever gain is added to it."""
    return -(1 << 8 * number_bytes - 2)
