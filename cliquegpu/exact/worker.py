"""One thread's depth-first search, and the subproblems that it takes on and gives away."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.exact.subgraph import Subgraph, from_bits, labels_in, to_bits
from cliquegpu.run.schema import SUBPROBLEMS, State, pack_lists, unpack_lists
from cliquegpu.run.switches import is_on
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.exact import stack
from cliquegpu_kernels.cpu.exact.edge_layout import EdgeStack
from cliquegpu_kernels.cpu.exact.stack import (
    BASE,
    BRANCHES,
    CANDIDATES,
    DEPTH,
    IS_NEW,
    NODES,
    WORK,
    Stack,
)
from cliquegpu_kernels.layout import Array

EXPLORE = CpuKernel("exact.explore", "explore")
_PADDING_WORDS = 32  # keeps two threads' small arrays off each other's cache lines


class Subproblem(NamedTuple):
    """The cliques made of `clique` and some candidates, at least one of them a branch."""

    clique: Array
    candidates: Array
    branches: Array | None = None  # None until they have been worked out

    def halves(self) -> tuple["Subproblem", "Subproblem"]:
        """In the order of a search, which takes the branches from the last to the first."""
        assert self.branches is not None
        later, sooner = np.array_split(self.branches, 2)
        remaining = np.setdiff1d(self.candidates, sooner, assume_unique=True)
        return self._replace(branches=sooner), Subproblem(self.clique, remaining, later)


class Engine(NamedTuple):
    """A kernel, and all that its stacks have in common."""

    kernel: CpuKernel
    subgraph: Subgraph
    most_colours: int
    most_neighbours: int
    is_weighted: bool = False
    uses_maxsat: bool = True

    def new_worker(self, signals: Array) -> "MatrixWorker":
        return MatrixWorker(self, signals)

    def whole_problem(self) -> Subproblem:
        return Subproblem(np.zeros(0, np.int64), np.arange(self.subgraph.size))


def new_signals(incumbent: int) -> Array:
    signals = _padded((2,))
    signals[stack.INCUMBENT] = incumbent
    return signals


class Worker(ABC):
    """A stack of frames, whose open branches can be split off and saved."""

    first_depth = 0
    """Of the frames that hold sets."""
    may_add_branches = False
    """Whether it may yet branch on any candidate of an open frame, as MaxCLQ does."""

    def __init__(self, own: Stack | EdgeStack) -> None:
        self._stack, self.state = own, own.state
        self.state[DEPTH] = -1

    @abstractmethod
    def start(self, subproblem: Subproblem) -> None: ...

    @abstractmethod
    def next_clique(self) -> Array | None:
        """Search on to a clique that beats the incumbent. None if paused, or now idle."""

    @abstractmethod
    def labels_at(self, depth: int) -> Array: ...

    @property
    def is_idle(self) -> bool:
        return bool(self.state[DEPTH] < self.state[BASE])

    @property
    def clique(self) -> Array:
        """The one that the search stands at."""
        return self._stack.path[: max(self.state[DEPTH], 0)].copy()

    def allow(self, work: int, nodes: int = INT64_MAX) -> None:
        """Set how much further the search may go."""
        self.state[stack.WORK_LIMIT] = min(int(self.state[WORK]) + work, INT64_MAX)
        self.state[stack.NODE_LIMIT] = min(int(self.state[NODES]) + nodes, INT64_MAX)

    def lowest_open_depth(self) -> int | None:
        """The depth of the lowest frame that has branches left to try."""
        for depth in range(self._lowest_depth, self.state[DEPTH] + 1 - self.state[IS_NEW]):
            words = -(-len(self.labels_at(depth)) // 64)
            if self._stack.sets[depth, BRANCHES, :words].any():
                return depth
        return None

    def give_away(self, depth: int) -> Subproblem:
        """Split off the half of an open frame's branches that would have come last."""
        labels = self.labels_at(depth)
        candidates, branches = (from_bits(bits, len(labels)) for bits in self._stack.sets[depth])
        kept, given = Subproblem(self._stack.path[:depth].copy(), candidates, branches).halves()
        assert kept.branches is not None
        bits = to_bits(kept.branches, len(labels))
        self._stack.sets[depth, BRANCHES, : len(bits)] = bits
        return Subproblem(given.clique, labels[given.candidates], labels[given.branches])

    def remainder(self) -> Subproblem | None:
        """A subproblem that contains every clique still to be searched."""
        depth = self.lowest_open_depth()
        if depth is None:
            if self.is_idle or not self.state[IS_NEW]:
                return None
            depth = int(self.state[DEPTH])
        labels, path = self.labels_at(depth), self.clique
        candidates = labels[from_bits(self._stack.sets[depth, CANDIDATES], len(labels))]
        return Subproblem(path[:depth], np.concatenate([candidates, path[depth : depth + 1]]))

    def unfinished(self) -> list[Subproblem]:
        """Exactly what is still to be searched, in the order in which it would be."""
        subproblems, top, path = [], int(self.state[DEPTH]), self.clique
        for depth in range(top, self._lowest_depth - 1, -1):
            labels, (candidates, branches) = self.labels_at(depth), self._stack.sets[depth]
            node = Subproblem(path[:depth], labels[from_bits(candidates, len(labels))])
            if depth == top and self.state[IS_NEW]:
                subproblems.append(node)
            elif self.may_add_branches:
                subproblems.append(node._replace(branches=node.candidates))
            elif len(left := from_bits(branches, len(labels))):
                subproblems.append(node._replace(branches=labels[left]))
        return subproblems

    @property
    def _lowest_depth(self) -> int:
        return max(int(self.state[BASE]), self.first_depth)


