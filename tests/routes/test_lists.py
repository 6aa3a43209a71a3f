"""Graphs stored as lists give what the same graphs give as matrices."""

import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.graph import bitmatrix
from cliquegpu.routes import classify
from helpers import as_lists, heaviest_clique_weight, random_matrix, to_graph


def listed(matrix, weights=None):
    return as_lists(to_graph(matrix, weights))


def cases(count, most_vertices):
    for seed in range(count):
        random = np.random.default_rng(seed)
        size = random.integers(1, most_vertices)
        weights = [None, random.integers(0, 3, size), random.integers(-9, 99, size)][seed % 3]
        yield random_matrix(size, 0.7 * random.random(), seed), weights


@pytest.fixture(params=[1, 12, 4096])
def _any_core(request, monkeypatch):
    monkeypatch.setattr("cliquegpu.routes.classify.CORE_VERTICES", request.param)


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_proofs_agree(algorithm):
    for matrix, weights in [*cases(60, 40), *cases(9, 130)]:
        result = solve(listed(matrix, weights), algorithm=algorithm, time_limit=100)
        assert (result.optimal, result.stop_reason) == (True, "optimal")
        assert result.weight == solve(to_graph(matrix, weights), algorithm="exact").weight


@pytest.mark.usefixtures("_any_core")
def test_listings_agree():
    for matrix, weights in cases(45, 30):
        lists, dense = (
            solve(make(matrix, weights), all_cliques=True) for make in (listed, to_graph)
        )
        assert (lists.cliques, lists.stop_reason) == (dense.cliques, "optimal")


@pytest.mark.usefixtures("_any_core")
@pytest.mark.parametrize("algorithm", ["auto", "exact", "tabu"])
def test_a_search_that_stops_early_brackets_the_optimum(algorithm):
    for steps, (matrix, weights) in enumerate(cases(40, 90), 1):
        seen = []
        result = solve(
            listed(matrix, weights), algorithm=algorithm, steps=steps, progress=seen.append
        )
        optimum = solve(to_graph(matrix, weights), algorithm="exact").weight
        assert seen[-1].weight == result.weight <= optimum <= result.upper_bound
        assert all(one.weight <= optimum <= one.upper_bound for one in seen)
        assert result.steps <= steps


def test_independent_sets_agree_with_brute_force():
    for matrix, weights in cases(150, 17):
        result = solve(listed(matrix, weights), complement=True)
        weights = None if weights is None else weights.clip(0)
        others = ~matrix & ~np.eye(len(matrix), dtype=bool)
        assert (result.weight, result.optimal) == (heaviest_clique_weight(others, weights), True)


def test_a_named_heuristic_gets_what_two_rules_leave():
    for matrix, weights in cases(30, 30):
        options = {"complement": True, "algorithm": "tabu", "steps": 10**4, "seed": 1}
        result = solve(listed(matrix, weights), **options)
        optimum = solve(to_graph(matrix, weights), complement=True, algorithm="exact").weight
        assert result.weight == optimum <= result.upper_bound


def test_a_listing_stops_at_its_cap():
    result = solve(listed(np.eye(50, k=1) + np.eye(50, k=-1)), all_cliques=True, max_cliques=7)
    assert (len(result.cliques), result.stop_reason) == (7, "max_cliques")


@pytest.mark.parametrize("algorithm", ["auto", "exact", "dls", "kls"])
def test_a_large_network_never_becomes_a_matrix(algorithm, monkeypatch):
    sizes, empty = [], bitmatrix.empty
    monkeypatch.setattr(bitmatrix, "empty", lambda size: sizes.append(size) or empty(size))
    random = np.random.default_rng(1)
    planted = np.sort(random.choice(50_000, 9, replace=False))
    edges = np.vstack(
        [
            random.integers(50_000, size=(400_000, 2)),
            np.stack(np.meshgrid(planted, planted), -1).reshape(-1, 2),
        ]
    )
    result = solve(Graph.from_edges(edges), algorithm=algorithm, steps=10**5)
    assert (result.clique, result.optimal) == (planted.tolist(), True)
    assert max(sizes, default=0) <= classify.CORE_VERTICES + 9
