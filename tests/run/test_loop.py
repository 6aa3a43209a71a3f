"""Limits, reproducibility and interruption."""

import dataclasses
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.backends.batch import new_batch
from cliquegpu.run import limits
from cliquegpu.run import search as interface
from helpers import ctrl_c, packed_graph, random_matrix, to_graph
from oracles import dls as oracle

MATRIX = random_matrix(600, 0.9, seed=1)
GRAPH = to_graph(MATRIX)
ALGORITHMS = [
    {"algorithm": "dls"},
    {"algorithm": "dls", "params": {"penalty_delay": 20}},
    {"algorithm": "cdls", "params": {"penalty_delay": 20, "merge_interval": 150}},
    {"algorithm": "dynamic-ant", "params": {"penalty_delay": 2, "cycle_steps": 150}},
    {"algorithm": "kls", "params": {"first_starts": 2, "iterations": 3, "pool": 4}},
    {"algorithm": "lbs"},
]


def untimed(result):
    return dataclasses.replace(result, search_seconds=0, seconds_to_best=0)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("walkers", [1, 2, 7, 70])
@pytest.mark.parametrize("target", [None, 52])
def test_threads_and_round_lengths_do_not_change_the_result(
    algorithm, walkers, target, monkeypatch
):
    options = {"walkers": walkers, "seed": 3, "steps": 100_003, "target": target, **algorithm}
    alone = untimed(solve(GRAPH, threads=1, **options))
    assert untimed(solve(GRAPH, threads=2, **options)) == alone
    monkeypatch.setattr(interface, "ROUND_SECONDS", 0.0005)
    assert untimed(solve(GRAPH, threads=3, **options)) == alone


@pytest.mark.parametrize("seed", range(4))
def test_cdls_equals_the_oracle_stepping_and_merging_in_lockstep(seed):
    packed = packed_graph(GRAPH, None, complement=False)
    states = new_batch(packed, 3, seed, penalties=False).counters["random"]
    walkers = [oracle.NaiveWalker(MATRIX, np.ones(600, int), state, 9) for state in states]
    for step in range(2000):
        if step and step % (3 * 70) == 0:
            oracle.merge_penalties(walkers)
        walkers[step % 3].step()
    leader = max(walkers, key=lambda walker: (walker.best_weight, -walker.best_step))

    params = {"penalty_delay": 9, "merge_interval": 70}
    result = solve(GRAPH, algorithm="cdls", params=params, walkers=3, seed=seed, steps=2000)
    assert result.clique == sorted(vertex + 1 for vertex in leader.best)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_reported_steps_are_exactly_those_that_reach_the_target(algorithm):
    options = {"walkers": 5, "seed": 1, **algorithm}
    reached = solve(GRAPH, target=52, steps=10**9, **options)
    assert (reached.size, reached.stop_reason) == (52, "target")
    assert solve(GRAPH, steps=reached.steps, **options).clique == reached.clique
    assert solve(GRAPH, steps=reached.steps - 1, **options).size == 51


def test_a_timed_run_with_a_fresh_seed_can_be_replayed():
    timed = solve(GRAPH, algorithm="tabu", time_limit=0.05)
    assert timed.stop_reason == "time_limit"
    assert timed.seconds_to_best <= timed.search_seconds >= 0.05
    replayed = solve(
        GRAPH, algorithm="tabu", seed=timed.seed, walkers=timed.walkers, steps=timed.steps
    )
    assert replayed.clique == timed.clique


def test_seeds_differ():
    assert len({tuple(solve(GRAPH, seed=seed, steps=20_000).clique) for seed in range(5)}) == 5


@pytest.mark.parametrize("steps", [1, 9, 10, 11, 1234])
def test_the_step_limit_is_exact(steps):
    result = solve(GRAPH, walkers=10, steps=steps)
    assert (result.steps, result.stop_reason) == (steps, "steps")


def test_the_default_time_limit_applies_only_without_a_step_limit(monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_SECONDS", 1e-6)
    assert solve(GRAPH, target=500).stop_reason == "time_limit"
    assert solve(GRAPH, steps=10_000).stop_reason == "steps"


def test_progress_only_moves_forward():
    reports = []
    result = solve(GRAPH, steps=100_000, progress=reports.append)
    for field in ("size", "steps", "search_seconds"):
        values = [getattr(report, field) for report in reports]
        assert values == sorted(values)
        assert values[0] < values[-1] == getattr(result, field)
    assert reports[0].seconds_left > reports[-1].seconds_left == 0


def test_ctrl_c_returns_the_best_clique_and_restores_the_handler():
    def interrupt(progress):
        if progress.size >= 40:
            ctrl_c()

    result = solve(GRAPH, time_limit=60, progress=interrupt)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert result.stop_reason == "interrupted"
    assert result.size >= 40


def test_concurrent_callers_do_not_disturb_each_other():
    def search(seed):
        return solve(GRAPH, seed=seed, steps=50_000).clique

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(search, range(8))) == [search(seed) for seed in range(8)]
