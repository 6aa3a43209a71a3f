"""Improves an independent set of a large graph by solving small regions of it exactly."""

import functools
import random
from collections.abc import Callable

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.stages import presolve
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_grow_region = CpuKernel("presolve.components", "grow_region")


class Regions(Search):
    """A batch is one step. Its regions start from the same set, so threads change nothing."""

    def __init__(self, sets: ComponentSets, job: Job, saved: list[int] | None) -> None:
        super().__init__()
        self._sets, self._job = sets, job
        self._pool = self.resources.enter_context(ThreadPool(job.threads))
        self.lossy_vertices: Callable[[], Array] = lambda: np.zeros(0, np.int64)
        """Where the set is known to fall short. Half of the regions go there."""
        self.progress = saved or [policy.FIRST_REGION, 0]
        """The size of a region, and the batches so far."""

    def advance(self, round: Round) -> None:
        (size, batches), sets = self.progress, self._sets
        draws = random.Random(self._job.seed + (batches + 1 << 64))
        centres = [draws.randrange(sets.graph.size) for _ in range(policy.REGIONS_AT_A_TIME)]
        if len(lossy := self.lossy_vertices()):
            centres[::2] = (int(draws.choice(lossy)) for _ in centres[::2])
        solve = functools.partial(solve_region, sets.graph, sets.is_chosen, size)
        for improved, effort in [
            *(self._pool.map if self._job.threads > 1 else map)(solve, centres)
        ]:
            if improved is not None:
                sets.merge(improved, "regions")
            size = size * (17 if improved is None else 21) // 20  # so that most are solved
            size = min(max(size, policy.SMALLEST_REGION), policy.LARGEST_REGION)
            self.effort += effort // 2
        self.steps, self.progress = self.steps + 1, [size, batches + 1]


def solve_region(
    graph: Conflicts, is_chosen: Flags, size: int, centre: int
) -> tuple[Flags | None, int]:
    """The set made the heaviest around a vertex, unless that needs a search; and the effort."""
    region = np.full(2 * size, centre)
    count = _grow_region(*graph.lists, is_chosen, region, np.zeros(graph.size, bool))
    region, effort = np.sort(region[:count]), policy.CALL_EFFORT + 2 * graph.size
    stages = presolve(graph.among(region), policy.IN_A_REGION)
    try:
        while effort < policy.ROUND_EFFORT:
            effort += next(stages)
    except StopIteration as end:
        if not end.value.graph.size:
            improved = is_chosen.copy()
            improved[region] = False
            improved[region[end.value.lift([])]] = True
            return improved, effort
    return None, effort
