"""Whole searches of sparse graphs: proofs, interim bounds, repeats and resumes."""

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.exact.branching import Branching
from cliquegpu.exact.proof import Plan
from cliquegpu.graph import bitmatrix
from cliquegpu.presolve import conflicts
from cliquegpu.presolve.stages import Budget, Presolve
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import as_lists, assert_same_state, to_graph
from oracles.independent_sets import as_conflicts, heaviest_set, weight_of_set, weights_for


@pytest.fixture(params=[0, 12])
def _small_graphs_branch(request, monkeypatch):
    monkeypatch.setattr("cliquegpu.presolve.stages.FOR_A_PROOF", Budget((0,), 16))
    monkeypatch.setattr(conflicts, "SMALL_UNIFORM_GRAPH", request.param)
    monkeypatch.setattr(conflicts, "SMALL_WEIGHTED_GRAPH", request.param)
    monkeypatch.setattr("cliquegpu.exact.branching_nodes.WIDEST_TO_NARROW", request.param)
    monkeypatch.setattr("cliquegpu.routes.classify.TIGHT_COVER", 0)
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 4500)


def hard_parts(seed):
    """Regular graphs, which the rules leave alone, joined through a vertex or not at all."""
    parts = [nx.random_regular_graph(4 + seed % 2, 12 + 2 * at, seed + at) for at in range(3)]
    graph = nx.disjoint_union_all(parts)
    graph.add_edges_from((42, vertex) for vertex in range(seed % 4, 42, 5 if seed % 3 else 42))
    return graph


def as_graph(graph, weights=None):
    return as_lists(Graph.from_edges(graph.edges, vertices=range(len(graph)), weights=weights))


@pytest.mark.usefixtures("_small_graphs_branch")
def test_branching_that_is_saved_and_restored_at_every_node_finds_the_optimum():
    kinds = set()
    for seed in range(20):
        graph = as_conflicts(hard_parts(seed), weights_for(43, seed).clip(1))
        optimum, search = heaviest_set(graph)[0], Branching(graph, Plan(), seed, None)
        incumbent = [-1, optimum - 1, optimum][seed % 3]
        while not search.is_finished:
            search = Branching(graph, Plan(), seed, frames := search.snapshot())
            search.hear_of(incumbent)
            search.advance(10**10, most_nodes=1)
            kinds.update(key for one in frames for key in one)
        assert incumbent == optimum or weight_of_set(graph, search.best) == optimum
    assert {"reduced", "vertex"} <= kinds
    assert ("saved_proof" in kinds) == bool(conflicts.SMALL_UNIFORM_GRAPH)


@pytest.mark.usefixtures("_small_graphs_branch")
@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_every_interim_bound_brackets_the_optimum(algorithm, monkeypatch):
    monkeypatch.setattr("cliquegpu.run.costs.ROUND_EFFORT", 3_000_000)
    for seed in range(15):
        graph, weights, seen = hard_parts(seed), weights_for(43, seed), []
        optimum = heaviest_set(as_conflicts(graph, weights))[0]
        options = {"algorithm": algorithm, "seed": seed, "progress": seen.append}
        result = solve(as_graph(graph, weights), complement=True, time_limit=100, **options)
        assert (result.weight, result.optimal) == (optimum, True)
        assert all(one.weight <= optimum <= one.upper_bound for one in seen)


@pytest.mark.usefixtures("_small_graphs_branch")
def test_real_weights():
    for seed in range(6):
        graph = as_graph(hard_parts(seed), np.random.default_rng(seed).random(43) - 0.1)
        result = solve(graph, complement=True, time_limit=100)
        listed = solve(graph, complement=True, all_cliques=True)  # which does without the rules
        assert (result.clique, result.optimal) == (listed.clique, True)


def test_a_run_repeats_on_any_threads(tmp_path, monkeypatch):
    graph = as_graph(nx.random_regular_graph(5, 400, 1), weights_for(400, 2))
    monkeypatch.setattr(bitmatrix, "empty", None)  # it must never become a matrix
    monkeypatch.setattr("cliquegpu.heuristics.regions.FIRST_SIZE", 40)
    options = {"complement": True, "seed": 1, "steps": 500_000}
    one, two = (solve(graph, threads=at, checkpoint=tmp_path / f"{at}", **options) for at in (1, 2))
    assert (two.clique, two.steps) == (one.clique, 500_000)
    saved = [read_checkpoint(tmp_path / name)["state"]["part"] for name in "12"]
    assert saved[0]["parts"]["branch and reduce"]["frames"]
    assert saved[0]["parts"]["regions"]["batches"] > 0
    assert_same_state(*saved)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_dense_graph_whose_complement_falls_apart_is_proved_by_parts(algorithm):
    parts = [nx.petersen_graph()] * 9 + [nx.gnp_random_graph(40, 0.6, seed) for seed in range(5)]
    optimum = sum(heaviest_set(as_conflicts(one, [1] * len(one)))[0] for one in parts)
    matrix = nx.to_numpy_array(nx.complement(nx.disjoint_union_all(parts)), dtype=bool)
    order = np.random.default_rng(0).permutation(len(matrix))
    result = solve(to_graph(matrix[np.ix_(order, order)]), algorithm=algorithm, steps=10**6)
    assert (result.weight, result.optimal) == (optimum, True)


