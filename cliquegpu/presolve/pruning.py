"""The two rules that a named heuristic gets on the lists of a complement."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.run import schema
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.switches import is_on
from cliquegpu_kernels.cpu.presolve.layout import KEPT, TAKEN

_reduce_complement = CpuKernel("presolve.complement", "reduce_complement")


def prune(problem: Problem, saved: State | None) -> tuple[Reduction, State]:
    """Returns the reduction, and what to save to make it again."""
    lists, weights = problem.lists, problem.vertex_weights
    if saved:
        taken, kept = saved["taken"], saved["left"]
    else:
        verdicts = np.where(weights > 0, KEPT, 0).astype(np.uint8)
        if is_on("pruning"):
            _reduce_complement(*lists, weights, verdicts, np.zeros((2, len(weights)), np.int32))
        taken, kept = np.flatnonzero(verdicts == TAKEN), np.flatnonzero(verdicts == KEPT)
    left = problem.restricted_to(kept, Lists.of_edges(len(kept), [lists.among(kept)]))
    reduction = Reduction(left, kept, clique_of(problem, taken.tolist()))
    return reduction, schema.PRUNING(taken=taken, left=kept)
