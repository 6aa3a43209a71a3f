"""A run moves from the CPU to a card and back, and ends as if it had never moved."""

import pytest

from cliquegpu import solve
from cliquegpu.graph.generators import gnp
from cliquegpu.run import policy
from cliquegpu.run.checkpoint_file import read_checkpoint
from emulator.stand_in import card
from helpers import assert_same_state

GRAPH = gnp(120, 0.9, seed=1).graph
RUNS = {
    "cdls": {"algorithm": "cdls", "params": {"penalty_delay": 3, "merge_interval": 40}},
    "ant": {"algorithm": "ant", "params": {"rho": 0.3}},
    "dynamic-ant": {"algorithm": "dynamic-ant", "params": {"rho": 0.3, "cycle_steps": 30}},
    "lbs": {"algorithm": "lbs"},
    "tabu": {"algorithm": "tabu"},
    "weighted tabu": {"algorithm": "tabu", "weights": "mod200"},
}


def assert_moves(folder, options, devices):
    moved, whole, options = folder / "moved", folder / "whole", {"walkers": 3, "seed": 1, **options}
    for stage, device in enumerate(devices):
        resume, steps = moved if stage else None, 200 * (stage + 1)
        result = solve(
            GRAPH, device=device, steps=steps, checkpoint=moved, resume=resume, **options
        )
        assert result.device == device
    assert (
        solve(GRAPH, device="cpu", steps=steps, checkpoint=whole, **options).clique == result.clique
    )
    assert_same_state(read_checkpoint(moved)["state"], read_checkpoint(whole)["state"])


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("run", RUNS)
def test_between_the_cpu_and_a_card(tmp_path, run):
    assert_moves(tmp_path, RUNS[run], ["cpu", "cuda:0", "cpu"])


@pytest.mark.parametrize("run", ["cdls", "ant"])
def test_between_one_card_and_two(tmp_path, machine, run):
    machine.cards = [card(), card()]
    assert_moves(tmp_path, RUNS[run], ["cuda:1", "cuda:0,1", "cpu"])


@pytest.mark.usefixtures("any_card")
def test_auto_is_saved_while_the_card_walks_beside_the_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "FIRST_TURN", 1)
    monkeypatch.setattr(policy, "OPENING_EFFORT", 0)
    graph, file, steps = gnp(400, 0.9, seed=1).graph, tmp_path / "run", [0]
    for device in ("cuda:0", "cpu", "cuda:0"):
        options = {"checkpoint": file, "checkpoint_interval": 0.02, "walkers": 2, "time_limit": 0.3}
        solve(graph, device=device, resume=file if file.exists() else None, **options)
        runners = read_checkpoint(file)["state"]["runners"].values()
        batches = [one["schedule"] for one in runners if one["schedule"]]
        assert all(one["counters"]["steps"].sum() == one["steps"] for one in batches)
        steps.append(sum(one["steps"] for one in batches))
    assert steps == sorted(steps)
    assert steps[-1] > 0
