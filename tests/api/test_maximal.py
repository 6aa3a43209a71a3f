import itertools
import tracemalloc

import igraph
import networkx as nx
import numpy as np
import pytest

from cliquegpu import InputError, OptionError, maximal_cliques, read
from cliquegpu.api.maximal import MaximalListing
from cliquegpu.listing import maximal
from helpers import SHARED_GRAPHS, as_lists, needs_shared, random_matrix, to_graph


def by_igraph(matrix):
    graph = igraph.Graph.Adjacency(matrix.astype(int).tolist(), mode="undirected")
    return sorted(sorted(clique) for clique in graph.maximal_cliques())


def shuffled(network):
    order = np.random.default_rng(1).permutation(len(network))
    return nx.to_numpy_array(network, dtype=bool, weight=None)[np.ix_(order, order)]


def opposite(matrix):
    return ~matrix & ~np.eye(len(matrix), dtype=bool)


def triples(count):
    """Moon and Moser's graph, which has the most maximal cliques for its size."""
    return opposite(np.kron(np.eye(count), np.ones((3, 3))) > 0)


def nearly_complete(vertices, seed):
    return opposite(random_matrix(vertices, 16 / vertices**2, seed))


MATRICES = {
    **{
        f"random {vertices} {density}": random_matrix(vertices, density, vertices)
        for vertices, density in [(1, 0), (7, 0), (12, 0.5), (30, 0.8), (70, 0.5), (300, 0.1)]
    },
    **{f"nearly complete {size}": nearly_complete(size, size) for size in (64, 65, 66, 129, 200)},
    "triples": triples(7),
    "star": shuffled(nx.star_graph(200)),
    "bipartite": shuffled(nx.complete_bipartite_graph(70, 80)),
    "hubs": shuffled(nx.powerlaw_cluster_graph(900, 6, 0.8, seed=1)),
    "geometric": shuffled(nx.random_geometric_graph(500, 0.13, seed=1)),
    "caves": shuffled(nx.relaxed_caveman_graph(4, 75, 0.004, seed=1)),
}


@pytest.fixture(params=["long rounds", "short rounds"])
def _rounds(request, monkeypatch):
    if request.param == "short rounds":
        monkeypatch.setattr(maximal, "_ROUND_WORK", 40)
        monkeypatch.setattr(maximal, "_ROUND_MEMBERS", 4)


@pytest.mark.usefixtures("_rounds")
@pytest.mark.parametrize("name", MATRICES)
def test_the_list_is_igraphs(name):
    matrix = MATRICES[name]
    expected = by_igraph(matrix)
    assert sorted(maximal_cliques(matrix)) == expected
    assert sorted(maximal_cliques(opposite(matrix), complement=True)) == expected
    from_lists = maximal_cliques(as_lists(to_graph(matrix)))
    assert sorted([label - 1 for label in clique] for clique in from_lists) == expected
    for threads in (1, 3):
        assert MaximalListing(matrix, 1, None, None, None, False).count(threads) == len(expected)


@pytest.mark.usefixtures("_rounds")
@pytest.mark.parametrize("seed", range(40))
def test_the_options_filter_the_whole_list(seed):
    random = np.random.default_rng(seed)
    matrix = random_matrix(random.integers(1, 36), random.uniform(0.1, 0.85), seed)
    cliques, complement = by_igraph(matrix), bool(seed & 1)
    given = opposite(matrix) if complement else matrix
    required = cliques[random.integers(len(cliques))][: seed % 3]
    min_size = int(random.integers(max(map(len, cliques)) + 2))
    wanted = [one for one in cliques if len(one) >= min_size and set(required) <= set(one)]
    options = {"min_size": min_size, "required": required, "complement": complement}
    assert sorted(maximal_cliques(given, **options)) == wanted
    whole = random.integers(-9, 10, len(matrix))
    for weights in (None, abs(whole), whole, whole / 4, 10**15 + whole):
        values = np.ones(len(matrix)) if weights is None else weights
        for top in (1, 5, 10_000):
            found = list(maximal_cliques(given, top=top, weights=weights, **options))
            heaviest = sorted((values[one].sum() for one in wanted), reverse=True)[:top]
            assert [values[one].sum() for one in found] == heaviest
            assert set(map(tuple, found)) <= set(map(tuple, wanted))
            assert len(set(map(tuple, found))) == len(found)


def test_cliques_come_lazily_in_bounded_memory():
    cliques = maximal_cliques(triples(40))
    assert len(next(cliques)) == 40
    tracemalloc.start()
    assert sum(1 for _ in itertools.islice(cliques, 100_000)) == 100_000
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3e6


def test_bounds_spare_a_list_without_end():
    assert list(maximal_cliques(triples(40), min_size=41)) == []
    assert [len(one) for one in maximal_cliques(triples(40), top=3)] == [40] * 3


def test_labels_of_any_kind_and_graphs_without_edges():
    assert sorted(maximal_cliques(nx.grid_2d_graph(1, 3))) == [[(0, 0), (0, 1)], [(0, 1), (0, 2)]]
    assert list(maximal_cliques({"alone": []})) == [["alone"]]
    assert list(maximal_cliques(nx.Graph())) == []


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"min_size": -1}, OptionError, "min_size"),
        ({"top": 0}, OptionError, "top"),
        ({"top": 1.5}, OptionError, "top"),
        ({"required": [0, 2]}, InputError, "0 and 2"),
        ({"required": [9]}, InputError, "9"),
        ({"weights": [1]}, InputError, "weights"),
    ],
)
def test_bad_arguments_fail_before_the_first_clique_is_asked_for(options, error, message):
    with pytest.raises(error, match=message):
        maximal_cliques(nx.path_graph(3), **options)


@needs_shared
def test_the_published_count_of_brock200_2():
    graph = read(SHARED_GRAPHS / "benchmark" / "brock200_2.clq.b")
    assert MaximalListing(graph, 1, None, None, None, False).count(2) == 431_586
