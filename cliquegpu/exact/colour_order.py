"""An order by colour classes, each a largest independent set of the vertices left.

Where a graph hides such a colouring, as the frb, gen and keller families do, this order bounds
far better than degeneracy. Elsewhere it is worse, so it must earn its place.
"""

import numpy as np

from cliquegpu.bounds.covers import colouring_bound
from cliquegpu.exact.subgraph import Staged, Subgraph, to_bits
from cliquegpu.exact.worker import EXPLORE, Engine, MatrixWorker, Subproblem, new_signals
from cliquegpu.graph import bitmatrix
from cliquegpu.run import costs
from cliquegpu.run.schema import COLOURING, State, pack_lists, unpack_lists
from cliquegpu_kernels.cpu.exact.stack import INCUMBENT, WORK
from cliquegpu_kernels.layout import Array, PackedGraph

_LEAST_WORK_FOR_A_CLASS = 50_000
_MOST_WORK_AT_ONCE = 1_000_000
_EFFORT = 1500 * costs.MS  # for all classes; each may use a tenth of what is left


def colours_worth_reordering(subgraph: Subgraph, best: int, seed: int) -> Staged[int]:
    """The order pays when it closes over half of the gap that a random greedy colouring leaves."""
    shuffled = yield from subgraph.reordered(np.random.default_rng(seed).permutation(subgraph.size))
    everyone = to_bits(np.arange(subgraph.size), subgraph.size).view(np.uint64)
    rows = np.vstack([shuffled.non_neighbours, np.zeros_like(everyone), everyone])
    colours = colouring_bound(PackedGraph(rows, np.ones(1, np.int64), np.zeros(0, np.int64)))
    return best + int(0.45 * (colours - best))


class Colouring:
    """Finds the classes one by one, and gives up once they must be more than `most_colours`."""

    def __init__(self, complement: Subgraph, most_colours: int) -> None:
        self._complement, self._most_colours, size = complement, most_colours, complement.size
        most_neighbours = size - 1 - int(bitmatrix.degrees(complement.non_neighbours).min())
        self._signals = new_signals(0)
        engine = Engine(EXPLORE, self._complement, most_neighbours + 1, most_neighbours)
        self._worker = MatrixWorker(engine, self._signals)
        self._left, self._largest = np.arange(size), size
        self.classes: list[Array] = []
        self._chosen: Array | None = None  # the best so far, while a class is being sought
        self._classes_work = 0  # what the finished classes took

    @property
    def is_finished(self) -> bool:
        return not len(self._left)

    @property
    def is_hopeless(self) -> bool:
        return len(self.classes) + len(self._left) / self._largest > self._most_colours

    def is_marginal(self, best: int) -> bool:
        """Whether it leaves over half of the gap that it was allowed."""
        return 2 * len(self.classes) > best + self._most_colours

    def advance(self, work: int) -> int:
        """Seek classes until that has taken `work`. Returns what it took."""
        state = self._worker.state
        before = int(state[WORK])
        while not (self.is_finished or self.is_hopeless) and state[WORK] - before < work:
            self._seek_class()
        return int(state[WORK]) - before

    def snapshot(self) -> State:
        classes, work = pack_lists(self.classes), self._classes_work
        return COLOURING(most_colours=self._most_colours, classes=classes, work=work)

    def restore(self, state: State) -> None:
        self._most_colours = state["most_colours"]
        self._classes_work = self._worker.state[WORK] = state["work"]
        self.classes = unpack_lists(state["classes"])
        self._largest = len(self.classes[-1]) if self.classes else self._largest
        is_coloured = np.isin(self._complement.originals, state["classes"]["vertices"])
        self._left = np.flatnonzero(~is_coloured)

    def _seek_class(self) -> None:
        worker, signals, left = self._worker, self._signals, self._left
        if self._chosen is None:
            self._chosen, signals[INCUMBENT] = left[:1], 0
            worker.start(Subproblem(left[:0], left))
        left_over = _EFFORT // costs.PROOF_COST - self._classes_work
        allowed = max(left_over // 10, _LEAST_WORK_FOR_A_CLASS)
        end = self._classes_work + allowed
        worker.allow(min(end - int(worker.state[WORK]), _MOST_WORK_AT_ONCE))
        while signals[INCUMBENT] < self._largest and (found := worker.next_clique()) is not None:
            self._chosen, signals[INCUMBENT] = found, len(found)
        if signals[INCUMBENT] >= self._largest or worker.is_idle or worker.state[WORK] >= end:
            self._largest = len(self._chosen)  # no later class is larger, unless the work ran out
            self.classes.append(np.sort(self._complement.originals[self._chosen]))
            self._left = np.setdiff1d(left, self._chosen, assume_unique=True)
            self._chosen, self._classes_work = None, int(worker.state[WORK])
