"""One thread's depth-first search with edge weights."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.exact.edge_roots import Rooted
from cliquegpu.exact.subgraph import labels_in, to_bits
from cliquegpu.exact.worker import Subproblem, Worker
from cliquegpu.graph.packed import aligned_zeros
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact import edge_layout as layout
from cliquegpu_kernels.cpu.exact import stack
from cliquegpu_kernels.cpu.exact.edge_layout import END_OF_ROOTS, FIRST_ROOT, EdgeStack
from cliquegpu_kernels.cpu.exact.stack import BASE, DEPTH, IS_NEW
from cliquegpu_kernels.layout import TILE_WORDS, Array

EXPLORE = CpuKernel("exact.edge_explore", "explore")
_ARENA_COPIES = 4  # of the largest neighbourhood; a subgraph that finds no room stays unpacked
_NO_VERTICES = np.zeros(0, np.int64)


class EdgeWorker(Worker):
    """A subproblem with an empty clique has a range of roots for its branches."""

    first_depth = 1

    def __init__(self, rooted: Rooted, signals: Array) -> None:
        self._graph = graph = rooted.graph
        size, depths = int(np.diff(graph.starts).max(initial=0)) + 1, rooted.most_members + 2
        self._lanes = 8 * TILE_WORDS // graph.values.itemsize
        row = layout.row_words(size, self._lanes)
        arena = _ARENA_COPIES * (layout.matrix_start(size) + size * row)
        require_memory(8 * (arena + 2 * depths * row), "a thread of the exact search")
        shapes = {
            "state": (layout.EDGE_STATE_WORDS,),
            "frames": (depths, stack.FRAME_WORDS),
            "sets": (depths, 2, -(-size // 64)),
            "path": (depths,),
            "gains": (depths, row),
            "arena": (arena,),
            "lines": (layout.LINES, layout.row_words(size + 1, TILE_WORDS) + TILE_WORDS),
        }
        arrays = {name: aligned_zeros(shape).view(np.int64) for name, shape in shapes.items()}
        places = np.zeros(len(graph.weights), np.int32)
        self._own = EdgeStack(signals=signals, places=places, **arrays)
        super().__init__(self._own)
        self._kernel = EXPLORE.load()
        self.state[layout.HAS_NO_NEGATIVE] = rooted.has_no_negative

    def start(self, subproblem: Subproblem) -> None:
        clique, candidates, branches = subproblem
        state, own, depth = self.state, self._own, len(clique)
        roots = clique[:1] if depth or branches is None else branches
        state[FIRST_ROOT], state[END_OF_ROOTS] = roots[0], roots[-1] + 1
        state[DEPTH] = state[BASE] = state[IS_NEW] = 0
        if not depth:
            return
        node_limit = state[stack.NODE_LIMIT]
        state[stack.NODE_LIMIT] = 0  # so the kernel packs the root, unless its bound rules it out
        self._kernel(self._graph, own)
        state[stack.NODE_LIMIT] = node_limit
        if self.is_idle:
            return
        labels, kind = self.labels_at(1), self._graph.values.dtype
        row = layout.row_words(len(labels), self._lanes)
        matrix = own.arena[layout.matrix_start(len(labels)) :][: len(labels) * row]
        gains, frame = own.gains[1, :row].view(kind).copy(), own.frames[1].copy()
        for member in labels.searchsorted(clique[1:]):
            frame[stack.WEIGHT] += gains[member]
            gains += matrix.reshape(-1, row)[member].view(kind)
        own.path[:depth], own.frames[depth] = clique, frame
        own.gains[depth, :row] = gains.view(np.int64)
        for place, vertices in enumerate(
            (candidates, _NO_VERTICES if branches is None else branches)
        ):
            bits = to_bits(labels.searchsorted(vertices), len(labels))
            own.sets[depth, place, : len(bits)] = bits
        state[DEPTH], state[BASE], state[IS_NEW] = depth, depth, branches is None

    def next_clique(self) -> Array | None:
        return self.clique if self._kernel(self._graph, self._own) == stack.FOUND else None

    def lowest_open_depth(self) -> int | None:
        """It keeps a root for itself while it has begun none."""
        spare = self.state[END_OF_ROOTS] - self.state[FIRST_ROOT] - (self.state[DEPTH] == 0)
        return 0 if spare > 0 else super().lowest_open_depth()

    def give_away(self, depth: int) -> Subproblem:
        if depth:
            return super().give_away(depth)
        first, end = self.state[[FIRST_ROOT, END_OF_ROOTS]]
        self.state[FIRST_ROOT] = middle = (first + end + 1) // 2
        return roots_between(first, middle)

    def unfinished(self) -> list[Subproblem]:
        first, end = self.state[[FIRST_ROOT, END_OF_ROOTS]]
        return super().unfinished() + [roots_between(first, end)] * int(first < end)

    def labels_at(self, depth: int) -> Array:
        arena = self._own.arena
        return labels_in(arena[(self._own.frames[depth, stack.VIEW] - arena.ctypes.data) // 8 :])


def roots_between(first: int, end: int) -> Subproblem:
    return Subproblem(_NO_VERTICES, _NO_VERTICES, np.arange(first, end))
