"""Answers against brute force and known graphs, and what `solve` refuses."""

import importlib.metadata
import typing

import numpy as np
import pytest

import cliquegpu
from cliquegpu import InputError, OptionError, read, solve
from cliquegpu.api import algorithms
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.graph.generators import gnp
from helpers import (
    SHARED_GRAPHS,
    benchmark_graph,
    heaviest_clique_weight,
    is_clique,
    needs_shared,
    parse,
    random_matrix,
    to_graph,
    to_matrix,
)

FIVE_CYCLE = "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n"


@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        ("dls", {}),
        ("dls", {"penalty_delay": 4}),
        ("cdls", {"penalty_delay": 2, "merge_interval": 30}),
    ],
)
def test_small_graphs_match_brute_force(algorithm, params, weighted, complement):
    random = np.random.default_rng(7)
    for seed in range(60):
        vertices = int(random.integers(1, 16))
        matrix = random_matrix(vertices, random.random(), seed)
        weights = random.integers(0, 2**50, vertices) if weighted else None
        searched = ~matrix & ~np.eye(vertices, dtype=bool) if complement else matrix
        result = solve(
            to_graph(matrix, weights),
            algorithm=algorithm,
            params=params,
            complement=complement,
            seed=seed,
            steps=20_000,
        )
        assert is_clique(searched, result.clique)
        assert result.weight == heaviest_clique_weight(searched, weights) <= result.upper_bound
        assert result.size == len(result.clique)


@pytest.mark.parametrize(
    ("vertices", "density", "size"), [(0, 0, 0), (1, 0, 1), (700, 0, 1), (1500, 1, 1500)]
)
def test_trivial_graphs_are_proved_with_no_step_wasted(vertices, density, size):
    result = solve(to_graph(random_matrix(vertices, density, 0)))
    assert (result.size, result.optimal, result.stop_reason) == (size, True, "optimal")
    assert result.steps <= size * result.walkers


def test_optimal_is_claimed_only_with_a_proof():
    result = solve(parse(FIVE_CYCLE), algorithm="dls", steps=1000)
    assert (result.size, result.upper_bound, result.optimal) == (2, 3, False)


@pytest.mark.parametrize(("complement", "members"), [(False, [0, 2]), (True, [0, 1])])
def test_a_wrong_clique_from_a_back_end_is_never_returned(monkeypatch, complement, members):
    monkeypatch.setattr(CpuBackend, "best_clique", lambda self, walker: members)
    with pytest.raises(RuntimeError, match="failed its check"):
        solve(parse(FIVE_CYCLE), algorithm="dls", steps=1000, complement=complement)


def test_each_source_of_weights(tmp_path):
    graph = parse("p edge 4 3\nn 1 1\nn 2 1\nn 3 1\nn 4 50\ne 1 2\ne 2 3\ne 1 3\n")
    (tmp_path / "weights").write_text("9\n9\n9\n20\n")
    choices = {None: 50, "file": 50, "none": 3, "mod200": 2 + 3 + 4, tmp_path / "weights": 27}
    assert {w: solve(graph, weights=w, steps=1000).weight for w in choices} == choices


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"algorithm": "magic"}, OptionError, "unknown algorithm 'magic'; choose from auto, dls"),
        ({"params": {"delay": 2}}, OptionError, "no parameter 'delay'; it takes penalty_delay"),
        ({"params": {"penalty_delay": 0}}, OptionError, "penalty_delay must be at least 1"),
        ({"params": {"penalty_delay": 1.5}}, OptionError, "must be a whole number"),
        ({"params": {"penalty_delay": 2**63}}, OptionError, "must be at most"),
        ({"algorithm": "cdls", "params": {"merge_interval": 0}}, OptionError, "merge_interval"),
        ({"walkers": 0}, OptionError, "walkers must be at least 1"),
        ({"threads": -1}, OptionError, "threads must be at least 1"),
        ({"seed": -1}, OptionError, "seed must be at least 0"),
        ({"steps": True}, OptionError, "steps must be a whole number"),
        ({"time_limit": float("nan")}, OptionError, "time limit must be above 0"),
        ({"device": "tpu"}, OptionError, "unknown device 'tpu'"),
        ({"device": "cuda:999"}, InputError, "cuda:999: "),
        ({"weights": "file"}, InputError, "its file has none"),
        ({"weights": "mod100"}, InputError, "mod100: no such file"),
        ({"walkers": 10**12, "algorithm": "dls"}, MemoryError, r"000 walkers .* need 1\.0 PB"),
    ],
)
def test_bad_options_name_their_cause(options, error, message):
    with pytest.raises(error, match=message):
        solve(parse(FIVE_CYCLE), **options)


