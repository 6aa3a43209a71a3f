"""No wrong "optimal": proofs and bounds against an independent solver."""

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.exact.subgraph import Subgraph
from cliquegpu.exact.worker import EXPLORE, Engine, MatrixWorker, new_signals
from cliquegpu.graph.generators import gnp
from helpers import (
    benchmark_graph,
    expected_rows,
    is_clique,
    needs_shared,
    packed_graph,
    random_matrix,
    to_matrix,
)
from oracles.reference import joined_case, random_case, solved

either_weighting = pytest.mark.parametrize("weighted", [False, True])


def completed(staged):
    while True:
        try:
            next(staged)
        except StopIteration as end:
            return end.value


def assert_proves(case, **options):
    bounds = []
    result = solve(case.graph, progress=lambda now: bounds.append(now.upper_bound), **options)
    assert (result.weight, result.optimal, result.stop_reason) == (case.optimum, True, "optimal")
    assert is_clique(case.matrix, result.clique)
    assert bounds == sorted(bounds, reverse=True)
    assert min(bounds, default=case.optimum) == case.optimum
    return result


@either_weighting
@pytest.mark.parametrize("first_seed", [0, 500])
def test_random_graphs_of_every_density(tiny_rounds, first_seed, weighted):
    for seed in range(first_seed, first_seed + 500):
        case = random_case(seed, weighted)
        for threads in (1, 2):
            assert_proves(case, algorithm="exact", threads=threads, params={"walk": False})
        order = ("auto", "colour")[seed // 2 % 2]
        params = {"order": order}
        assert_proves(case, algorithm="exact", threads=1 + seed % 2, seed=seed, params=params)


@pytest.mark.parametrize("maxsat", [True, False])
def test_maxclq_on_random_graphs(maxsat):
    for seed in range(1000, 1500):
        assert_proves(random_case(seed, False), algorithm="maxclq", params={"maxsat": maxsat})


@either_weighting
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_graphs_large_enough_to_be_repacked(tiny_rounds, monkeypatch, threads, weighted):
    monkeypatch.setattr("cliquegpu.exact.proof.LONGEST_ROUND", 1_000_000)
    for seed in range(100 * threads, 100 * threads + 15):
        params = {"walk": False, "order": ("degeneracy", "colour")[seed % 3 == 0]}
        assert_proves(
            joined_case(seed, weighted), algorithm="exact", threads=threads, params=params
        )


@either_weighting
def test_no_node_leaves_a_heavier_clique_outside_its_branches(weighted):
    """For every incumbent, and not only those that a search happens to meet."""
    for seed in range(2000, 2150):
        case = random_case(seed, weighted)
        size = len(case.matrix)
        weights = case.weights if weighted else np.ones(size, np.int64)
        non_neighbours = packed_graph(case.graph, None, complement=False).non_neighbours
        subgraph = completed(Subgraph.of(non_neighbours, np.arange(size), weights, sorts=True))
        engine = Engine(EXPLORE, subgraph, size, size, is_weighted=weighted)
        for incumbent in {case.optimum * share // 8 for share in range(8)} | {case.optimum - 1}:
            worker = MatrixWorker(engine, new_signals(incumbent))
            worker.start(engine.whole_problem())
            worker.allow(2**62, nodes=1)
            assert worker.next_clique() is None
            assert not worker.is_idle
            branches = {*worker.clique[:1]}
            while worker.lowest_open_depth() == 0:
                branches |= {*worker.give_away(0).branches}
            rest = np.delete(subgraph.originals, list(branches))
            heaviest = solved(case.matrix[np.ix_(rest, rest)], weights[rest]).optimum
            assert heaviest <= max(incumbent, 0)


@pytest.mark.parametrize(("algorithm", "weighted"), [("exact", 0), ("exact", 1), ("maxclq", 0)])
def test_a_search_stopped_after_any_node_brackets_the_optimum(tiny_rounds, algorithm, weighted):
    unproved = 0
    for seed in range(3000, 3060):
        case = random_case(seed, weighted) if seed % 6 else joined_case(seed, weighted)
        params = {"walk": False} if algorithm == "exact" else {}
        for steps in (1, 2, 3, 5, 9, 17, 40, 90):
            result = solve(case.graph, algorithm=algorithm, params=params, steps=steps, threads=2)
            assert result.weight <= case.optimum <= result.upper_bound
            assert result.steps == steps or (result.optimal and result.steps < steps)
            unproved += not result.optimal
    assert unproved > 100


@pytest.mark.parametrize(("algorithm", "weighted"), [("exact", 0), ("exact", 1), ("maxclq", 0)])
def test_all_maximum_cliques_are_listed_once(tiny_rounds, algorithm, weighted):
    for seed in range(4000, 4200):
        case = random_case(seed, weighted)
        options = {"algorithm": algorithm, "threads": 1 + seed % 3, "seed": seed}
        assert assert_proves(case, all_cliques=True, **options).cliques == case.cliques


def test_listing_in_repacked_subproblems(tiny_rounds):
    case = solved(random_matrix(300, 0.4, seed=1))
    assert assert_proves(case, all_cliques=True, threads=2).cliques == case.cliques


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["brock200_2", "c-fat500-10", "frb30-15-1", "gen400_p0.9_55", "hamming8-4", "johnson16-2-4",
     "keller4", "MANN_a27", "p_hat300-3", "san1000", "san400_0.9_1", "C125.9"],
)  # fmt: skip
def test_known_optima(name):
    (row,) = [row for row in expected_rows("benchmark") if row["graph"] == name]
    graph = benchmark_graph(name)
    result = solve(graph, algorithm="exact", seed=1)
    assert (result.size, result.optimal) == (int(row["best_known"]), True)
    if row.get("mod200_optimum"):
        result = solve(graph, algorithm="exact", seed=1, weights="mod200")
        assert (result.weight, result.optimal) == (int(row["mod200_optimum"]), True)


@either_weighting
def test_a_graph_whose_root_is_too_large_to_reason_about_in_full(weighted):
    graph = gnp(5000, 0.004, seed=1, max_weight=1000 if weighted else None).graph
    case = solved(to_matrix(graph), graph.weights)
    assert_proves(case, algorithm="exact", params={"walk": False})


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
def test_weights_with_a_common_factor(algorithm):
    for seed in range(20):
        case = solved(random_matrix(30, 0.6, seed), np.random.default_rng(seed).integers(1, 9, 30))
        result = solve(case.graph, algorithm=algorithm, weights=6 * case.weights)
        assert (result.weight, result.optimal) == (6 * case.optimum, True)