class MatrixWorker(Worker):
    def __init__(self, engine: Engine, signals: Array) -> None:
        shapes = stack.shapes(engine.subgraph.size, engine.most_colours, engine.most_neighbours)
        require_memory(8 * sum(map(math.prod, shapes.values())), "a thread of the exact search")
        self._subgraph, self.may_add_branches = engine.subgraph, engine.kernel != EXPLORE
        super().__init__(
            Stack(signals=signals, **{name: _padded(one) for name, one in shapes.items()})
        )
        self._kernel = engine.kernel.load()
        self.state[stack.IS_WEIGHTED] = engine.is_weighted
        self.state[stack.USES_MAXSAT] = engine.uses_maxsat and is_on("MaxSAT reasoning")
        self.state[stack.RECOLOURS] = is_on("recolouring")
        self.state[stack.KEEPS_ORDER] = engine.subgraph.keeps_order

    def start(self, subproblem: Subproblem) -> None:
        clique, candidates, branches = subproblem
        depth, subgraph = len(clique), self._subgraph
        self.state[DEPTH] = self.state[BASE] = depth
        self.state[IS_NEW], self.state[stack.UNCOLOURED] = branches is None, 0
        self._stack.path[:depth] = clique
        frame = self._stack.frames[depth]
        frame[stack.VIEW], frame[stack.ARENA_USED] = subgraph.block.ctypes.data, 0
        frame[stack.WEIGHT] = subgraph.weights[clique].sum()
        self._stack.sets[depth, CANDIDATES] = to_bits(candidates, subgraph.size)
        if branches is not None:
            self._stack.sets[depth, BRANCHES] = to_bits(branches, subgraph.size)

    def next_clique(self) -> Array | None:
        if self._kernel(self._stack) != stack.FOUND:
            return None
        clique = self.clique
        self.state[DEPTH] -= 1
        return clique

    def with_branches(self, subproblem: Subproblem) -> Subproblem:
        """Work out one node. The search would take its branches from the last to the first."""
        self.start(subproblem._replace(branches=None))
        self.allow(INT64_MAX, nodes=1)
        depth = len(subproblem.clique)
        if self.next_clique() is not None or self.is_idle:
            return subproblem._replace(branches=subproblem.clique[:0])
        labels = self.labels_at(depth)
        others = labels[from_bits(self._stack.sets[depth, BRANCHES], len(labels))]
        return subproblem._replace(branches=np.append(others, self._stack.path[depth]))

    def labels_at(self, depth: int) -> Array:
        address, arena = self._stack.frames[depth, stack.VIEW], self._stack.arena
        if address == self._subgraph.block.ctypes.data:
            return labels_in(self._subgraph.block)
        return labels_in(arena[(address - arena.ctypes.data) // 8 :])


def _padded(shape: tuple[int, ...]) -> Array:
    return np.zeros(math.prod(shape) + _PADDING_WORDS, np.int64)[:-_PADDING_WORDS].reshape(shape)


def pack_subproblems(subproblems: Sequence[Subproblem]) -> State:
    """As a few arrays, for a checkpoint or a message."""
    return SUBPROBLEMS(
        cliques=pack_lists([one.clique for one in subproblems]),
        candidates=pack_lists([one.candidates for one in subproblems]),
        branches=pack_lists([[] if one.branches is None else one.branches for one in subproblems]),
        is_new=np.array([one.branches is None for one in subproblems], bool),
    )


def unpack_subproblems(packed: State) -> list[Subproblem]:
    columns = (unpack_lists(packed[name]) for name in ("cliques", "candidates", "branches"))
    return [
        Subproblem(clique, candidates, None if is_new else branches)
        for clique, candidates, branches, is_new in zip(*columns, packed["is_new"], strict=True)
    ]
