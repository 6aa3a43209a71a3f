"""Roots that are proved in batches, against the search of the whole matrix."""

from contextlib import closing

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.exact.roots import RootBatches
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import lists_of
from cliquegpu.presolve.roots import Roots
from cliquegpu.run.search import Round
from helpers import as_lists


def best_of_root(graph, roots, weights, root):
    allowed = np.zeros(len(weights), np.int64)
    allowed[roots.later.of(root)] = weights[roots.later.of(root)]
    return solve(graph, weights=allowed, algorithm="exact").weight + weights[root]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("density", "heaviest"), [(0.02, 1), (0.2, 1), (0.3, 5), (0.15, 2**39)])
def test_the_best_clique_is_found_and_every_bound_holds(density, heaviest, threads):
    graph = gnp(700, density, seed=threads).graph
    weights = np.random.default_rng(1).integers(heaviest == 1, heaviest + 1, 700)
    roots = Roots(lists_of(graph, complement=False), weights)
    with closing(RootBatches(roots, roots.above(0), threads)) as batches:
        while not batches.is_finished:
            batches.advance(Round(effort=10**5))
    members, optimum = batches.best.members, solve(graph, weights=weights, algorithm="exact").weight
    assert weights[members].sum() == batches.best.weight == optimum == roots.bounds.max()
    assert solve(graph, weights=weights, required=np.add(members, 1).tolist()).weight == optimum
    for root in range(0, 700, 90):
        assert roots.bounds[root] >= best_of_root(graph, roots, weights, root)


def test_hard_roots_keep_their_bounds_and_end_the_batches():
    roots = Roots(lists_of(gnp(600, 0.9, seed=1).graph, complement=False), np.ones(600, np.int64))
    wanted, before = roots.above(0)[::-1].copy(), roots.bounds.copy()
    with closing(RootBatches(roots, wanted, 1)) as batches:
        while not batches.is_finished:
            batches.advance(Round(effort=1))
    assert (roots.bounds == before).all()
    assert batches._claimed[0] < 20


@pytest.mark.parametrize("steps", [None, 50, 3000])
def test_a_network_is_proved_through_batches_also_after_a_resume(monkeypatch, tmp_path, steps):
    monkeypatch.setattr("cliquegpu.routes.classify.CORE_VERTICES", 100)
    graph, file = gnp(900, 0.2, seed=2).graph, tmp_path / "run"
    first = solve(as_lists(graph), algorithm="exact", steps=steps, checkpoint=file)
    assert first.steps <= (steps or first.steps)
    assert first.upper_bound >= (optimum := solve(graph, algorithm="maxclq").size)
    result = solve(as_lists(graph), resume=file, time_limit=100)
    assert (result.size, result.optimal) == (optimum, True)


def test_a_matrix_of_middling_density_goes_by_its_roots():
    graph = gnp(4300, 0.05, seed=1).graph
    result = solve(graph, time_limit=100)
    assert (result.route[0], result.optimal) == ("cores", True)
    assert solve(graph, complement=True, steps=10).route[0] != "cores"
