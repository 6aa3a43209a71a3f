import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from cliquegpu import InputError, OptionError, cliques, count_cliques


@pytest.mark.parametrize("seed", range(24))
def test_against_all_cliques(monkeypatch, seed):
    monkeypatch.setattr("cliquegpu.listing.sized._ROUND_WORK", 50)
    monkeypatch.setattr("cliquegpu.listing.sized._ROUND_MEMBERS", 20)
    count, density = [(9, 0.2), (16, 0.8), (40, 0.4), (70, 0.1)][seed % 4]
    graph, complement = nx.gnp_random_graph(count, density, seed), seed % 3 == 0
    required = [seed % count] if seed % 5 < 2 else []
    expected = [sorted(one) for one in nx.enumerate_all_cliques(graph) if {*required} <= {*one}]
    given = nx.complement(graph) if complement else graph
    options = {"required": required, "complement": complement}
    counts = Counter(map(len, expected))
    assert count_cliques(given, **options) == counts
    for size in range(1, max(counts) + 3):
        assert count_cliques(given, size=size, **options) == counts[size]
        listed = sorted(cliques(given, size=size, **options))
        assert listed == sorted(one for one in expected if len(one) == size)


def test_neighbourhoods_of_several_words():
    upper = np.triu(np.random.default_rng(0).random((260, 260)) < 0.7, 1)
    matrix = (upper | upper.T).astype(np.int64)
    triangles = np.trace(matrix @ matrix @ matrix) // 6
    assert count_cliques(matrix, size=3) == triangles
    assert sum(1 for _ in cliques(matrix, size=3)) == triangles


def test_counts_pass_64_bits_and_listing_is_lazy():
    graph = nx.complete_graph(200)
    assert count_cliques(graph) == {size: math.comb(200, size) for size in range(1, 201)}
    assert count_cliques(graph, size=100) == math.comb(200, 100)
    assert len({*map(frozenset, itertools.islice(cliques(graph, size=100), 50))}) == 50


def test_the_empty_graph_has_none():
    assert (count_cliques(nx.Graph()), [*cliques(nx.Graph(), size=1)]) == ({}, [])


def test_arguments_are_checked_before_the_first_clique_is_asked_for():
    with pytest.raises(OptionError, match="size"):
        cliques(nx.path_graph(3), size=0)
    with pytest.raises(InputError, match="required"):
        cliques(nx.path_graph(3), size=2, required=[0, 2])
