"""Weights that differ by more digits than a search can hold."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, maximal_cliques, solve
from cliquegpu.presolve import restriction

STAR = [("centre", "a"), ("centre", "b"), ("centre", "c"), ("a", "giant")]
WEIGHTS = {"centre": 90.5, "a": 0.5, "b": 0.5, "c": 0.5, "giant": 1e20}


def random_case(seed):
    random = np.random.default_rng(seed)
    network = nx.gnp_random_graph(8, random.random(), seed)
    scales = random.choice([1, 100, 1e9, 1e20, 1e40], 8, p=[0.4, 0.3, 0.1, 0.1, 0.1])
    signs = random.choice([1, -1], 8, p=[0.8, 0.2]) if seed % 2 else 1
    weights = (random.random(8).round(3 if seed % 3 else 17) * scales * signs).tolist()
    return network, weights, lambda vertices: sum(Fraction(repr(weights[v])) for v in vertices)


def is_close(found, best):
    return abs(found - best) <= abs(found) / 10**11


def test_a_giant_hides_no_lighter_cover():
    result = solve(Graph.from_edges(STAR), weights=WEIGHTS, vertex_cover=True)
    assert (result.cover, result.cover_weight, result.optimal) == ([*"abc"], 1.5, True)
    network = nx.Graph(STAR)
    nx.set_node_attributes(network, WEIGHTS, "weight")
    cover = nx.approximation.min_weighted_vertex_cover(network, "weight", backend="cliquegpu")
    assert cover == {*"abc"}


@pytest.mark.parametrize("problem", ["clique", "complement", "vertex_cover"])
def test_every_proof_holds_for_the_true_weights(problem):
    proofs = 0
    for seed in range(150):
        network, weights, weigh = random_case(seed)
        sets = [
            some
            for size in range(9)
            for some in itertools.combinations(network, size)
            if all(
                network.has_edge(*pair) == (problem == "clique")
                for pair in itertools.combinations(some, 2)
            )
        ]
        best, options = max(map(weigh, sets)), {} if problem == "clique" else {problem: True}
        result = solve(network, weights=weights, **options)
        found = weigh(result.clique)
        if problem == "vertex_cover":
            found, best = weigh(result.cover), weigh(network) - best
        assert not result.optimal or is_close(found, best), seed
        proofs += result.optimal
    assert proofs == 150


def test_a_doubt_that_remains_is_owned():
    weights = {"x": 1e20, "y": 1e20, "debt": -1e20, "a": 1.5, "b": 90.5}
    graph = Graph.from_edges([("x", "y"), ("a", "b")], vertices=weights)
    result = solve(graph, weights=weights, vertex_cover=True)
    assert (result.optimal, result.stop_reason) == (False, "rounding")


def test_a_checkpoint_that_kept_its_giant_resumes(tmp_path, monkeypatch):
    options = {"graph": Graph.from_edges(STAR), "weights": WEIGHTS, "complement": True}
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(restriction, "settle_dominant", lambda *_: None)
        solve(**options, checkpoint=tmp_path / "old")
    solve(**options, checkpoint=tmp_path / "new")
    for name in ("old", "new"):
        assert "giant" in solve(**options, resume=tmp_path / name).clique


@pytest.mark.parametrize("top", [1, 3])
def test_the_heaviest_maximal_cliques_are_ranked_by_the_true_weights(top):
    for seed in range(200):
        network, weights, weigh = random_case(seed)
        expected = sorted(map(weigh, nx.find_cliques(network)), reverse=True)[:top]
        found = map(weigh, maximal_cliques(network, top=top, weights=weights))
        assert all(itertools.starmap(is_close, zip(found, expected, strict=True))), seed
