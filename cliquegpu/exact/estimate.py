"""The size of a search tree, from random walks down it, by Knuth's method.

The estimate has no bias, but is usually too low: most of a tree lies under a few rare branches.
"""

import random

import numpy as np

from cliquegpu.exact.worker import Engine, MatrixWorker, Subproblem, new_signals
from cliquegpu.graph import bitmatrix
from cliquegpu.run import costs
from cliquegpu_kernels.cpu.exact.stack import WORK

_WALKS = 12
MOST_EFFORT = 75 * costs.MS  # for one estimate; it takes fewer walks where nodes are large


def estimate_effort(engine: Engine, incumbent: int, ceiling: float, seed: int) -> tuple[float, int]:
    """The estimate, and the effort that it took. Past `ceiling`, it says only that it is higher."""
    estimate, work = _estimate_work(engine, incumbent, ceiling / costs.PROOF_COST, seed)
    return estimate * costs.PROOF_COST, work * costs.PROOF_COST


def _estimate_work(engine: Engine, incumbent: int, ceiling: float, seed: int) -> tuple[float, int]:
    worker, draws = MatrixWorker(engine, new_signals(incumbent)), random.Random(seed)
    root = worker.with_branches(engine.whole_problem())
    total, widest = 0.0, 1.0
    most_work = int(worker.state[WORK]) + MOST_EFFORT // costs.PROOF_COST
    first_branches = 1 if root.branches is None else len(root.branches)
    for walks in range(1, _WALKS + 1):
        node, like_it = root, 1.0
        while node.branches is not None and len(node.branches) and total <= ceiling * _WALKS:
            if worker.state[WORK] > most_work:
                # A few walks would fall far short, so suppose that the tree widens as much again.
                factor = widest if walks <= _WALKS // 3 else 1
                return total / walks * factor, int(worker.state[WORK])
            like_it *= len(node.branches)
            widest = max(widest, like_it / first_branches)
            before = int(worker.state[WORK])
            place = int(draws.random() * len(node.branches))
            node = worker.with_branches(_child(engine, node, place))
            total += like_it * (int(worker.state[WORK]) - before)
    return total / _WALKS, int(worker.state[WORK])


def _child(engine: Engine, node: Subproblem, place: int) -> Subproblem:
    """The branches after `place` have been searched by then, and are no longer candidates."""
    assert node.branches is not None
    vertex, subgraph = node.branches[place], engine.subgraph
    is_out = bitmatrix.unpack(subgraph.non_neighbours[vertex], subgraph.size)
    is_out[node.branches[place:]] = True
    return Subproblem(np.append(node.clique, vertex), node.candidates[~is_out[node.candidates]])
