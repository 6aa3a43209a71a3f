import itertools
from contextlib import closing

import numpy as np
import pytest

from cliquegpu import Graph, InputError, OptionError, solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.exact.edge_proof import EdgeProof
from cliquegpu.exact.proof import FIRST_ROUND
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.edge_tabu import EdgeTabu
from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from cliquegpu_kernels.layout import MEMBERS
from helpers import benchmark_graph, is_clique, needs_shared, random_matrix, to_graph
from oracles.edge_weights import WEIGHT_KINDS, best_weight, clique_weight, tabu_walk


def weighted(kind, size, density, seed, has_vertex_weights=False):
    random = np.random.default_rng(seed)
    edges = np.tril(WEIGHT_KINDS[kind](random, (size, size)), -1)
    vertices = WEIGHT_KINDS[kind](random, size) * has_vertex_weights
    return random_matrix(size, density, seed), edges + edges.T, vertices


def problem_of(adjacent, edges, vertices):
    lists, values = choose_edge_weights(to_graph(adjacent), edges)
    return Problem(lists, vertices, edge_weights=values)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("has_vertex_weights", [False, True])
def test_every_algorithm_finds_what_brute_force_does(kind, has_vertex_weights):
    for seed, (size, density) in enumerate([(0, 1), (1, 1), (5, 0), (9, 1), (16, 0.6), (40, 0.3)]):
        adjacent, edges, vertices = weighted(kind, size, density, seed, has_vertex_weights)
        lists, graph = (edges.tolist(), vertices.tolist()), to_graph(adjacent)
        for required in [(), (size - 1,)][: 1 + bool(size)]:
            best = best_weight(adjacent, *lists, required)
            for algorithm, steps in [("auto", None), ("exact", None), ("tabu", 20_000)]:
                result = solve(
                    graph,
                    algorithm=algorithm,
                    edge_weights=edges,
                    weights=vertices if has_vertex_weights else None,
                    required=[vertex + 1 for vertex in required],
                    steps=steps,
                    seed=seed,
                )
                assert is_clique(adjacent, result.clique)
                assert clique_weight([label - 1 for label in result.clique], *lists) == best
                assert result.weight == type(result.weight)(best) <= result.upper_bound
                assert result.optimal or algorithm == "tabu"


@pytest.mark.parametrize("kind", ["positive", "signed", "huge"])
def test_a_proof_that_is_saved_and_split_at_every_turn_misses_nothing(kind):
    for seed, (size, density) in enumerate([(26, 0.6), (150, 0.15), (13, 0.95)]):
        adjacent, edges, vertices = weighted(kind, size, density, seed, seed % 2)
        best, found, saved = best_weight(adjacent, edges.tolist(), vertices.tolist()), 0, None
        while saved is None or len(saved["subproblems"]["is_new"]):
            with closing(EdgeProof(problem_of(adjacent, edges, vertices), 3, saved)) as proof:
                proof.hear_of(found)
                proof.effort = FIRST_ROUND
                for _ in range(2):
                    proof.advance(Round(steps_left=4))
                proof.tighten_bound()
                assert proof.upper_bound >= best
                found, saved = proof.incumbent, proof.snapshot()
        assert found == best


@pytest.mark.parametrize("kind", ["positive", "signed", "real"])
def test_wide_neighbourhoods_give_one_optimum_however_they_are_searched(kind):
    adjacent, edges, vertices = weighted(kind, 330, 0.4, 1, True)
    options = {"edge_weights": edges, "weights": vertices, "seed": 1}
    walked = solve(to_graph(adjacent), algorithm="tabu", steps=500_000, **options)
    for threads in (1, 3):
        proved = solve(
            to_graph(adjacent),
            algorithm="exact",
            params={"walk": False},
            threads=threads,
            **options,
        )
        assert (proved.weight, proved.optimal) == (walked.weight, True)


