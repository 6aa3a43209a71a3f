"""The size of a search tree, from random walks down it, by Knuth's method.

The estimate has no bias, but is usually too low: most of a tree lies under a few rare branches.
"""

import random

import numpy as np

from cliquegpu.exact.explorer import Engine, Explorer, Subproblem, new_signals
from cliquegpu.graph import bitmatrix
from cliquegpu_kernels.cpu.exact.stack import WORK

_WALKS = 12
MOST_WORK = 1_500_000  # fewer walks are taken where nodes are large


def estimate_work(engine: Engine, threshold: int, ceiling: float, seed: int) -> tuple[float, int]:
    """The estimate, and the work that it took. Past `ceiling`, it says only that it is higher."""
    explorer, draws = Explorer(engine, new_signals(threshold)), random.Random(seed)
    root = explorer.with_branches(engine.whole_problem())
    total, widest, most_work = 0.0, 1.0, int(explorer.state[WORK]) + MOST_WORK
    first_branches = 1 if root.branches is None else len(root.branches)
    for walks in range(1, _WALKS + 1):
        node, like_it = root, 1.0
        while node.branches is not None and len(node.branches) and total <= ceiling * _WALKS:
            if explorer.state[WORK] > most_work:
                # A few walks would fall far short, so suppose that the tree widens as much again.
                factor = widest if walks <= _WALKS // 3 else 1
                return total / walks * factor, int(explorer.state[WORK])
            like_it *= len(node.branches)
            widest = max(widest, like_it / first_branches)
            before = int(explorer.state[WORK])
            place = int(draws.random() * len(node.branches))
            node = explorer.with_branches(_child(engine, node, place))
            total += like_it * (int(explorer.state[WORK]) - before)
    return total / _WALKS, int(explorer.state[WORK])


def _child(engine: Engine, node: Subproblem, place: int) -> Subproblem:
    """The branches after `place` have been searched by then, and are no longer candidates."""
    assert node.branches is not None
    vertex, subgraph = node.branches[place], engine.subgraph
    is_out = bitmatrix.unpack(subgraph.non_neighbours[vertex], subgraph.size)
    is_out[node.branches[place:]] = True
    return Subproblem(np.append(node.clique, vertex), node.candidates[~is_out[node.candidates]])
