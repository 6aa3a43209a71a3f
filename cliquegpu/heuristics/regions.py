"""Two exact ways to improve an independent set of a large graph."""

import functools

import numpy as np

from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.stages import presolve

_grow_region = CpuKernel("presolve.components", "grow_region")


def merge(graph: Conflicts, is_chosen: Flags, other: Flags) -> None:
    """Where the two sets differ, take the heavier in each component of that difference."""
    differing = np.flatnonzero(is_chosen != other)
    part = graph.among(differing)
    components = part.components()
    gains = components.sums(np.where(other[differing], part.weights, -part.weights))
    is_chosen[differing[gains[components.labels] >= 0]] ^= True


def solve_region(
    graph: Conflicts, is_chosen: Flags, size: int, centre: int
) -> tuple[Flags | None, int]:
    """The set made the heaviest around a vertex, unless that needs a search; and the work."""
    region = np.full(2 * size, centre)
    count = _grow_region(*graph.lists, is_chosen, region, np.zeros(graph.size, bool))
    region, work = np.sort(region[:count]), policy.CALL_WORK + graph.size // 8
    stages = presolve(graph.among(region), policy.IN_A_REGION)
    try:
        while work < policy.ROUND_WORK:
            work += next(stages)
    except StopIteration as end:
        if not end.value.graph.size:
            improved = is_chosen.copy()
            improved[region] = False
            improved[region[end.value.lift([])]] = True
            return improved, work
    return None, work


@functools.cache
def load_kernels() -> None:
    """On the search's own thread, whose clock then stands still. This graph needs them all."""
    ring = np.arange(5)
    ends = np.hstack([[ring, (ring + 1) % 5], [ring, ring + 5], [ring + 5, (ring + 2) % 5 + 5]])
    solve_region(
        Conflicts(Lists.of_edges(10, [ends]), np.ones(10, np.int64)), np.zeros(10, bool), 10, 0
    )
