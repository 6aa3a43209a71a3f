"""Checkpoints that earlier releases wrote. Never rewrite one: add those of a new format."""

import pytest

from cliquegpu import read, solve
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import FIXTURES, assert_same_state

GRAPH = read(FIXTURES / "graph.clq.b")


@pytest.mark.parametrize("name", ["cdls", "ant", "dynamic-ant", "kls", "lbs", "tabu"])
def test_walkers_go_on_as_in_an_unbroken_run(name, tmp_path):
    stored = FIXTURES / f"version1-{name}.ckpt"
    content = read_checkpoint(stored)
    steps = content["best"]["steps"] + 200
    resumed = solve(GRAPH, resume=stored, steps=steps, checkpoint=tmp_path / "resumed")
    settings = {key: content[key] for key in ("algorithm", "params", "seed", "walkers")}
    whole = solve(GRAPH, steps=steps, checkpoint=tmp_path / "whole", **settings)
    assert (resumed.clique, resumed.steps) == (whole.clique, whole.steps)
    assert_same_state(*(read_checkpoint(tmp_path / one)["state"] for one in ("resumed", "whole")))


@pytest.mark.parametrize("name", ["1-auto", "1-exact", "1-maxclq", "1-network", "2-auto"])
def test_proofs_reach_the_optimum(name):
    stored = FIXTURES / f"version{name}.ckpt"
    best = read_checkpoint(stored)["best"]
    assert best["weight"] < best["upper_bound"]
    resumed = solve(GRAPH, resume=stored, time_limit=100)
    assert (resumed.size, resumed.optimal) == (solve(GRAPH, algorithm="exact").size, True)
    assert resumed.steps > best["steps"]


def test_an_independent_set_of_a_network_goes_on():
    stored = FIXTURES / "version1-independent.ckpt"
    resumed = solve(GRAPH, resume=stored, complement=True, steps=500)
    assert (resumed.steps, resumed.strategy) == (500, "kick")
    assert resumed.size >= read_checkpoint(stored)["best"]["weight"]


def test_every_strategy_of_an_earlier_auto_walks_on(tmp_path, no_proof, monkeypatch):
    monkeypatch.setattr("cliquegpu.portfolio.policy.OPENING_WORK", 0)
    stored = FIXTURES / "version1-auto.ckpt"
    before = read_checkpoint(stored)["state"]["runners"]
    solve(GRAPH, resume=stored, steps=10**6, checkpoint=tmp_path / "run")
    after = read_checkpoint(tmp_path / "run")["state"]["runners"]
    assert "tabu" in before
    for name, runner in before.items():
        assert after[name]["schedule"]["steps"] > runner["schedule"]["steps"]


@pytest.mark.parametrize("name", ["sparse", "relaxation"])
def test_a_structured_proof_goes_on(name):
    stored, graph = FIXTURES / f"version3-{name}.ckpt", read(FIXTURES / f"{name}.clq.b")
    content = read_checkpoint(stored)
    assert content["best"]["weight"] < content["best"]["upper_bound"]
    options = {"complement": content["problem"]["complement"], "time_limit": 100}
    resumed, fresh = (solve(graph, resume=one, **options) for one in (stored, None))
    assert (resumed.weight, resumed.optimal) == (fresh.weight, True)
    assert resumed.steps > content["best"]["steps"]
