"""Two exact ways to improve an independent set of a large graph."""

import numpy as np

from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.reductions import policy
from cliquegpu.reductions.conflicts import Conflicts
from cliquegpu.reductions.kernelisation import kernelise

_grow_region = CpuKernel("reductions.components", "grow_region")


def merge(graph: Conflicts, is_chosen: Flags, other: Flags) -> None:
    """Where the two sets differ, take the heavier in each component of that difference."""
    differing = np.flatnonzero(is_chosen != other)
    part = graph.among(differing)
    components = part.components()
    gains = components.sums(np.where(other[differing], part.weights, -part.weights))
    is_chosen[differing[gains[components.labels] >= 0]] ^= True


def solve_region(graph: Conflicts, is_chosen: Flags, centre: int, size: int) -> tuple[bool, int]:
    """Make the set the heaviest around a vertex. Returns whether that succeeded, and the work."""
    region = np.full(2 * size, centre)
    count = _grow_region(*graph.lists, is_chosen, region, np.zeros(graph.size, bool))
    region, work = np.sort(region[:count]), policy.CALL_WORK + graph.size // 8
    stages = kernelise(graph.among(region), policy.IN_A_REGION)
    try:
        while work < policy.ROUND_WORK:
            work += next(stages)
    except StopIteration as end:
        if not end.value.graph.size:
            is_chosen[region] = False
            is_chosen[region[end.value.lift([])]] = True
            return True, work
    return False, work