def test_a_bipartite_graph_leaves_what_a_matching_says():
    graph = nx.bipartite.gnmk_random_graph(1500, 1500, 9000, seed=1)
    matched = len(nx.bipartite.maximum_matching(graph, range(1500))) // 2
    result = solve(graph, complement=True)
    assert (result.size, result.optimal, result.strategy) == (3000 - matched, True, "reduction")


@pytest.fixture
def _slow_presolve(monkeypatch):
    monkeypatch.setattr("cliquegpu.run.costs.STAGE_EFFORT", 300)
    monkeypatch.setattr("cliquegpu.run.costs.ROUND_EFFORT", 3000)
    monkeypatch.setattr("cliquegpu.routes.presolved.PRESOLVE_ALONE", -1)


@pytest.mark.usefixtures("_small_graphs_branch", "_slow_presolve")
@pytest.mark.parametrize("threads", [1, 2])
def test_early_walkers_change_no_optimum(threads):
    for seed in range(10):
        graph, weights, seen = hard_parts(seed), weights_for(43, seed), []
        options = {"complement": True, "threads": threads, "progress": seen.append}
        result = solve(as_graph(graph, weights), time_limit=100, **options)
        optimum = heaviest_set(as_conflicts(graph, weights))[0]
        assert (result.weight, result.optimal) == (optimum, True)
        assert all(one.weight <= optimum <= one.upper_bound for one in seen)
        for rising in ([one.weight for one in seen], [one.steps for one in seen]):
            assert rising == sorted(rising)


@pytest.mark.usefixtures("_slow_presolve")
@pytest.mark.parametrize("threads", [1, 2])
def test_walkers_improve_during_presolve_and_a_resume_takes_both_up(threads, tmp_path, monkeypatch):
    def endless(*_):
        while True:
            yield 1000

    def stop(result):
        if result.strategy != "greedy":
            raise StopIteration

    network = nx.bipartite.gnmk_random_graph(900, 900, 5000, seed=1)
    graph, seen = as_graph(network, np.arange(1800) % 97 + 1), []
    options = {"complement": True, "threads": threads, "time_limit": 100}
    with monkeypatch.context() as patch:
        patch.setattr(Presolve, "_work_through", endless)
        patch.setattr("cliquegpu.bounds.covers.MOST_ENTRIES_FOR_A_FLOW", 0)
        early = solve(graph, on_improvement=stop, checkpoint=tmp_path / "run", **options)
    assert (early.route, early.stop_reason) == (["presolve", "lists"], "interrupted")
    state = read_checkpoint(tmp_path / "run")["state"]
    assert state["steps"] == early.steps > 0
    assert state["parts"]["presolve"]["methods"]
    resumed = solve(graph, resume=tmp_path / "run", progress=seen.append, **options)
    assert (resumed.optimal, resumed.weight) == (True, solve(graph, complement=True).weight)
    assert (seen[0].weight, seen[0].steps) == (early.weight, early.steps)


@pytest.mark.usefixtures("_slow_presolve")
def test_a_search_that_is_well_under_way_outlives_a_fruitless_presolve(tmp_path, monkeypatch):
    def stop_after_presolve(_):
        if "part" in (read_checkpoint(file)["state"] or {}):
            raise StopIteration

    monkeypatch.setattr("cliquegpu.routes.presolved.LATE_SHARE", 0)
    monkeypatch.setattr("cliquegpu.run.costs.STAGE_EFFORT", 100_000)
    network, file = nx.random_regular_graph(7, 300, 1), tmp_path / "run"
    network.add_edge(0, 300)  # which the rules remove
    options = {"complement": True, "checkpoint": file, "time_limit": 100}
    first = solve(
        as_graph(network), checkpoint_interval=1e-9, progress=stop_after_presolve, **options
    )
    assert read_checkpoint(file)["state"]["reduced"]["kept"].tolist() == [*range(301)]
    resumed = solve(as_graph(network), resume=file, steps=first.steps + 5000, **options)
    assert resumed.upper_bound >= resumed.size >= first.size
