"""Plain annealing on lists, in sweeps over the colour classes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Kernel, Workload
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooled import Cooled, in_stages, spread_of
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import stage_entries
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.heuristics import cooling_layout as layout
from cliquegpu_kernels.cpu.heuristics.cooling_layout import LANES
from cliquegpu_kernels.cuda.heuristics import anneal
from cliquegpu_kernels.layout import Array

KERNEL = Kernel(CpuKernel("heuristics.anneal", "advance_anneal"), (anneal.PROGRAM,))
_colour = CpuKernel("heuristics.anneal", "colour_breadth_first")
_copy_lists = CpuKernel("heuristics.anneal", "copy_lists")

LONGEST_PHASE = 4096  # steps; a few milliseconds, and still 64 for each of 64 threads
# In mean weights, from a graph without triangles to one full of them, which freezes much later.
_HOT, _COLD, _CLUSTERED = (0.23, 0.12), (0.115, 0.055), 0.5
_WEIGHTED_HOT, _WEIGHTED_COLD = 0.27, 0.025
_ALIKE, _FEW_TRIANGLES = 0.3, 0.08
_SAMPLES = 300  # of pairs of neighbours


class Sweeps(Cooled):
    """A step offers a move to 64 vertices of one colour class."""

    name = "anneal"
    kernel = KERNEL.cpu

    def _prepare(self) -> Iterator[None]:
        """Renumber by colour, and within a class breadth first, which keeps neighbours close."""
        lists, size = self._sets.graph.lists, self._sets.graph.size
        require_memory(40 * size + 4 * len(lists.neighbours), f"annealing {size:,} vertices")
        degrees, at = lists.degrees, np.zeros(3, np.int64)
        order, colours = np.empty(size, np.int32), np.full(size, -2, np.int32)
        marks = np.zeros(degrees.max() + 1, np.int64)
        while _colour(*lists, order, colours, marks, at, stage_entries()) or at[0] < size:
            yield
        counts = np.bincount(colours)
        order = order[colours.astype(np.min_scalar_type(len(counts)))[order].argsort(kind="stable")]
        ends = (-(-counts // LANES)).cumsum()
        firsts = np.append(0, ends[:-1])
        self._phases = np.concatenate(
            [*map(np.arange, firsts, ends, [LONGEST_PHASE] * len(ends)), ends[-1:]]
        )
        padding = (LANES * firsts - (counts.cumsum() - counts)).astype(np.int32)
        self._places = places = colours
        places[order] = np.arange(size, dtype=np.int32) + padding.repeat(counts)
        yield
        starts = np.zeros(LANES * ends[-1] + 1, np.int64)
        starts[1:][places] = degrees
        self._lists = Lists(starts.cumsum(out=starts), np.empty_like(lists.neighbours))
        for vertices in in_stages(lists, order):
            yield
            if len(vertices):
                _copy_lists(
                    *lists, vertices, places, self._lists.neighbours[starts[places[vertices[0]]] :]
                )
        is_uniform = self._sets.graph.is_uniform
        self._placed_grades = (
            self._grades[:1] if is_uniform else self._placed(self._grades, 0, np.int32)
        )
        self._range = _temperature_range(lists, self._grades)
        self._most_neighbours = len(marks)

    def _new_walker(
        self, is_member: Flags, gains: Array, tally: Array, threads: int
    ) -> layout.SweepWalker:
        kind = next(
            one for one in (np.int8, np.int16, np.int32) if self._highest_sum <= np.iinfo(one).max
        )
        size, lowest = len(self._lists.starts) - 1, np.iinfo(kind).min
        require_memory(size * (threads * kind().nbytes + 2), f"annealing on {threads} threads")
        gains[is_member] *= -1
        rows = np.zeros((threads, size), kind)
        rows[0] = self._placed(gains, lowest, kind)
        longest = int(np.diff(self._phases).max()) + 2  # one thread may come to take it all
        return layout.SweepWalker(
            *self._lists,
            self._placed_grades,
            self._phases,
            is_member=self._placed(is_member, 0, np.uint8),
            best=np.zeros(size, np.uint8),
            tally=tally,
            gains=rows,
            moving=np.zeros((threads, LANES * longest), np.int32),
            leaving=np.zeros(
                (threads, layout.WAITING_TO_LEAVE + self._most_neighbours + 32), np.int32
            ),
            reports=np.zeros((threads, 16), np.int64),
        )

    def _placed(self, values: Any, padding: int, kind: Any) -> Any:
        placed = np.full(len(self._lists.starts) - 1, padding, kind)
        placed[self._places] = values
        return placed

    def _temperatures(self) -> tuple[float, float]:
        return self._range

    def _in_graph_order(self, flags: layout.Bytes) -> Flags:
        return flags.take(self._places).view(bool)


def gpu_workload(lists: Lists) -> Workload:
    shared, each = anneal.bytes_needed(lists.vertex_count, len(lists.neighbours))
    return Workload(0, (KERNEL,), extra_bytes=shared, extra_walker_bytes=each)


def suits_sweeps(graph: Conflicts) -> bool:
    """They beat ejection chains where weights are alike and triangles are rare."""
    return spread_of(graph.weights) < _ALIKE and has_few_triangles(graph.lists)


def has_few_triangles(lists: Lists) -> bool:
    return _clustering(lists) < _FEW_TRIANGLES


def _clustering(lists: Lists) -> float:
    """How often two neighbours of a vertex are adjacent."""
    random, closed, tried = np.random.default_rng(0), 0, 0
    for vertex in random.integers(lists.vertex_count, size=_SAMPLES).tolist():
        if len(around := lists.of(vertex)) > 1:
            one = int(random.integers(len(around)))
            other = around[one - int(random.integers(1, len(around)))]
            closed, tried = closed + (other in lists.of(around[one])), tried + 1
    return closed / max(tried, 1)


def _temperature_range(lists: Lists, grades: Any) -> tuple[float, float]:
    clustering, spread = _clustering(lists), spread_of(grades)
    hot, cold = (
        float(
            grades.mean()
            * np.interp(spread, (0, 1), (np.interp(clustering, (0, _CLUSTERED), equal), unequal))
        )
        for equal, unequal in ((_HOT, _WEIGHTED_HOT), (_COLD, _WEIGHTED_COLD))
    )
    return hot, cold
