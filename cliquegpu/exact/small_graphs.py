"""Many small graphs, proved in one call of a kernel."""

import logging
import time
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.edge_set import note_directions
from cliquegpu_kernels.layout import Array

_log = logging.getLogger(__name__)

MOST_VERTICES = 256
MOST_WEIGHT = 2**55  # of a graph; the kernel keeps a vertex and its bound in one word
MOST_NODES = 20_000  # a few milliseconds; the full search is faster on a harder graph

_pack_matrices = CpuKernel("exact.small_graphs", "pack_matrices")
_solve_small = CpuKernel("exact.small_graphs", "solve_small")


class Solved(NamedTuple):
    """Arrays by graph."""

    is_member: bitmatrix.Flags
    nodes: Array
    """One that has MOST_NODES is not solved."""
    edges: Array
    seconds: float
    """For the average graph."""


class SmallGraphs(NamedTuple):
    rows: bitmatrix.Bits
    """[graph, n, words]. A smaller graph is padded with vertices that weigh nothing."""
    weights: Array

    @classmethod
    def of_flags(cls, flags: bitmatrix.Flags, weights: Array) -> Self:
        count, size, _ = flags.shape
        padded = np.zeros(flags.size + 8, np.uint8)
        np.not_equal(flags, 0, out=padded[:-8].view(bool).reshape(flags.shape))
        rows = np.zeros((count, size, max(-(-size // 64), 1)), np.uint64)
        notes = _pack_matrices(padded, rows.view(np.int64))
        if notes & 1:
            note_directions("the graphs")
        if notes & 2:
            _log.warning("the graphs: some have self-loops, which only a cover heeds")
        return cls(rows, weights)

    def solve(self, complement: bool) -> Solved:
        count, size, words = self.rows.shape
        best, nodes = np.zeros((count, words), np.uint64), np.zeros(count, np.int64)
        room = np.empty((size + 2) * (size + words + 2), np.int64)
        span = (0,) if words == 1 else words  # one word gets a kernel without loops over words
        weights = np.array(self.weights, np.int64, order="C")
        arguments = (
            self.rows.view(np.int64),
            weights,
            -complement,
            MOST_NODES,
            span,
            room,
            best.view(np.int64),
            nodes,
        )
        solve_small, started = _solve_small.load(), time.perf_counter()
        solve_small(*arguments)
        seconds, is_member = (time.perf_counter() - started) / count, bitmatrix.unpack(best, size)
        adjacent = np.bitwise_count(self.rows & best[:, None]).sum(axis=2, dtype=np.int16)
        wanted = 0 if complement else is_member.sum(axis=1, dtype=np.int16)[:, None] - 1
        if (is_member & (adjacent != wanted)).any():
            raise RuntimeError("a bug in cliquegpu: the search of small graphs failed its check")
        edges = np.bitwise_count(self.rows).reshape(count, -1).sum(axis=1, dtype=np.int64) // 2
        return Solved(is_member, nodes, edges, seconds)
