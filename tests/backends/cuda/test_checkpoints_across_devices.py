"""A run moves from the CPU to a card and back, and ends as if it had never moved."""

import pytest

from cliquegpu import solve
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint
from emulator.stand_in import card
from helpers import FIXTURES, assert_same_state, graph_of_fixture, strategies_in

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
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 1)
    monkeypatch.setattr("cliquegpu.routes.matrix.OPENING_EFFORT", 0)
    graph, file, steps = gnp(400, 0.9, seed=1).graph, tmp_path / "run", [(0, 0)]
    options = {"checkpoint": file, "checkpoint_interval": 0.02, "walkers": 2, "time_limit": 100}
    for device in ("cuda:0", "cpu", "cuda:0"):
        before = steps[-1]
        stop = stop_once_saved(
            file, lambda now, before=before, at=device != "cpu": now[at] > before[at]
        )
        solve(
            graph, device=device, resume=file if file.exists() else None, progress=stop, **options
        )
        steps.append(saved_steps(file))
    of_cores, of_card = zip(*steps, strict=True)
    assert list(of_cores) == sorted(of_cores)
    assert 0 < of_card[1] == of_card[2] < of_card[3]


def saved_steps(file):
    """Of the cores and of the card. Every walker must have taken all of its own."""
    state, steps = read_checkpoint(file)["state"], []
    for device in (state, state and state["parts"].get("walkers on the GPU")):
        batches = [one["schedule"] for one in strategies_in(device).values() if one["schedule"]]
        assert all(one["counters"]["steps"].sum() == one["steps"] for one in batches)
        steps.append(sum(one["steps"] for one in batches))
    return tuple(steps)


def stop_once_saved(file, is_enough):
    def listen(_):
        if is_enough(saved_steps(file)):
            raise StopIteration

    return listen


def test_version_7_gives_the_card_and_the_cores_their_own_walkers_back(machine, tmp_path, no_proof):
    stored, file = FIXTURES / "version7-dense-gpu.ckpt", tmp_path / "run"
    assert saved_steps(stored) == (14619, 5346)
    solve(
        graph_of_fixture(stored),
        device="cuda",
        resume=stored,
        checkpoint=file,
        checkpoint_interval=0.02,
        time_limit=100,
        progress=stop_once_saved(file, lambda steps: steps[0] > 14619 and steps[1] > 5346),
    )
    state = read_checkpoint(file)["state"]
    assert state["parts"]["two-stage tabu"]["schedule"]["steps"] >= 14619
    assert (
        state["parts"]["walkers on the GPU"]["parts"]["two-stage tabu"]["schedule"]["steps"] >= 5346
    )


def test_the_walkers_of_a_card_are_saved_with_edge_weights(machine, tmp_path):
    file = tmp_path / "run"
    result = solve(
        gnp(300, 0.9, seed=1).graph,
        edge_weights="mod200",
        device="cuda",
        walkers=2,
        checkpoint=file,
        checkpoint_interval=0.02,
        time_limit=100,
        progress=stop_once_saved(file, lambda steps: steps[1] > 0),
    )
    assert (result.device, result.stop_reason) == ("cuda:0", "interrupted")
    assert read_checkpoint(file)["state"]["parts"]["edge tabu"]["schedule"]["steps"] > 0
