"""Collects edges, into whichever of a matrix and lists is smaller."""

import logging
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Ends, Lists
from cliquegpu.graph.edge_weights import EdgeValues, PlainValues, Values
from cliquegpu.system.machine import require_memory

_log = logging.getLogger(__name__)

MAX_VERTICES = 2**31 - 1
ALWAYS_A_MATRIX = 2048  # vertices
_VERTEX_BYTES = 64  # from here to the end of a search
_EDGE_BYTES = 40


class EdgeSet:
    def __init__(self, name: str, vertices: int) -> None:
        """`name` is that of the input, for messages."""
        require_memory(_VERTEX_BYTES * vertices, f"{name}: a graph of {vertices:,} vertices")
        if vertices > MAX_VERTICES:
            raise MemoryError(f"{name}: a graph may have {MAX_VERTICES:,} vertices at most")
        self._name, self.vertices = name, vertices
        self._matrix = bitmatrix.empty(vertices) if vertices <= ALWAYS_A_MATRIX else None
        self._blocks: list[Ends] = []
        self._packed_rows: list[tuple[slice, bitmatrix.Bytes]] = []
        self._has_packed_rows = False
        self._weighted: list[tuple[Ends, Values]] = []
        self.is_looped = np.zeros(vertices, bool)
        self.holds_similarities = False
        """Whether the edges came as a matrix, or as pairs with values."""
        self.loops = self.others = 0
        """How many of each `add` was given, with repeats."""

    def add(self, ends: Ends, weights: Values | None = None) -> None:
        if weights is not None:
            self._weighted.append((ends.astype(np.int32), weights))
        if loops := int(np.count_nonzero(is_loop := ends[0] == ends[1])):
            self.is_looped[ends[0, is_loop]] = True
            ends = ends[:, ~is_loop]
        self.loops += loops
        if self._matrix is not None:
            bitmatrix.add_edges(self._matrix, ends.astype(np.int64, copy=False))
        else:
            self._blocks.append(ends.astype(np.int32))
        self._count(ends.shape[1])

    def add_rows(self, rows: slice, block: bitmatrix.Bytes) -> None:
        """Add packed rows of the lower triangle. Only a sparse block is taken apart into edges."""
        self._has_packed_rows = True
        if self._matrix is not None:
            self._matrix.view(np.uint8)[rows, : block.shape[1]] |= block
        elif 4 * (edges := int(np.bitwise_count(block).sum())) < block.size:
            self.add(_ends_in(rows, block))
        else:
            self._packed_rows.append((rows, block))
            self._count(edges)

    def set_apart_diagonal(self, has_threshold: bool) -> None:
        """For a matrix, once it is read. Under a threshold, its diagonal is never loops."""
        self.holds_similarities = True
        self.is_looped &= not has_threshold

    def become_matrix(self) -> None:
        if self._matrix is None:
            self._matrix = bitmatrix.empty(self.vertices)
        while self._blocks:
            bitmatrix.add_edges(self._matrix, self._blocks.pop().astype(np.int64))
        while self._packed_rows:
            self.add_rows(*self._packed_rows.pop())

    def finish(self) -> bitmatrix.Bits | Lists:
        note_loops(self._name, self.loops, self.vertices)
        if self._matrix is None:
            self._blocks += [_ends_in(*one) for one in self._packed_rows]
            return Lists.of_edges(self.vertices, self._blocks)
        if self._has_packed_rows:
            bitmatrix.symmetrise(self._matrix)
        return self._matrix

    def values(self, labels: Sequence[Hashable]) -> EdgeValues | None:
        return PlainValues(self._name, labels, self._weighted).weights if self._weighted else None

    def _count(self, edges: int) -> None:
        before, self.others = self.others, self.others + edges
        if self._matrix is None and not suits_lists(self.vertices, self.others):
            self.become_matrix()
        elif self._matrix is None and before >> 22 != self.others >> 22:
            require_room_for_edges(self._name, self.others)


def suits_lists(vertices: int, edges: int) -> bool:
    """Whether they are smaller than a matrix, and the graph is not small."""
    return vertices > ALWAYS_A_MATRIX and 64 * edges <= vertices**2


def _ends_in(rows: slice, block: bitmatrix.Bytes) -> Ends:
    later, cells = block.nonzero()
    owners, bits = np.unpackbits(block[later, cells][:, None], axis=1, bitorder="little").nonzero()
    return np.stack([rows.start + later[owners], 8 * cells[owners] + bits])


def require_room_for_edges(name: str, edges: int) -> None:
    require_memory(_EDGE_BYTES * edges, f"{name}: {edges:,} edges")


def require_room_for_graph(name: str, vertices: int, edges: int) -> None:
    """In whichever form it would be stored."""
    needed = _EDGE_BYTES * edges if suits_lists(vertices, edges) else vertices**2 * 3 // 16
    require_memory(needed, f"{name}, a graph of about {edges:,} edges")


def note_loops(name: str, loops: int, vertices: int) -> None:
    """A full diagonal is no news."""
    if loops:
        level = logging.INFO if loops == vertices else logging.WARNING
        plural = "s" * (loops > 1)
        _log.log(level, "%s: has %d self-loop%s, which only a cover heeds", name, loops, plural)


def note_directions(name: str) -> None:
    _log.warning("%s: merged directions: an edge either way joins two vertices", name)


def are_more_than_flags(entries: NDArray[Any]) -> bool:
    """Whether a matrix says more than where the edges are."""
    return bool(((entries != 0) & (entries != 1)).any())
