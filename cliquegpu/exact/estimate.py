"""The size of a search tree, from random walks down it, by Knuth's method.

The estimate has no bias, but is usually too low: most of a tree lies under a few rare branches.
"""

import random

import numpy as np

from cliquegpu.exact.explorer import Engine, Explorer, Subproblem, new_signals
from cliquegpu.graph import bitmatrix
from cliquegpu_kernels.cpu.exact.stack import WORK

_WALKS = 12


def estimate_work(engine: Engine, threshold: int, ceiling: float, seed: int) -> float:
    """Past `ceiling`, the figure says only that it is higher."""
    explorer, draws = Explorer(engine, new_signals(threshold)), random.Random(seed)
    root = explorer.with_branches(engine.whole_problem())
    total = 0.0
    for _ in range(_WALKS):
        node, like_it = root, 1.0
        while node.branches is not None and len(node.branches) and total <= ceiling * _WALKS:
            like_it *= len(node.branches)
            before = int(explorer.state[WORK])
            place = int(draws.random() * len(node.branches))
            node = explorer.with_branches(_child(engine, node, place))
            total += like_it * (int(explorer.state[WORK]) - before)
    return total / _WALKS


def _child(engine: Engine, node: Subproblem, place: int) -> Subproblem:
    """The branches after `place` have been searched by then, and are no longer candidates."""
    assert node.branches is not None
    vertex, subgraph = node.branches[place], engine.subgraph
    is_out = bitmatrix.unpack(subgraph.non_neighbours[vertex], subgraph.size)
    is_out[node.branches[place:]] = True
    return Subproblem(np.append(node.clique, vertex), node.candidates[~is_out[node.candidates]])
