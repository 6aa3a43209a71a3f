"""What is left of a packed graph after a greedy clique and a few exact rules."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.packed import pack_subgraph
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.run import schema
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique
from cliquegpu.run.switches import bits_that_are_on
from cliquegpu_kernels.cpu.presolve.layout import GREEDY, KEPT, MATRIX_RULES, TAKEN
from cliquegpu_kernels.layout import PackedGraph

_reduce_graph = CpuKernel("presolve.dense", "reduce_graph")


def apply_rules(graph: PackedGraph) -> State:
    """The greedy clique, the vertices taken and those kept, in the form that a checkpoint holds."""
    costs = (graph.non_neighbour_counts + 1) / np.maximum(graph.vertex_weights, 1)
    verdicts = np.zeros(graph.vertex_count, np.uint8)
    rules = bits_that_are_on(MATRIX_RULES)
    _reduce_graph(graph, costs.argsort(kind="stable"), rules, verdicts)
    greedy, taken, kept = ((verdicts & bit).nonzero()[0] for bit in (GREEDY, TAKEN, KEPT))
    return schema.DENSE_REDUCTION(greedy=greedy.tolist(), taken=taken.tolist(), kept=kept)


def reduce_dense(problem: Problem, saved: State | None) -> tuple[Reduction, Clique, State]:
    """Returns the reduction, the greedy clique, and what to save to make both again."""
    graph = problem.pack()
    verdicts = saved or apply_rules(graph)
    if len(kept := verdicts["kept"]) < graph.vertex_count:
        graph = pack_subgraph(graph, kept)
    greedy, taken = (
        clique_of(problem, verdicts["greedy"], "greedy"),
        clique_of(problem, verdicts["taken"]),
    )
    return (
        Reduction(problem.restricted_to(kept, graph), kept, taken, greedy.weight),
        greedy,
        verdicts,
    )
