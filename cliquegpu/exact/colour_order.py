"""An order by colour classes, each a largest independent set of the vertices left.

Where a graph hides such a colouring, as the frb, gen and keller families do, this order bounds
far better than degeneracy. Elsewhere it is worse, so it must earn its place.
"""

import numpy as np

from cliquegpu.backends.compiling import colouring_bound
from cliquegpu.exact.explorer import EXPLORE, Engine, Explorer, Subproblem, new_signals
from cliquegpu.exact.subgraph import Subgraph, to_bits
from cliquegpu.graph import bitmatrix
from cliquegpu.run.schema import COLOURING, State, pack_lists, unpack_lists
from cliquegpu_kernels.cpu.exact.stack import THRESHOLD, WORK
from cliquegpu_kernels.layout import Array, PackedGraph

_MOST_WORK = 30_000_000  # of which each class may use a tenth of what is left
_LEAST_WORK_FOR_A_CLASS = 50_000


def colours_worth_reordering(subgraph: Subgraph, best: int, seed: int) -> int:
    """The order pays when it closes over half of the gap that a random greedy colouring leaves."""
    shuffled = subgraph.reordered(
        np.random.default_rng(seed).permutation(subgraph.size)
    ).non_neighbours
    everyone = to_bits(np.arange(subgraph.size), subgraph.size).view(np.uint64)
    rows = np.vstack([shuffled, np.zeros_like(everyone), everyone])
    return best + int(0.45 * (colouring_bound(PackedGraph(rows, np.ones(1, np.int64))) - best))


class Colouring:
    """Finds the classes one by one, and gives up once they must be more than `most_colours`."""

    def __init__(self, subgraph: Subgraph, most_colours: int) -> None:
        self._complement, self._most_colours = subgraph.complement(), most_colours
        most_neighbours = int(bitmatrix.degrees(subgraph.non_neighbours).max())
        self._signals = new_signals(0)
        engine = Engine(EXPLORE, self._complement, most_neighbours + 1, most_neighbours)
        self._explorer = Explorer(engine, self._signals)
        self._left, self._largest = np.arange(subgraph.size), subgraph.size
        self.classes: list[Array] = []

    @property
    def is_finished(self) -> bool:
        return not len(self._left)

    @property
    def is_hopeless(self) -> bool:
        return len(self.classes) + len(self._left) / self._largest > self._most_colours

    def advance(self, work: int) -> int:
        """Find whole classes until that has taken `work`. Returns what it took."""
        state = self._explorer.state
        before = int(state[WORK])
        while not (self.is_finished or self.is_hopeless) and state[WORK] - before < work:
            self._find_class()
        return int(state[WORK]) - before

    def snapshot(self) -> State:
        classes, work = pack_lists(self.classes), self._explorer.state[WORK]
        return COLOURING(most_colours=self._most_colours, classes=classes, work=work)

    def restore(self, state: State) -> None:
        self._most_colours, self._explorer.state[WORK] = state["most_colours"], state["work"]
        self.classes = unpack_lists(state["classes"])
        self._largest = len(self.classes[-1]) if self.classes else self._largest
        is_coloured = np.isin(self._complement.originals, state["classes"]["vertices"])
        self._left = np.flatnonzero(~is_coloured)

    def _find_class(self) -> None:
        explorer, signals, left = self._explorer, self._signals, self._left
        signals[THRESHOLD] = 0
        explorer.start(Subproblem(left[:0], left))
        work_left = _MOST_WORK - int(explorer.state[WORK])
        explorer.allow(max(work_left // 10, _LEAST_WORK_FOR_A_CLASS))
        chosen = left[:1]
        while signals[THRESHOLD] < self._largest and (found := explorer.next_clique()) is not None:
            chosen, signals[THRESHOLD] = found, len(found)
        self._largest = len(chosen)  # no later class is larger, unless the work ran out
        self.classes.append(np.sort(self._complement.originals[chosen]))
        self._left = np.setdiff1d(left, chosen, assume_unique=True)
