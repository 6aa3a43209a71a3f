"""The arrays of the two searches on lists that are cooled: `anneal` and `chains`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array, ThreeAxes, TwoAxes

Bytes = NDArray[np.uint8]

LANES = 64  # the vertices that one step of `anneal` offers
# The words of a walker's tally. Weights are in grades.
KEY, STEPS, PHASE, WEIGHT, BEST_WEIGHT, EFFORT, LOSSES, LOSS_BITS = range(8)
TALLY_WORDS = 8
CANDIDATES = 256  # of a chain; more would seldom hold a better one
WAITING_TO_LEAVE = 512  # they leave while their lists are still in the cache


class Launch(NamedTuple):
    """What one thread is to do."""

    thread: int
    threads: int
    steps: int
    effort: int
    temperature: int
    """As `allowed_loss` takes it."""


class SweepWalker(NamedTuple):
    """One walker of `anneal`. The vertices are in the order of their colour classes."""

    starts: Array
    neighbours: Vertices
    grades: Vertices
    """By vertex, or one for all."""
    phases: Array
    """Where each begins, in steps. The vertices of one phase are independent."""
    is_member: Bytes
    best: Bytes
    tally: Array
    gains: TwoAxes[NDArray[np.int8 | np.int16 | np.int32]]
    """[threads, n]. A column's sum is the gain of letting the vertex enter or leave."""
    moving: TwoAxes[Vertices]
    """[threads, longest phase]"""
    leaving: TwoAxes[Vertices]
    """[threads, WAITING_TO_LEAVE + highest degree + 1]"""
    reports: TwoAxes[Array]
    """[threads, 16]: the change of weight, and the effort, since the launch began."""

    def for_threads(self, threads: int, before: int) -> "SweepWalker":
        """A view for so many, where the last launch had `before`."""
        for row in self.gains[threads:before]:
            self.gains[0] += row
            row[:] = 0
        return self._replace(gains=self.gains[:threads])


class ChainWalker(NamedTuple):
    """One walker of `chains`. Each thread has a copy of its set."""

    starts: Array
    neighbours: Vertices
    grades: Vertices
    best: Bytes
    tally: Array
    is_member: TwoAxes[Bytes]
    """[threads, n]"""
    cells: TwoAxes[Vertices]
    """[threads, 2 n]: a vertex's grade less those of its member neighbours, and a stamp."""
    scratch: TwoAxes[Vertices]
    """[threads, CANDIDATES + 1 + room for the vertices that a chain moves]"""
    proposals: ThreeAxes[Array]
    """[2, threads, room]: a header, then each chain's gain, length and vertices."""
    batch: int
    """The chains that are tried on the same set."""
    longest: int
    """The most vertices that enter in one chain."""
    first_loss: int
    """As a temperature: what a chain's first vertex may lose."""
    later_loss: int
    """The most that a later one may."""
    whole_loss: int
    """The most that a chain may, before it is given up."""
    noise: int
    """The most that chance adds to a candidate's gain, times 256."""

    def for_threads(self, threads: int, before: int) -> "ChainWalker":
        """Ready for so many, where the last launch had `before`."""
        self.is_member[before:threads] = self.is_member[0]
        self.cells[before:threads] = self.cells[0]
        return self


PROPOSALS_END, PROPOSAL_EFFORT, PROPOSAL_LOSSES, PROPOSAL_LOSS_BITS, PROPOSAL_HEADER = range(5)
