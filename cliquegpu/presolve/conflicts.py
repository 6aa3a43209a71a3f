"""A graph whose heaviest independent set is sought. For a clique, that is the complement."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.run import schema
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array

_label_components = CpuKernel("presolve.components", "label_components")
_cover_by_cliques = CpuKernel("presolve.components", "cover_by_cliques")
_induce = CpuKernel("presolve.subgraphs", "induce")
_fill_matrix = CpuKernel("presolve.subgraphs", "fill_matrix")
_list_bits = CpuKernel("presolve.subgraphs", "list_bits")
_COVER_ENTRIES = 300_000  # in one stage
_COVER_DEGREE = 8  # with each so many neighbours, an entry is looked at once more
_ROWS_AT_A_TIME = 64
DENSE_DEGREE = 10  # from this mean degree on, the rules seldom fire, and packed bits are faster
MAX_MATRIX_VERTICES = 8192  # a proof takes too long to renumber a larger matrix
# A matrix proves a graph of so many vertices at once, however sparse it is.
SMALL_WEIGHTED_GRAPH, SMALL_UNIFORM_GRAPH = 120, 200


class Components(NamedTuple):
    labels: Vertices
    """By vertex: the number of its component."""
    sides: Flags
    is_odd: Flags
    """By component: whether it has an odd cycle. If not, every edge joins its two `sides`."""

    @classmethod
    def as_one(cls, vertices: int) -> Self:
        """For a search that need not tell them apart."""
        return cls(np.zeros(vertices, np.int32), np.zeros(vertices, bool), np.ones(1, bool))

    def sums(self, values: Array | Flags) -> Array:
        if len(self.is_odd) == 1:
            return np.array([values.sum(dtype=np.int64)])
        sums = np.zeros(len(self.is_odd), np.int64)
        np.add.at(sums, self.labels, values.astype(np.int64, copy=False))
        return sums


class Conflicts(NamedTuple):
    lists: Lists
    weights: Array

    @classmethod
    def of(cls, problem: Problem) -> Self:
        lists = problem.adjacency
        if not isinstance(lists, Lists):
            rows = problem.pack().non_neighbours[:-2]
            starts = np.append(0, bitmatrix.degrees(rows).cumsum())
            require_memory(4 * int(starts[-1]), f"the lists of {starts[-1] // 2:,} conflicts")
            lists = Lists(starts, np.empty(starts[-1], np.int32))
            _list_bits(rows.view(np.int64), lists.neighbours)
        return cls(lists, problem.vertex_weights)

    @classmethod
    def restored(cls, state: State) -> Self:
        lists = Lists(state["starts"].copy(), state["neighbours"].copy())
        return cls(lists, state["weights"].copy())

    def snapshot(self) -> State:
        return schema.CONFLICTS(**self.lists._asdict(), weights=self.weights)

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def cost(self) -> int:
        """What a pass over it takes, in entries."""
        return len(self.lists.neighbours) + 4 * self.size

    @property
    def is_uniform(self) -> bool:
        return bool((self.weights == self.weights[:1]).all())

    @property
    def is_dense(self) -> bool:
        """Whether it is better searched as a matrix."""
        entries = len(self.lists.neighbours)
        is_small = self.size <= (SMALL_UNIFORM_GRAPH if self.is_uniform else SMALL_WEIGHTED_GRAPH)
        return is_small or (DENSE_DEGREE * self.size < entries and self.size <= MAX_MATRIX_VERTICES)

    def flags_of(self, members: Array | list[int]) -> Flags:
        flags = np.zeros(self.size, bool)
        flags[members] = True
        return flags

    def among(self, vertices: Array) -> "Conflicts":
        """`vertices` are sorted."""
        if len(vertices) == self.size:
            return self
        return self.renumbered(vertices)

    def renumbered(self, vertices: Array) -> "Conflicts":
        """The graph among `vertices`, by their places there. Its lists are sorted if they are."""
        first, starts = self.lists.starts, np.zeros(len(vertices) + 1, np.int64)
        kept = np.empty(int((first[vertices + 1] - first[vertices]).sum()) + 1, np.int32)
        _induce(*self.lists, vertices, np.zeros(self.size, np.int32), starts[1:], kept)
        return Conflicts(Lists(starts, kept[: starts[-1]]), self.weights[vertices])

    def as_problem(self, as_matrix: bool) -> Problem:
        adjacency: Lists | bitmatrix.Bits = self.lists
        if as_matrix:
            adjacency = bitmatrix.empty(self.size)
            _fill_matrix(*self.lists, adjacency.view(np.int64))
        return Problem(adjacency, None if (self.weights == 1).all() else self.weights, True)

    def components(self) -> Components:
        return self._search_breadth_first()[0]

    def breadth_first(self) -> Vertices:
        """An order in which neighbours are close, as far as the graph allows."""
        return self._search_breadth_first()[1]

    def _search_breadth_first(self) -> tuple[Components, Vertices]:
        labels, queue = np.empty(self.size, np.int32), np.empty(self.size + 1, np.int32)
        sides, is_odd = np.zeros(self.size, np.uint8), np.zeros(self.size, bool)
        count = _label_components(*self.lists, labels, sides, is_odd, queue)
        return Components(labels, sides == 2, is_odd[:count]), queue[:-1]

    def cover_shares(self) -> Array:
        """By vertex. Over any component, they add up to an upper bound."""
        return deque(self.cover_in_stages(), maxlen=1).pop()()

    def cover_in_stages(self) -> Iterator[Callable[[], Array]]:
        """It yields a function that gives the shares so far, which fall with each stage."""
        shares, space = np.zeros(self.size, np.int64), np.zeros((3, self.size), np.int64)
        order, left = _ascending(self.lists.degrees), self.weights.copy()
        entries = len(self.lists.neighbours)
        work = entries * (1 + entries // (_COVER_DEGREE * self.size + 1))
        for part in np.array_split(order, 1 + work // _COVER_ENTRIES):
            _cover_by_cliques(*self.lists, part, left, shares, space)
            yield lambda: shares + left

    def partition_in_stages(self) -> Iterator[Callable[[], Array]]:
        """Likewise, for disjoint cliques that each cost their heaviest vertex.

        With unequal weights it is looser than the cover, but takes a tenth of the time or less.
        """
        is_first, space = np.zeros(self.size, np.int64), np.zeros((3, self.size), np.int64)
        order, left = np.argsort(-self.weights, kind="stable"), np.ones(self.size, np.int64)
        for part in np.array_split(order, 1 + len(self.lists.neighbours) // _COVER_ENTRIES):
            _cover_by_cliques(*self.lists, part, left, is_first, space)
            yield lambda: (is_first + left) * self.weights


def _ascending(counts: Array) -> Array:
    """Narrow numbers sort ten times as fast."""
    return counts.astype(np.min_scalar_type(counts.max(initial=0))).argsort(kind="stable")


def falls_apart(matrix: bitmatrix.Bits, complement: bool) -> bool:
    """Whether no component of the non-neighbours has nine tenths of the vertices."""
    vertices = len(matrix)
    is_reached, is_done = np.zeros((2, vertices), bool)
    while not is_reached.all():
        size_before = np.count_nonzero(is_reached)
        is_reached[is_reached.argmin()] = True
        while len(rows := np.flatnonzero(is_reached & ~is_done)[:_ROWS_AT_A_TIME]):
            is_done[rows] = True
            row = np.bitwise_or.reduce(matrix[rows] if complement else ~matrix[rows], axis=0)
            is_reached |= bitmatrix.unpack(row, vertices)
            if np.count_nonzero(is_reached) - size_before > 0.9 * vertices:
                return False
        if np.count_nonzero(is_reached) > 0.1 * vertices:
            break
    return True
