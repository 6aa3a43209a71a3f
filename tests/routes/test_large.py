"""Large graphs and large batches."""

import pytest

from cliquegpu import solve
from cliquegpu.exact.forecast import is_hopeless
from cliquegpu.exact.subgraph import Subgraph
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics import strategies
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import packed_graph, strategies_in


@pytest.mark.parametrize(
    ("density", "plant", "best", "expected"),
    [(0.7, 0, 30, True), (0.9, 0, 85, True), (0.1, 0, 6, False), (0.5, 400, 400, False)],
)
def test_the_forecast_tells_plain_cases_apart(density, plant, best, expected):
    graph = packed_graph(gnp(4500, density, seed=1, plant=plant).graph)
    assert {is_hopeless(graph, best, seed) for seed in range(5)} == {expected}


def test_a_hopeless_proof_is_never_set_up(monkeypatch):
    monkeypatch.setattr(Subgraph, "of", pytest.fail)
    graph = gnp(8100, 0.9, seed=1).graph
    assert solve(graph, steps=200_000, seed=1).size > 85


def test_a_large_graph_with_a_near_proof_gets_it():
    graph, planted = gnp(4500, 0.1, seed=1, plant=40)
    result = solve(graph, walkers=4096, steps=10**7, seed=1)
    assert (result.clique, result.optimal) == (planted, True)


def test_batches_start_small_and_grow_to_the_walkers_asked_for(tmp_path):
    graph, file = gnp(300, 0.93, seed=1).graph, tmp_path / "run"

    def batches(steps, walkers):
        assert (
            solve(graph, steps=steps, walkers=walkers, seed=1, checkpoint=file).walkers == walkers
        )
        saved = strategies_in(read_checkpoint(file)["state"]).values()
        return [one["schedule"]["walkers"] for one in saved if one["schedule"]]

    assert batches(3000, 10**9) == [strategies.FIRST_WALKERS]  # the others have had no turn
    assert strategies.FIRST_WALKERS < max(batches(2_000_000, 4096)) < 64
    assert max(batches(2_000_000, 11)) == 11


def test_steps_replay_a_target_that_a_grown_batch_reached(monkeypatch):
    monkeypatch.setattr("cliquegpu.heuristics.strategies.WALK_DEPTH", 0.01)
    graph, options = gnp(1000, 0.9, seed=2).graph, {"walkers": 50, "seed": 1}
    reached = solve(graph, target=66, steps=10**8, **options)
    assert solve(graph, steps=reached.steps, **options).clique == reached.clique
    assert solve(graph, steps=reached.steps - 1, **options).size < 66
