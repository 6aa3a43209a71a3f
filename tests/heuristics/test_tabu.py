"""The tabu kernels against their oracles, and `tabu` against brute force."""

import numpy as np
import pytest

from cliquegpu import OptionError, solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics.tabu import HIGHEST_GRADE, Tabu, grades_of
from cliquegpu_kernels import layout
from helpers import (
    clique_with_outsiders,
    heaviest_clique_weight,
    packed_graph,
    random_matrix,
    to_graph,
)
from oracles.dls import numbers, rows_of, vertex_set
from oracles.tabu import NaiveTabu, NaiveWeightedTabu

either_search = pytest.mark.parametrize("is_weighted", [False, True])


def follow(matrix, is_weighted, rounds, **parameters):
    """Compare the kernel with the oracle after each round. Returns the kinds of move made."""
    vertices = len(matrix)
    is_weighted &= vertices > 1  # one weight alone is like none
    weights = np.random.default_rng(1).integers(1, 60, vertices) ** 4 if is_weighted else None
    algorithm = Tabu(**parameters)
    backend = CpuBackend(2, 1)
    search = algorithm.create_walkers(
        backend, packed_graph(to_graph(matrix), weights, False), vertices
    )
    batch = backend.state()
    oracles = [
        NaiveWeightedTabu(
            matrix, weights, state, algorithm.settings(is_weighted), grades_of(weights)
        )
        if is_weighted
        else NaiveTabu(matrix, np.ones(vertices, int), state, algorithm.settings(is_weighted))
        for state in batch.counters["random"]
    ]
    for turns in rounds:
        search.run_round(turns, 2**62)
        for index, naive in enumerate(oracles):
            for _ in range(turns):
                naive.step()
            rows, counters = rows_of(batch, index, vertices), batch.counters[index]
            assert vertex_set(rows[layout.MEMBERS]) == naive.clique
            assert vertex_set(rows[layout.AVAILABLE] == 0) == naive.tabu()
            assert vertex_set(rows[layout.BEST]) == naive.best
            if is_weighted:
                assert (numbers(rows[layout.MISSES + batch.miss_planes :]) == naive.costs()).all()
            else:
                assert (numbers(rows[layout.MISSES :]) == naive.misses()).all()
            assert (counters["weight"], counters["best_step"]) == (naive.weight(), naive.best_step)
    return set().union(*(naive.moves for naive in oracles))


@either_search
@pytest.mark.parametrize("vertices", [1, 2, 3, 63, 64, 65, 511, 512, 513, 1025])
def test_every_move_around_word_and_vector_boundaries(vertices, is_weighted):
    assert follow(random_matrix(vertices, 0.7, seed=vertices), is_weighted, [1] * 80)


@either_search
@pytest.mark.parametrize("tenure", [0, 1, 31])
@pytest.mark.parametrize("density", [0, 0.1, 0.95, 1])
def test_any_density_and_tenure(density, tenure, is_weighted):
    matrix = random_matrix(40, density, seed=5)
    assert follow(matrix, is_weighted, [1, 9, 140], tenure=tenure, member_tenure=tenure, depth=50)


def test_all_kinds_of_move_are_compared():
    matrix = random_matrix(50, 0.5, seed=2)
    moves = follow(matrix, False, [100] * 7, depth=300, tenure=31, member_tenure=0)
    assert moves == {"add", "swap", "far swap", "jolt", "restart"}
    moves = follow(matrix, True, [100] * 7, depth=300)
    assert moves == {"start", "add", "swap", "drop", "jolt", "restart"}


@either_search
def test_outsiders_that_miss_hundreds_of_members(is_weighted):
    assert "swap" in follow(clique_with_outsiders(350, seed=3), is_weighted, [7, 100, 300, 300])


@either_search
def test_it_finds_the_optimum_of_small_graphs(is_weighted):
    for seed in range(60):
        random = np.random.default_rng(seed)
        matrix = random_matrix(random.integers(1, 20), random.random(), seed)
        weights = random.integers(0, 1000, len(matrix)) if is_weighted else None
        result = solve(to_graph(matrix, weights), algorithm="tabu", steps=20_000, seed=seed)
        assert result.weight == heaviest_clique_weight(matrix, weights)


def test_weights_steer_it_to_a_small_heavy_clique():
    matrix = np.pad(random_matrix(300, 0.9, seed=1), (0, 2))
    matrix[-1, -2] = matrix[-2, -1] = True
    graph = to_graph(matrix, [1] * 300 + [100, 100])
    assert solve(graph, algorithm="tabu", walkers=1, steps=100, seed=1).clique == [301, 302]


def test_grades_keep_the_order_and_stay_small():
    assert grades_of(np.array([0, 1, 3, 8])).tolist() == [0, 1, 3, 8, 0]
    assert grades_of(np.array([0, 1, 2**30, 2**62])).tolist() == [0, 1, 1, HIGHEST_GRADE, 0]


@pytest.mark.parametrize("params", [{"tenure": 32}, {"member_tenure": -1}, {"depth": 0}])
def test_parameters_are_checked(params):
    with pytest.raises(OptionError, match=next(iter(params))):
        solve(to_graph(random_matrix(3, 1, 1)), algorithm="tabu", params=params)
