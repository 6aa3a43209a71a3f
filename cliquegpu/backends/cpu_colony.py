"""Pheromone in the host's memory."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.layout import Trails


class CpuColony:
    def __init__(
        self,
        shape: tuple[int, int],
        powers: NDArray[np.uint32],
        build: Callable[[Trails, int], int],
    ) -> None:
        require_memory(4 * shape[0] * shape[1], f"pheromone on the edges of {shape[1]:,} vertices")
        self.trails = Trails(np.zeros(shape, np.uint32), powers, np.zeros(shape[1], np.uint32))
        self._build = build

    def build_cliques(self, floor: int) -> int:
        return self._build(self.trails, floor)

    def lay_trail(self, members: list[int], floor: int, amount: int, ceiling: int) -> None:
        levels = self.trails.levels
        places = np.ix_(members if len(levels) > 1 else [0], members)
        raised = np.minimum(np.maximum(levels[places], floor).astype(np.int64) + amount, ceiling)
        if len(levels) > 1:
            np.fill_diagonal(raised, 0)
        levels[places] = raised

    def shift_trails(self, bits: int) -> None:
        np.right_shift(self.trails.levels, bits, out=self.trails.levels)

    def rate_vertices(self, floor: int, ceiling: int) -> None:
        levels, powers, appeal = self.trails
        raised = np.maximum(levels[0], floor).astype(np.int64)
        appeal[:] = powers[(raised * (len(powers) - 1) + ceiling // 2) // ceiling]

    def download(self) -> Trails:
        return self.trails

    def overwrite(self, trails: Trails) -> None:
        for target, array in zip(self.trails, trails, strict=True):
            target[...] = array
