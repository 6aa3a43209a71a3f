"""Dense components that get a matrix and a search of their own, and what chooses a route."""

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, read, solve, write
from cliquegpu.graph.graph import storage_of
from cliquegpu.presolve.stages import Budget
from cliquegpu.routes.component_matrices import ComponentSearch
from cliquegpu.routes.router import Auto
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.switches import switched_off
from helpers import as_lists, assert_same_state
from oracles.independent_sets import as_conflicts, heaviest_set, weights_for


def union(parts, weights=None, seed=0):
    whole = nx.disjoint_union_all(parts)
    order = np.random.default_rng(seed).permutation(len(whole)).tolist()
    weights = None if weights is None else dict(enumerate(weights))
    return as_lists(Graph.from_edges(whole.edges, vertices=order, weights=weights))


@pytest.fixture
def started(monkeypatch, tiny_rounds):
    """The sizes of the components that became matrices. Small ones do too."""
    sizes, start = [], ComponentSearch._start_search
    monkeypatch.setattr(
        ComponentSearch,
        "_start_search",
        lambda self: sizes.append(len(self._vertices)) or start(self),
    )
    monkeypatch.setattr("cliquegpu.presolve.stages.FOR_A_PROOF", Budget((0,), 16))
    monkeypatch.setattr("cliquegpu.presolve.conflicts.DENSE_DEGREE", 5)
    monkeypatch.setattr("cliquegpu.presolve.conflicts.SMALL_UNIFORM_GRAPH", 0)
    monkeypatch.setattr("cliquegpu.presolve.conflicts.SMALL_WEIGHTED_GRAPH", 0)
    monkeypatch.setattr("cliquegpu.routes.component_matrices.MOST_MATRICES", 2)
    monkeypatch.setattr("cliquegpu.routes.matrix.OPENING_EFFORT", 0)
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 4500)
    return sizes


def mixed_case(seed):
    parts = [
        nx.random_regular_graph(degree, 24 + 2 * at, seed) for at, degree in enumerate((8, 4, 9, 7))
    ]
    weights = [weights_for(len(part), seed).clip(1, 2**50) for part in parts]
    optimum = sum(heaviest_set(as_conflicts(*one))[0] for one in zip(parts, weights, strict=True))
    return union(parts, np.concatenate(weights), seed), optimum


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("largest", [25, 8192])
def test_every_interim_bound_brackets_the_optimum(algorithm, largest, started, monkeypatch):
    monkeypatch.setattr("cliquegpu.presolve.conflicts.MAX_MATRIX_VERTICES", largest)
    for seed in range(12):
        (graph, optimum), seen = mixed_case(seed), []
        options = {"algorithm": algorithm, "seed": seed, "progress": seen.append}
        result = solve(graph, complement=True, time_limit=100, **options)
        assert (result.weight, result.optimal) == (optimum, True)
        assert all(one.weight <= optimum <= one.upper_bound for one in seen)
    assert (max(started) > largest) == (algorithm == "auto" and largest == 25)


@pytest.mark.parametrize("params", [{}, {"walk": False, "order": "colour"}])
def test_a_proof_in_many_sittings_reaches_the_optimum(params, started, tmp_path):
    for seed in range(4):
        (graph, optimum), file, steps = mixed_case(seed), tmp_path / f"{seed}", 0
        options = {"complement": True, "algorithm": "exact", "params": params, "checkpoint": file}
        result = solve(graph, steps=1, **options)
        while not result.optimal:
            assert result.weight <= optimum <= result.upper_bound
            steps += 7 + steps // 4
            result = solve(graph, steps=steps, resume=file, **options)
        assert result.weight == optimum
        assert (result.walkers == 0) == bool(params)
    assert started


def test_a_matrix_that_its_rules_solve_is_not_searched(started):
    graph = union([nx.complete_multipartite_graph(*range(1, 8))] * 2)
    job = Job(Problem(storage_of(graph), None, True), Limits(), seed=1, threads=1)
    with switched_off({"covers"}):  # a cover would prove it first
        outcome = Loop(job.limits).run(lambda: Auto().start(job))
    assert (outcome.best.weight, outcome.stop_reason, started) == (14, "optimal", [28, 28])


def test_a_run_with_matrices_repeats_on_any_threads(tmp_path):
    graph = union([nx.gnp_random_graph(300, 0.08, seed) for seed in range(2)])
    options = {"complement": True, "seed": 1, "steps": 600_000, "walkers": 8}
    one, two = (solve(graph, threads=at, checkpoint=tmp_path / f"{at}", **options) for at in (1, 2))
    assert (one.clique, one.steps) == (two.clique, 600_000)
    first, second = (
        [one["search"] for one in parts["component matrices"]["parts"].values()]
        for parts in (read_checkpoint(tmp_path / name)["state"]["part"]["parts"] for name in "12")
    )
    assert_same_state(first, second)
    assert [one["steps"] > 1000 for one in first] == [True, True]


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_format_of_a_file_does_not_change_the_route(algorithm, tmp_path):
    network, outcomes = nx.powerlaw_cluster_graph(2500, 8, 0.5, seed=1), []
    for name in ("graph.clq", "graph.clq.b"):
        write(network, tmp_path / name)
        result = solve(read(tmp_path / name), algorithm=algorithm, seed=1, threads=1)
        outcomes.append((result.clique, result.steps, result.route))
    assert outcomes[0] == outcomes[1]
