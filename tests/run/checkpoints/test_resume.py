"""A run that is stopped and resumed, against one that is not."""

import dataclasses

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.graph.generators import gnp, model_rb
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import as_lists, assert_same_state, ctrl_c, strategies_in
from oracles.reference import joined_case, random_case

GRAPH = gnp(300, 0.9, seed=1).graph
WALKER_RUNS = {
    "dls": ("dls", {}),
    "dls with penalties": ("dls", {"penalty_delay": 20}),
    "cdls": ("cdls", {"penalty_delay": 20, "merge_interval": 150}),
    "ant": ("ant", {"rho": 0.5}),
    "ant on vertices": ("ant", {"pheromone": "vertices"}),
    "ant that samples": ("ant", {"preprocess": True, "n_best": 20}),
    "dynamic-ant": ("dynamic-ant", {"penalty_delay": 2, "rho": 0.5}),
    "kls": ("kls", {"first_starts": 2, "iterations": 3, "pool": 4}),
    "kls that finishes": ("kls", {"variant": "original", "starts": 9}),
    "lbs": ("lbs", {}),
    "lbs that finishes": ("lbs", {"stop": "lbs3"}),
    "tabu": ("tabu", {"depth": 500}),
    "weighted tabu": ("tabu", {"depth": 500}),
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "run.ckpt"


def untimed(result):
    return dataclasses.replace(result, search_seconds=0, seconds_to_best=0)


def stopping_after(rounds):
    left = iter(range(rounds, -1000, -1))
    return lambda _: next(left) <= 0 and ctrl_c()


def in_stages(graph, file, stride, again=None, **options):
    """Yields the result of each, until one is not cut short by its step limit."""
    result = solve(graph, steps=stride, checkpoint=file, **options)
    while result.stop_reason == "steps":
        yield result
        threads = 1 + result.steps // stride % 3
        settings = {"threads": threads, "steps": result.steps + stride} | (again or {})
        result = solve(graph, checkpoint=file, resume=file, **settings)
    yield result


@pytest.mark.parametrize("run", WALKER_RUNS)
def test_walkers_go_on_bit_for_bit(run, file, tmp_path):
    algorithm, params = WALKER_RUNS[run]
    weights = "mod200" if run == "weighted tabu" else None
    options = {"algorithm": algorithm, "params": params, "walkers": 7, "seed": 3}
    whole = solve(GRAPH, weights=weights, steps=40_003, checkpoint=tmp_path / "whole", **options)

    # Limits within the first turn, within later turns and on a whole one; then Ctrl-C.
    solve(GRAPH, weights=weights, steps=3, checkpoint=file, **options)
    going_on = {"weights": weights, "checkpoint": file, "resume": file}
    for threads, steps in enumerate((100, 1050, 5003), 1):
        solve(GRAPH, steps=steps, threads=threads, **going_on)
    stopped = solve(GRAPH, steps=40_003, progress=stopping_after(3), **going_on)
    assert stopped.steps < 40_003
    assert untimed(solve(GRAPH, **going_on)) == untimed(whole)
    assert_same_state(*(read_checkpoint(one)["state"] for one in (file, tmp_path / "whole")))


def test_a_target_gives_the_same_steps_and_a_finished_run_its_result(file):
    options = {"algorithm": "tabu", "walkers": 5, "seed": 1}
    whole = solve(GRAPH, target=46, time_limit=60, **options)
    solve(GRAPH, steps=whole.steps // 2, checkpoint=file, **options)
    resumed = solve(GRAPH, target=46, time_limit=60, resume=file, checkpoint=file)
    assert untimed(resumed) == untimed(whole)
    assert untimed(solve(GRAPH, resume=file)) == untimed(whole)


def test_seconds_add_up_and_a_time_limit_counts_from_the_resume(file):
    first = solve(GRAPH, algorithm="tabu", steps=64 * 20_000, seed=1, checkpoint=file)
    second = solve(GRAPH, time_limit=0.05, resume=file, checkpoint=file)
    assert second.search_seconds > first.search_seconds + 0.049
    assert (second.size, second.seconds_to_best) == (first.size, first.seconds_to_best)
    assert solve(GRAPH, resume=file).search_seconds > second.search_seconds + 0.049


def test_an_interrupted_run_keeps_the_time_that_it_had_left(file):
    first = solve(GRAPH, time_limit=500, checkpoint=file, progress=stopping_after(8))
    seen, stop = [], stopping_after(0)
    solve(GRAPH, resume=file, progress=lambda now: (seen.append(now), stop(now)))
    assert seen[0].search_seconds > first.search_seconds
    assert seen[0].search_seconds + seen[0].seconds_left == pytest.approx(500)


@pytest.mark.usefixtures("tiny_rounds")
@pytest.mark.parametrize("weighted", [False, True])
def test_a_proof_in_many_stages_is_sound(file, weighted):
    cut = 0
    for seed in range(40):
        case = joined_case(seed, weighted) if seed % 20 == 0 else random_case(seed, weighted)
        params = {"walk": False, "order": ("auto", "colour", "degeneracy")[seed % 3]}
        nodes = solve(case.graph, algorithm="exact", params=params, threads=1).steps
        file.unlink(missing_ok=True)
        *early, last = in_stages(case.graph, file, nodes // 5 + 1, algorithm="exact", params=params)
        assert all(one.weight <= case.optimum <= one.upper_bound for one in early)
        assert (last.weight, last.optimal) == (case.optimum, True)
        cut += len(early)
    assert cut > 80


@pytest.mark.parametrize("algorithm", ["exact", "maxclq"])
def test_a_proof_repeats_no_work(file, algorithm):
    graph = gnp(150, 0.8, seed=1).graph
    whole = solve(graph, algorithm=algorithm, threads=1, seed=1)
    *early, last = in_stages(
        graph, file, whole.steps // 9, {"threads": 1}, algorithm=algorithm, threads=1, seed=1
    )
    assert len(early) >= 8
    assert all(whole.size <= one.upper_bound for one in early)
    assert (last.size, last.optimal) == (whole.size, True)
    assert last.steps == pytest.approx(whole.steps, rel=0.1)
    assert last.statistics == pytest.approx(whole.statistics)


@pytest.mark.usefixtures("tiny_rounds")
@pytest.mark.parametrize("storage", ["matrix", "lists"])
def test_a_listing_misses_no_clique(file, monkeypatch, storage):
    monkeypatch.setattr("cliquegpu.routes.classify.CORE_VERTICES", 12)
    graph = gnp(70, 0.4, seed=2).graph
    graph = as_lists(graph) if storage == "lists" else graph
    whole = solve(graph, all_cliques=True)
    *early, last = in_stages(graph, file, 11, all_cliques=True)
    assert any(1 < len(one.cliques) < len(whole.cliques) for one in early)
    assert (last.cliques, last.stop_reason) == (whole.cliques, "optimal")

    file.unlink()
    assert solve(graph, all_cliques=True, max_cliques=2, checkpoint=file).cliques != whole.cliques
    assert solve(graph, max_cliques=10_000, resume=file).cliques == whole.cliques


def test_a_colouring_goes_on_from_its_classes(file, monkeypatch):
    monkeypatch.setattr("cliquegpu.exact.proof.FIRST_ROUND", 50)
    monkeypatch.setattr("cliquegpu.exact.proof.LONGEST_ROUND", 50)
    monkeypatch.setattr("cliquegpu.routes.matrix.SHORTEST_TURN", 50)
    graph = model_rb(14, seed=1).graph
    options = {"algorithm": "exact", "params": {"order": "colour", "walk": False}, "threads": 1}
    solve(graph, checkpoint=file, progress=stopping_after(2), **options)
    proof = read_checkpoint(file)["state"]["parts"]["branch and bound"]["proof"]
    assert 0 < len(proof["colouring"]["classes"]["lengths"]) < 14
    resumed, whole = solve(graph, resume=file, threads=1), solve(graph, **options)
    assert (resumed.clique, resumed.steps) == (whole.clique, whole.steps)


@pytest.mark.parametrize(
    ("graph", "strategy"),
    [(gnp(400, 0.96, seed=1).graph, "kick"), (model_rb(35, seed=1).graph, "repair")],
)
def test_auto_keeps_every_strategy_through_a_stage_too_short_to_start_one(
    file, monkeypatch, graph, strategy
):
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 100_000)

    def stop_once_it_runs(_):
        runners = strategies_in(read_checkpoint(file)["state"])
        if strategy in runners and runners[strategy]["schedule"]:
            ctrl_c()

    options = {"walkers": 8, "seed": 1, "steps": 10**9, "checkpoint": file}
    first = solve(graph, checkpoint_interval=1e-9, progress=stop_once_it_runs, **options)
    before = read_checkpoint(file)["state"]
    assert solve(graph, steps=1, resume=file, checkpoint=file).clique == first.clique
    assert_same_state(strategies_in(read_checkpoint(file)["state"]), strategies_in(before))

    last = solve(graph, steps=first.steps + 100_000, resume=file, checkpoint=file)
    assert last.size >= first.size
    for name, runner in strategies_in(read_checkpoint(file)["state"]).items():
        if walkers := strategies_in(before)[name]["schedule"]:
            assert runner["schedule"]["steps"] >= walkers["steps"]


def test_auto_without_a_proof_goes_on_bit_for_bit(file, tmp_path, no_proof):
    graph, options = gnp(400, 0.96, seed=1).graph, {"walkers": 9, "seed": 1}
    whole = solve(graph, steps=700_001, checkpoint=tmp_path / "whole", **options)
    solve(graph, steps=50_000, checkpoint=file, **options)
    solve(graph, steps=300_005, checkpoint=file, resume=file)
    assert untimed(solve(graph, steps=700_001, checkpoint=file, resume=file)) == untimed(whole)
    assert_same_state(*(read_checkpoint(one)["state"] for one in (file, tmp_path / "whole")))


def test_auto_finishes_its_proof_over_several_stages(file):
    graph = gnp(160, 0.85, seed=1).graph
    *early, last = in_stages(graph, file, 60_000, walkers=4, seed=1)
    assert early
    assert (last.size, last.optimal) == (solve(graph, algorithm="exact").size, True)


@pytest.mark.usefixtures("tiny_rounds")
@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("complement", [False, True])
def test_networks_in_many_stages(file, monkeypatch, algorithm, complement):
    monkeypatch.setattr("cliquegpu.routes.classify.CORE_VERTICES", 10)
    monkeypatch.setattr("cliquegpu.exact.proof.LONGEST_ROUND", 50)
    cut = 0
    for seed in range(24):
        case = random_case(seed, weighted=seed % 2 == 1)
        graph, given = as_lists(case.graph), {"complement": complement}
        best = solve(case.graph, algorithm="exact", **given).weight
        file.unlink(missing_ok=True)
        stride = solve(graph, algorithm=algorithm, seed=1, steps=10**9, **given).steps // 4 + 3
        *early, last = in_stages(graph, file, stride, given, algorithm=algorithm, seed=1, **given)
        assert all(one.weight <= best <= one.upper_bound for one in early)
        assert (last.weight, last.optimal) == (best, True)
        cut += len(early)
    assert cut > 4


@pytest.mark.parametrize(("algorithm", "complement"), [("dls", False), ("auto", True)])
def test_walkers_on_a_network_go_on_bit_for_bit(file, monkeypatch, algorithm, complement):
    monkeypatch.setattr("cliquegpu.presolve.conflicts.MAX_MATRIX_VERTICES", 10)
    graph = as_lists(gnp(300, 0.1 if complement else 0.7, seed=1).graph)
    options = {"algorithm": algorithm, "complement": complement, "seed": 1}
    whole = solve(graph, steps=30_001, **options)
    solve(graph, steps=1001, checkpoint=file, **options)
    assert untimed(solve(graph, steps=30_001, complement=complement, resume=file)) == untimed(whole)


@pytest.mark.parametrize("first", ["matrix", "lists"])
def test_the_same_graph_may_come_back_stored_otherwise(file, first):
    graphs = [GRAPH, as_lists(GRAPH)][:: 1 if first == "matrix" else -1]
    options = {"algorithm": "dls", "seed": 1}
    solve(graphs[0], steps=5000, checkpoint=file, **options)
    whole = solve(graphs[0], steps=20_000, **options)
    assert untimed(solve(graphs[1], steps=20_000, resume=file)) == untimed(whole)


@pytest.mark.parametrize("algorithm", ["auto", "dls", "exact"])
@pytest.mark.parametrize("vertices", [0, 3])
def test_a_trivial_run_leaves_a_checkpoint_too(file, algorithm, vertices):
    graph = ~np.eye(vertices, dtype=bool)
    solve(graph, algorithm=algorithm, checkpoint=file)
    assert solve(graph, resume=file).size == vertices