@needs_shared
@pytest.mark.parametrize(
    ("name", "delay", "best_known"),
    [
        ("C500.9", 1, 57),
        ("keller5", 1, 27),
        ("p_hat1500-3", 1, 94),
        ("brock400_4", 15, 33),
        ("MANN_a27", 3, 126),
    ],
)
@pytest.mark.parametrize("algorithm", ["dls", "cdls"])
def test_relabelled_benchmarks_reach_their_best_known(algorithm, name, delay, best_known):
    matrix = to_matrix(benchmark_graph(name))
    order = np.random.default_rng(0).permutation(len(matrix))
    matrix = matrix[np.ix_(order, order)]
    result = solve(
        to_graph(matrix),
        algorithm=algorithm,
        params={"penalty_delay": delay},
        walkers=8,
        seed=1,
        steps=50_000_000,
        target=best_known,
    )
    assert result.size == best_known
    assert is_clique(matrix, result.clique)


@needs_shared
@pytest.mark.parametrize(
    ("file", "options", "weight"),
    [
        ("homer.col", {}, 13),
        ("GEOM20.col", {}, 28),
        ("GEOM20.col", {"weights": "none"}, 5),
        ("r100.5.b", {}, 9),
        ("002.wclq.gz", {}, 206275887105),
        ("frb30-15-1.mis", {"complement": True}, 30),
    ],
)
def test_published_files_give_their_known_answers(file, options, weight):
    graph = read(SHARED_GRAPHS / "wild" / file)
    assert solve(graph, walkers=8, seed=1, steps=3_000_000, **options).weight == weight


@pytest.mark.parametrize("algorithm", ["auto", "dls", "exact"])
def test_each_improvement_is_handed_over_before_progress_shows_it(algorithm):
    matrix, handed = random_matrix(300, 0.9, seed=1), []

    def check(progress):
        assert progress.size == (handed[-1].size if handed else 0)

    options = {"steps": 20_000, "on_improvement": handed.append, "progress": check}
    result = solve(to_graph(matrix), algorithm=algorithm, **options)
    sizes = [one.size for one in handed]
    assert sizes == sorted(set(sizes))
    assert handed[-1].clique == result.clique
    assert all(is_clique(matrix, one.clique) for one in handed)


@pytest.mark.parametrize("hook", ["progress", "on_improvement"])
def test_a_callback_ends_the_search_by_stop_iteration(hook):
    def stop_at_40(news):
        if news.size >= 40:
            raise StopIteration

    result = cliquegpu.solve(gnp(500, 0.9, seed=1).graph, time_limit=600, **{hook: stop_at_40})
    assert (result.stop_reason, result.size >= 40) == ("interrupted", True)


def test_a_result_prints_briefly():
    assert repr(cliquegpu.solve(np.ones((900, 900), bool))) == (
        "<Result: clique of 900, optimal: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, ...]>"
    )


def test_the_hints_name_every_algorithm():
    assert set(typing.get_args(algorithms.AlgorithmName)) == set(algorithms.ALGORITHMS)


def test_the_version_is_that_of_the_package():
    assert cliquegpu.__version__ == importlib.metadata.version("cliquegpu")


def test_progress_true_shows_the_search(capsys):
    solve(random_matrix(200, 0.9, 1), algorithm="tabu", time_limit=0.3, progress=True)
    assert "best" in capsys.readouterr().err
