"""Annealing by ejection chains: the search on lists for weights and for geometric graphs."""

from collections.abc import Iterator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooled import Cooled, spread_of
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.heuristics import cooling_layout as layout
from cliquegpu_kernels.layout import Array

_HOT, _COLD = (0.12, 0.19), (0.05, 0.025)  # of a typical grade, for equal and for unequal weights
_LOSSES_TO_A_GRADE = 4.5  # where chains lose far less than a grade, their losses set the scale
_STEADY_SCALE = 1.15  # without cooling; on dense graphs, they find most while this hot
_NOISE = 0.6
_FIRST_LOSS = 0.3  # of the mean grade; each time this halves the chance to begin a chain
_VERTICES_FOR_A_MOVE = 32  # of a batch; more chains would often spoil each other
_LARGEST_BATCH = 4096


class EjectionChains(Cooled):
    """A step is one chain."""

    name = "chains"
    kernel = CpuKernel("heuristics.chains", "advance_chains")
    _longest, _later_loss, _whole_loss = 16, 0.35, 1.0  # the losses are in mean grades

    def _prepare(self) -> Iterator[None]:
        self._spread, self._typical = spread_of(self._grades), float(self._grades.mean())
        return iter(())

    def _new_walker(
        self, is_member: Flags, gains: Array, tally: Array, threads: int
    ) -> layout.ChainWalker:
        lists, size = self._sets.graph.lists, len(gains)
        require_memory(9 * size * threads, f"searching {size:,} vertices on {threads} threads")
        cells = np.zeros((threads, 2 * size), np.int32)
        cells[:, ::2] = gains
        batch = min(size // (_VERTICES_FOR_A_MOVE * self._longest) + 1, _LARGEST_BATCH)
        moved = min(self._longest * (int(lists.degrees.max()) + 2), size + 2 * self._longest)
        room = (batch + 1) * (self._longest + 2) + 32  # with a cache line's gap
        return layout.ChainWalker(
            *lists,
            self._grades,
            best=np.zeros(size, np.uint8),
            tally=tally,
            is_member=np.tile(is_member.view(np.uint8), (threads, 1)),
            cells=cells,
            scratch=np.zeros((threads, layout.CANDIDATES + moved + 32), np.int32),
            proposals=np.zeros((2, threads, room), np.int64),
            batch=batch,
            longest=self._longest,
            first_loss=int(2**16 * _FIRST_LOSS * self._typical),
            later_loss=int(self._later_loss * self._typical),
            whole_loss=int(self._whole_loss * self._typical),
            noise=0,
        )

    def _temperatures(self) -> tuple[float, float]:
        """It also fits the noise to that scale."""
        losses, bits = sum(one.tally for one in self._walkers)[layout.LOSSES :]  # type: ignore[index]
        scale = min(self._typical, _LOSSES_TO_A_GRADE * 2 ** (bits / losses) if losses else np.inf)
        scale = scale if self._cooling else _STEADY_SCALE * self._typical
        self._walkers = [one._replace(noise=int(256 * _NOISE * scale)) for one in self._walkers]
        hot, cold = (scale * float(np.interp(self._spread, (0, 1), one)) for one in (_HOT, _COLD))
        return hot, cold


class LongChains(EjectionChains):
    """They cross the losses that lie between the best sets of graphs with few edges."""

    name = "long chains"
    _longest, _later_loss, _whole_loss = 200, 1.1, 2.1
