"""Kicks that go only where a set loses against the relaxation's prices.

That is the focused Metropolis search of Seitz, Alava and Orponen (2005), with rows for clauses.
"""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Kernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.kick import KicksOnLists
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run.job import Job
from cliquegpu_kernels.cpu.heuristics.kick_layout import Focus
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array

_KERNEL = Kernel(CpuKernel("heuristics.kick", "advance_focused_kick"))
_HALVINGS, _COOLING = 2, 4.0  # far hotter than `kick`, since the rest of the set stays as it is


class FocusedKicks(KicksOnLists):
    """They start from the best set, and are not saved."""

    name = "focused kick"

    def __init__(self, sets: ComponentSets, job: Job, count: int) -> None:
        super().__init__(sets, job._replace(saved=None, initial=sets.best.members), count)
        hottest = float(np.median(sets.graph.weights)) / _HALVINGS
        self._annealing = self._walkers.annealing._replace(hottest=hottest, cooling=_COOLING)

    @property
    def current_sets(self) -> Flags:
        return self._walkers.current_sets()

    def focus_on(self, lists: tuple[Array, Vertices, Array, Vertices], lacks: Array) -> None:
        """`lists` are those of `Focus`, and `lacks` is by walker and row."""
        walkers, rows = lacks.shape
        listed = np.tile(np.append(rows, np.arange(rows)).astype(np.int32), (walkers, 1))
        focus = Focus(*lists, lacks.astype(np.int32), listed, np.ones(lacks.shape, bool))
        self._walkers.kernel, self._walkers.arguments = _KERNEL, (self._annealing, focus)
