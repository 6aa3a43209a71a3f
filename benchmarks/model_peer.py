"""Prints the seconds that a peer takes to prove a heaviest independent set on one thread, or inf.

    PYTHON benchmarks/model_peer.py kamis|highs|cp-sat PICKLE SECONDS

`peers.py` calls it, with the peers' own Python. Building the model does not count.
"""

import itertools
import pickle
import sys
import time
from pathlib import Path

import numpy as np


def cover_of_edges(starts, neighbours):
    """Greedy cliques that hold every edge, each of which becomes a row of at most one."""
    around = [sum(1 << v for v in neighbours[a:b].tolist()) for a, b in itertools.pairwise(starts)]
    uncovered, cliques = around.copy(), []
    for vertex in range(len(around)):
        while uncovered[vertex]:
            members, candidates = [vertex], around[vertex]
            while candidates:
                members.append((candidates & uncovered[vertex] or candidates).bit_length() - 1)
                candidates &= around[members[-1]]
            others = ~sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= others
            cliques.append(members)
    return cliques


def kamis(starts, neighbours, weights, limit):
    import chszlablib

    if weights.sum() >= 2**31:  # its weights would overflow
        sys.exit("the weights are too large")
    graph = chszlablib.Graph.from_csr(starts, neighbours, node_weights=weights)
    return lambda: chszlablib.IndependenceProblems.branch_reduce(graph, time_limit=limit)


def highs(starts, neighbours, weights, limit):
    from scipy import optimize, sparse

    cliques = cover_of_edges(starts, neighbours)
    members, firsts = np.concatenate(cliques), np.cumsum([0, *map(len, cliques)])
    rows = sparse.csr_array((np.ones(len(members)), members, firsts), (len(cliques), len(weights)))
    model = {"integrality": 1, "bounds": (0, 1), "constraints": (rows, 0, 1)}
    options = {"time_limit": limit, "mip_rel_gap": 0}
    return lambda: optimize.milp(-weights, **model, options=options).status == 0


def cp_sat(starts, neighbours, weights, limit):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    chosen = [model.new_bool_var("") for _ in weights]
    for clique in cover_of_edges(starts, neighbours):
        model.add_at_most_one(chosen[member] for member in clique)
    model.maximize(cp_model.LinearExpr.weighted_sum(chosen, weights.tolist()))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    return lambda: solver.solve(model) == cp_model.OPTIMAL


if __name__ == "__main__":
    peer, file, limit = sys.argv[1], Path(sys.argv[2]), float(sys.argv[3])
    prepare = {"kamis": kamis, "highs": highs, "cp-sat": cp_sat}[peer]
    solve, started = prepare(*pickle.loads(file.read_bytes()), limit), time.perf_counter()
    has_ended, seconds = solve(), time.perf_counter() - started
    print("seconds", seconds if has_ended and seconds < limit else "inf")
