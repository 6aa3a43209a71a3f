"""An order by colour classes, each a largest independent set of the vertices left.

Where a graph hides such a colouring, as the frb, gen and keller families do, this order bounds
far better than degeneracy. Elsewhere it is worse, so it must earn its place.
"""

from collections.abc import Callable

import numpy as np

from cliquegpu import bitmatrix
from cliquegpu.exact.explorer import Engine, Explorer, Subproblem, new_signals
from cliquegpu.exact.subgraph import Subgraph, to_bits
from cliquegpu_kernels.cpu.colouring import colouring_bound
from cliquegpu_kernels.cpu.exact.explore import explore
from cliquegpu_kernels.cpu.exact.stack import THRESHOLD, WORK, Array
from cliquegpu_kernels.layout import PackedGraph

_MOST_WORK = 30_000_000  # of which each class may use a tenth of what is left
_LEAST_WORK_FOR_A_CLASS = 50_000


def colours_worth_reordering(subgraph: Subgraph, best: int, seed: int) -> int:
    """The order pays when it closes over half of the gap that a random greedy colouring leaves."""
    shuffled = subgraph.reordered(np.random.default_rng(seed).permutation(subgraph.size)).strangers
    everyone = to_bits(np.arange(subgraph.size), subgraph.size).view(np.uint64)
    rows = np.vstack([shuffled, np.zeros_like(everyone), everyone])
    return best + int(0.45 * (colouring_bound(PackedGraph(rows, np.ones(1, np.int64))) - best))


def order_by_colour(
    subgraph: Subgraph, most_colours: int, must_stop: Callable[[], bool]
) -> Subgraph | None:
    """None once it is clear that this takes more than `most_colours`, or if told to stop."""
    complement = subgraph.complement()
    most_neighbours = int(bitmatrix.degrees(subgraph.strangers).max())
    signals = new_signals(0)
    explorer = Explorer(Engine(explore, complement, most_neighbours + 1, most_neighbours), signals)
    classes: list[Array] = []
    left, largest = np.arange(subgraph.size), subgraph.size
    while len(left):
        if len(classes) + len(left) / largest > most_colours or must_stop():
            return None
        signals[THRESHOLD] = 0
        explorer.start(Subproblem(left[:0], left))
        work_left = _MOST_WORK - int(explorer.state[WORK])
        explorer.allow(max(work_left // 10, _LEAST_WORK_FOR_A_CLASS))
        chosen = left[:1]
        while signals[THRESHOLD] < largest and (found := explorer.next_clique()) is not None:
            chosen, signals[THRESHOLD] = found, len(found)
        largest = len(chosen)  # no later class is larger, unless the work ran out
        classes.append(np.sort(complement.originals[chosen]))
        left = np.setdiff1d(left, chosen, assume_unique=True)
    return subgraph.reordered(np.concatenate(classes))
