"""Limits, listing and weights of the exact search, as a user meets them."""

import dataclasses
import math

import numpy as np
import pytest

import cliquegpu
from cliquegpu import OptionError, solve
from helpers import (
    SHARED_GRAPHS,
    ctrl_c,
    expected_rows,
    needs_shared,
    parse,
    random_matrix,
    to_graph,
)
from oracles.reference import random_case

HARD = to_graph(random_matrix(500, 0.9, seed=1))
TRIANGLES = to_graph(np.kron(np.eye(5, dtype=bool), ~np.eye(3, dtype=bool)))
both = pytest.mark.parametrize("algorithm", ["exact", "maxclq"])


@both
def test_a_time_limit_gives_the_best_clique_and_a_bound(algorithm):
    result = solve(HARD, algorithm=algorithm, time_limit=0.1)
    assert (result.optimal, result.stop_reason) == (False, "time_limit")
    assert 0 < result.size < result.upper_bound < 160


@both
def test_ctrl_c_does_too_and_there_is_no_default_time_limit(algorithm):
    def interrupt(progress):
        assert progress.seconds_left is None
        assert progress.weight < progress.upper_bound
        ctrl_c()

    result = solve(HARD, algorithm=algorithm, progress=interrupt)
    assert (result.optimal, result.stop_reason) == (False, "interrupted")
    assert result.size > 0


@both
def test_a_target_stops_the_proof(algorithm):
    result = solve(HARD, algorithm=algorithm, target=35)
    assert (result.size >= 35, result.optimal, result.stop_reason) == (True, False, "target")


def test_one_thread_repeats_itself():
    one, other = (
        dataclasses.replace(
            solve(HARD, algorithm="exact", threads=1, seed=5, steps=3000),
            search_seconds=0,
            seconds_to_best=0,
        )
        for _ in range(2)
    )
    assert one == other


@both
@pytest.mark.parametrize(
    ("content", "size"), [("p edge 0 0", 0), ("p edge 1 0", 1), ("p edge 70 0", 1)]
)
def test_graphs_without_edges(algorithm, content, size):
    result = solve(parse(content), algorithm=algorithm, all_cliques=True)
    assert (result.size, result.optimal) == (size, True)
    assert len(result.cliques) == max(result.vertices, 1)


@both
def test_a_clique_of_hundreds_needs_no_recursion(algorithm):
    matrix = ~np.eye(400, dtype=bool)
    pairs = np.arange(40).reshape(2, -1)
    matrix[pairs[0], pairs[1]] = matrix[pairs[1], pairs[0]] = False
    params = {"walk": False} if algorithm == "exact" else {}
    result = solve(to_graph(matrix), algorithm=algorithm, params=params)
    assert (result.size, result.optimal) == (380, True)


@pytest.mark.parametrize(
    ("cap", "reason"), [(1, "max_cliques"), (242, "max_cliques"), (243, "optimal")]
)
def test_the_cap_on_a_list(cap, reason):
    result = solve(TRIANGLES, complement=True, all_cliques=True, max_cliques=cap)
    assert (result.algorithm, result.size, result.optimal) == ("exact", 5, True)
    assert (len(set(map(tuple, result.cliques))), result.stop_reason) == (cap, reason)
    assert result.clique == result.cliques[0]


def test_a_list_that_was_not_reached_holds_the_best_clique():
    result = solve(HARD, all_cliques=True, steps=10)
    assert (result.cliques, result.stop_reason) == ([result.clique], "steps")


def test_a_step_limit_that_the_proof_just_meets_leaves_the_list_unfinished():
    options = {"algorithm": "maxclq", "complement": True}
    result = solve(TRIANGLES, all_cliques=True, steps=solve(TRIANGLES, **options).steps, **options)
    assert (result.optimal, result.stop_reason) == (True, "steps")


def test_sums_near_two_to_the_63_are_exact():
    matrix = np.kron(np.eye(2, dtype=bool), ~np.eye(2, dtype=bool))
    weights = [2**61, 2**61 - 2, 2**61, 2**61 - 1]
    result = solve(to_graph(matrix, weights), algorithm="exact", params={"walk": False})
    assert (result.clique, result.weight, result.optimal) == ([3, 4], 2**62 - 1, True)


def test_decimal_weights_are_summed_exactly(caplog):
    graph = parse("p edge 3 1\nn 1 0.1\nn 2 0.2\nn 3 0.3\ne 1 2\n")
    result = solve(graph, all_cliques=True)
    assert (result.cliques, result.weight, result.upper_bound) == ([[1, 2], [3]], 0.3, 0.3)
    assert "rounds" not in caplog.text


@pytest.mark.parametrize("magnitude", [1e-200, 1, 1e200])
def test_real_weights_are_right_to_the_stated_precision(magnitude):
    for seed in range(40):
        case = random_case(seed, weighted=False)
        weights = np.random.default_rng(seed).random(len(case.matrix)) * magnitude
        whole = np.round(weights / magnitude * 2**50).astype(np.int64)
        expected = solve(to_graph(case.matrix, whole), algorithm="exact")
        result = solve(to_graph(case.matrix, weights), algorithm="exact")
        assert (result.clique, result.optimal) == (expected.clique, True)
        assert result.weight == pytest.approx(
            math.fsum(weights[np.array(result.clique) - 1]), 1e-15, 0
        )


def test_rounding_is_announced(caplog):
    graph = parse("p edge 3 1\nn 1 1e10\nn 2 1e-20\nn 3 1e10\ne 1 2\n")
    result = solve(graph, algorithm="exact")
    assert (result.clique, result.weight) == ([1, 2], 1e10)
    assert "rounds each weight up to a multiple of 1e-8" in caplog.text


@pytest.mark.parametrize("algorithm", ["exact", "dls"])
def test_targets_and_progress_are_in_the_weights_own_terms(algorithm):
    seen = []
    graph = to_graph(random_matrix(300, 0.9, seed=1), np.linspace(0.25, 0.5, 300).round(3))
    result = solve(graph, algorithm=algorithm, target=10.5, progress=seen.append)
    assert result.stop_reason == "target"
    assert 10.5 <= result.weight == seen[-1].weight < result.upper_bound < 60


@needs_shared
def test_published_weighted_graphs():
    for row in expected_rows("weighted")[1:]:  # the first takes over a second
        result = solve(cliquegpu.read(SHARED_GRAPHS / "weighted" / row["file"]), algorithm="exact")
        assert (result.weight, result.optimal) == (int(row["optimum_weight"]), True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "exact", "device": "cuda"}, "exact runs on the CPU only"),
        ({"algorithm": "exact", "params": {"order": "random"}}, "order must be one of auto"),
        ({"algorithm": "maxclq", "params": {"maxsat": "maybe"}}, "maxsat must be true or false"),
        ({"algorithm": "dls", "all_cliques": True}, "dls is a heuristic and cannot list"),
        ({"max_cliques": 5}, "applies only when all of them are listed"),
        ({"all_cliques": True, "max_cliques": 0}, "max_cliques must be at least 1"),
        ({"all_cliques": True, "target": 2}, "takes no target"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(OptionError, match=message):
        solve(TRIANGLES, **options)
