import numpy as np
import pytest

from cliquegpu import OptionError, solve
from cliquegpu.graph import generators
from helpers import benchmark_graph, heaviest_clique_weight, is_clique, needs_shared, to_matrix


@pytest.mark.parametrize("density", [0, 0.3, 1])
def test_gnp_is_simple_and_has_its_density(density):
    matrix = to_matrix(generators.gnp(1500, density, seed=1).graph)
    assert np.array_equal(matrix, matrix.T)
    assert not matrix.diagonal().any()
    assert matrix.sum() / (1500 * 1499) == pytest.approx(density, abs=0.002)


def test_planting_and_weighting_leave_the_other_edges_alone():
    plain = to_matrix(generators.gnp(200, 0.3, seed=4).graph)
    graph, planted = generators.gnp(200, 0.3, seed=4, plant=30, max_weight=5)
    assert len(planted) == 30
    assert is_clique(to_matrix(graph), planted)
    assert set(np.nonzero(to_matrix(graph) != plain)[0] + 1) == set(planted)
    assert set(graph.weights) == {1, 2, 3, 4, 5}
    assert not np.array_equal(plain, to_matrix(generators.gnp(200, 0.3, seed=5).graph))


@pytest.mark.parametrize(
    ("family", "arguments", "clique_number"),
    [
        (generators.hamming, (6, 4), 4),
        (generators.johnson, (8, 2, 4), 4),
        (generators.keller, (3,), 4),
        (generators.keller, (3, True), 5),
    ],
)
def test_small_codes_have_their_clique_numbers(family, arguments, clique_number):
    assert heaviest_clique_weight(to_matrix(family(*arguments))) == clique_number


@needs_shared
@pytest.mark.parametrize(
    ("family", "arguments", "name"),
    [
        (generators.hamming, (10, 4), "hamming10-4"),
        (generators.johnson, (8, 4, 4), "johnson8-4-4"),
        (generators.johnson, (32, 2, 4), "johnson32-2-4"),
        (generators.keller, (4,), "keller4"),
        (generators.keller, (5,), "keller5"),
    ],
)
def test_codes_have_the_spectra_of_the_dimacs_graphs(family, arguments, name):
    ours, theirs = to_matrix(family(*arguments)), to_matrix(benchmark_graph(name))
    assert np.allclose(np.linalg.eigvalsh(ours), np.linalg.eigvalsh(theirs))


def test_model_rb_hides_one_value_of_each_variable():
    graph, planted = generators.model_rb(30, seed=1)
    matrix = to_matrix(graph)
    assert [(label - 1) // 15 for label in planted] == list(range(30))
    assert is_clique(matrix, planted)
    assert not any(matrix[v : v + 15, v : v + 15].any() for v in range(0, 450, 15))
    assert graph.edge_count == pytest.approx(83198, rel=0.005)  # frb30-15-1


@pytest.mark.parametrize(
    ("family", "arguments", "error", "message"),
    [
        (generators.gnp, (10, 1.5, 0), OptionError, "density must be from 0 to 1"),
        (generators.gnp, (10, 0.5, 0, 11), OptionError, "must be at most 10"),
        (generators.gnp, (10**9, 0.5, 0), MemoryError, "would need"),
        (generators.hamming, (40, 2), MemoryError, "would need"),
        (generators.johnson, (60, 30, 4), MemoryError, "would need"),
        (generators.keller, (20,), MemoryError, "would need"),
        (generators.model_rb, (10, 0, None, 1.0), OptionError, "tightness"),
    ],
)
def test_impossible_graphs_are_refused(family, arguments, error, message):
    with pytest.raises(error, match=message):
        family(*arguments)


def test_a_large_sparse_gnp_needs_no_matrix():
    graph, planted = generators.gnp(1_000_000, 4e-7, seed=1, plant=6)
    assert abs(graph.edge_count - 200_015) < 2500  # over five standard deviations
    assert solve(graph).clique == planted


def test_drawing_by_edges_reaches_every_pair_alike(monkeypatch):
    monkeypatch.setattr("cliquegpu.graph.generators._MOST_DRAWN_BY_PAIRS", 0)
    monkeypatch.setattr("cliquegpu.graph.generators.suits_lists", lambda *_: True)
    counts = sum(to_matrix(generators.gnp(6, 0.3, seed).graph).astype(int) for seed in range(1000))
    assert not counts.diagonal().any()
    assert abs(counts[np.triu_indices(6, 1)] - 300).max() < 60