@pytest.mark.parametrize(("kind", "depth"), [("signed", None), ("zeros", 9), ("huge", 40)])
def test_tabu_moves_as_the_oracle_does(kind, depth):
    adjacent, edges, vertices = weighted(kind, 70, 0.6, 2, True)
    heuristic = EdgeTabu(problem_of(adjacent, edges, vertices), kind != "huge", 4, depth)
    with closing(CpuBackend(1, 1)) as backend:
        walkers = heuristic.create_walkers(backend, Problem(bitmatrix.empty(70)).pack(), 5)
        bits, counters, _ = backend.state()
        lists = edges.tolist(), vertices.tolist()
        walk = tabu_walk(adjacent, *lists, int(counters["random"][0]) % 2**64, 4, depth)
        for steps in [1, 2, 7, 30] * 5:
            walkers.run_round(steps, 2**62)
            *_, members = itertools.islice(walk, steps)
            assert {*np.flatnonzero(bitmatrix.unpack(bits[0, 0, MEMBERS], 70))} == members
            assert counters["weight"][0] == clique_weight(members, *lists)


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "exact"])
def test_a_run_repeats_on_any_threads_and_goes_on_from_a_checkpoint(algorithm, tmp_path):
    graph, file = to_graph(random_matrix(150, 0.9, 1)), tmp_path / "run"
    options = {"edge_weights": "mod200", "algorithm": algorithm, "seed": 3, "walkers": 8}
    first = solve(graph, steps=40_000, threads=1, checkpoint=file, **options)
    if algorithm != "exact":
        assert solve(graph, steps=40_000, threads=3, **options).clique == first.clique
    later = solve(graph, steps=90_000, resume=file, edge_weights="mod200")
    assert (later.steps, later.algorithm) == (90_000, algorithm)
    assert first.weight <= later.weight < later.upper_bound <= first.upper_bound
    for other in (None, np.ones((150, 150))):
        with pytest.raises(InputError, match="edge weights; choose them as that run did"):
            solve(graph, resume=file, edge_weights=other)


def test_the_target_the_gap_and_an_initial_clique_count_the_edges():
    graph, options = to_graph(random_matrix(60, 0.7, 1)), {"edge_weights": "mod200", "seed": 1}
    best = solve(graph, **options)
    assert solve(graph, target=best.weight, algorithm="tabu", **options).stop_reason == "target"
    started = solve(graph, initial=best.clique, steps=1, **options)
    assert (started.weight, started.strategy) == (best.weight, "initial")
    close = solve(graph, gap=0.9, **options)
    assert close.weight >= 0.1 * close.upper_bound


@pytest.mark.parametrize("algorithm", ["auto", "tabu"])
def test_a_network_is_proved_without_a_matrix_of_all_its_weights(algorithm):
    random = np.random.default_rng(1)
    ends = np.unique(np.sort(random.integers(10, 200_000, (300_000, 2))), axis=0)
    planted = [(u, v, 50) for u in range(4) for v in range(u)]
    graph = Graph.from_edges(
        np.vstack([np.insert(ends, 2, ends.sum(axis=1) % 90, axis=1), planted])
    )
    result = solve(graph, edge_weights="file", algorithm=algorithm)
    assert (result.clique, result.weight, result.optimal) == ([0, 1, 2, 3], 300, True)


def test_rounding_that_could_hide_a_better_clique_is_no_proof():
    lost = Graph.from_edges([(1, 2, -1e40), (3, 4, 2.5), (5, 6, 2.75)])
    result = solve(lost, edge_weights="file")
    assert (result.optimal, result.stop_reason) == (False, "rounding")
    assert result.upper_bound >= 2.75
    result = solve(Graph.from_edges([(1, 2, 2**62 + 1), (3, 4, 2**62 + 2)]), edge_weights="file")
    assert not result.optimal
    assert result.weight > 2**62
    assert result.upper_bound >= 2**62 + 2


@pytest.mark.parametrize(
    ("options", "name"),
    [
        *(({"algorithm": one}, one) for one in ("dls", "ant", "kls", "anneal", "maxclq")),
        *(({one: True}, one) for one in ("complement", "vertex_cover", "all_cliques")),
        ({"client": object()}, "a cluster"),
        ({"algorithm": "exact", "params": {"order": "colour"}}, "the order colour"),
    ],
)
def test_what_cannot_take_edge_weights_refuses_by_name(options, name):
    with pytest.raises(OptionError, match=f"{name} cannot take edge weights"):
        solve({1: [2]}, edge_weights="mod200", **options)


@needs_shared
@pytest.mark.parametrize(("name", "weight"), [("keller4", 6745), ("san200_0.7_1", 45295)])
def test_published_optima(name, weight):
    result = solve(benchmark_graph(name), edge_weights="mod200")
    assert (result.weight, result.optimal, result.edge_weighted) == (weight, True, True)
