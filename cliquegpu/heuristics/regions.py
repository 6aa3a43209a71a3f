"""Improves an independent set of a large graph by solving small regions of it exactly."""

import functools
import random

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.stages import Budget, presolve
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.threads import ThreadPool

_grow_region = CpuKernel("presolve.components", "grow_region")
FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 200, 30, 4000  # vertices of a region
_AT_A_TIME = 4  # more regions would overlap too often
_BUDGET = Budget((0,), 1 << 17)  # many small regions gain more than a few large ones
_FIRST_HIT_RATE = 0.3
_HIT_MEMORY = 0.9  # what is left of earlier hits after a round's effort


class Regions(Search):
    """A batch is one step. Its regions start from the same set, so threads change nothing."""

    def __init__(self, sets: ComponentSets, job: Job, relaxation: ListRelaxation) -> None:
        """Half of the regions go where the relaxation's prices show a loss."""
        super().__init__()
        self._sets, self._job, self._relaxation = sets, job, relaxation
        self._pool = self.resources.enter_context(ThreadPool(job.threads))
        saved = job.saved or schema.REGIONS(size=FIRST_SIZE, batches=0, hit_rate=_FIRST_HIT_RATE)
        self.size, self.batches = saved["size"], saved["batches"]
        self.hit_rate: float = saved["hit_rate"]
        """The share of its latest batches that gained."""

    def snapshot(self) -> State:
        return schema.REGIONS.of(self)

    def advance(self, round: Round) -> None:
        sets, size, priced = self._sets, self.size, self._relaxation.priced
        weight_before, effort_before = sets.best.weight, self.effort
        draws = random.Random(self._job.seed + (self.batches + 1 << 64))
        centres = [draws.randrange(sets.graph.size) for _ in range(_AT_A_TIME)]
        if priced and len(lossy := priced.lossy_vertices()):
            centres[::2] = (int(draws.choice(lossy)) for _ in centres[::2])
        solve = functools.partial(solve_region, sets.graph, sets.is_chosen, size)
        for improved, effort in [
            *(self._pool.map if self._job.threads > 1 else map)(solve, centres)
        ]:
            if improved is not None:
                sets.merge(improved, "regions")
            size = size * (17 if improved is None else 21) // 20  # so that most are solved
            size = min(max(size, _LEAST_SIZE), _MOST_SIZE)
            self.effort += effort // 2
        self.steps, self.size, self.batches = self.steps + 1, size, self.batches + 1
        memory = _HIT_MEMORY ** ((self.effort - effort_before) / costs.ROUND_EFFORT)
        self.hit_rate = memory * self.hit_rate + (1 - memory) * (sets.best.weight > weight_before)


def solve_region(
    graph: Conflicts, is_chosen: Flags, size: int, centre: int
) -> tuple[Flags | None, int]:
    """The set made the heaviest around a vertex, unless that needs a search; and the effort."""
    region = np.full(2 * size, centre)
    count = _grow_region(*graph.lists, is_chosen, region, np.zeros(graph.size, bool))
    region, effort = np.sort(region[:count]), costs.CALL_EFFORT + 2 * graph.size
    stages = presolve(graph.among(region), _BUDGET)
    try:
        while effort < costs.ROUND_EFFORT:
            effort += next(stages)
    except StopIteration as end:
        if not end.value.graph.size:
            improved = is_chosen.copy()
            improved[region] = False
            improved[region[end.value.lift([])]] = True
            return improved, effort
    return None, effort
