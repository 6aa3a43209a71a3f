"""Checkpoints that earlier releases wrote. Never rewrite one: add those of a new format."""

import pytest

from cliquegpu import read, solve
from cliquegpu.exact.worker import unpack_subproblems
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.loop import Loop
from cliquegpu.run.switches import switched_off
from helpers import FIXTURES, assert_same_state, graph_of_fixture, options_of_fixture, strategies_in

GRAPH = read(FIXTURES / "graph.clq.b")


STORED = sorted(FIXTURES.glob("*.ckpt"))
RISING, FALLING = ("steps", "turns", "nodes", "work", "total", "solved"), ("bound", "upper_bound")


def lost_ground(before, after, place=""):
    """The places where a state is behind the one that it went on from."""
    if isinstance(before, list) and isinstance(after, list):
        yield from lost_ground(dict(enumerate(before)), dict(enumerate(after)), place)
    elif isinstance(before, dict) and not isinstance(after, dict):
        yield place
    elif isinstance(before, dict) and before.get("vertex") == after.get("vertex"):  # one root
        for key, old in before.items():
            new = after.get(key)
            if (
                (key in RISING and new < old)
                or (key in FALLING and new > old)
                or (
                    key == "subproblems"
                    and len(tasks := as_set(old)) > 2
                    and not tasks & as_set(new)
                )
                or (key == "bounds" and "chosen" in before and (new > old).any())
            ):
                yield f"{place}.{key}"
            elif key not in ("owed", "shares", "presolve") and (
                key in after or isinstance(key, str)
            ):
                yield from lost_ground(old, new, f"{place}.{key}")


def as_set(subproblems):
    """A few more nodes leave some of them untouched."""
    return {(*one.clique, -1, *one.candidates) for one in unpack_subproblems(subproblems)}


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.stem)
def test_every_search_goes_on_from_its_steps_subproblems_and_bound(
    stored, tmp_path, request, monkeypatch
):
    def advance_and_record(loop, search):
        first_steps.setdefault(loop, search.steps)
        advance(loop, search)

    before, first_steps, advance = read_checkpoint(stored), {}, Loop._advance
    monkeypatch.setattr(Loop, "_advance", advance_and_record)
    solve(
        graph_of_fixture(stored),
        resume=stored,
        checkpoint=tmp_path / "run",
        steps=before["best"]["steps"] + (4 if before["algorithm"] == "exact" else 64),
        threads=1,
        **options_of_fixture(before),
        client=request.getfixturevalue("client") if "islands" in before["state"] else None,
    )
    after = read_checkpoint(tmp_path / "run")
    assert (
        before["best"]["steps"] - 64 < next(iter(first_steps.values())) <= before["best"]["steps"]
    )
    assert after["best"]["steps"] > before["best"]["steps"]
    assert after["best"]["weight"] >= before["best"]["weight"]
    if "presolve" in before["state"].get("parts", ()):  # it has ended, and left another graph
        assert after["state"]["early_steps"] == before["state"]["steps"]
    else:
        assert not list(lost_ground(before["state"], after["state"]))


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
    with switched_off({"branch and reduce", "component matrices"}):  # they would prove it sooner
        resumed = solve(GRAPH, resume=stored, complement=True, steps=500)
    assert resumed.steps == 500
    assert resumed.size >= read_checkpoint(stored)["best"]["weight"]


def test_every_strategy_of_an_earlier_auto_walks_on(tmp_path, no_proof, monkeypatch):
    monkeypatch.setattr("cliquegpu.routes.matrix.OPENING_EFFORT", 0)
    stored = FIXTURES / "version1-auto.ckpt"
    before = strategies_in(read_checkpoint(stored)["state"])
    solve(GRAPH, resume=stored, steps=10**6, checkpoint=tmp_path / "run")
    after = strategies_in(read_checkpoint(tmp_path / "run")["state"])
    assert "tabu" in before
    for name, runner in before.items():
        assert after[name]["schedule"]["steps"] > runner["schedule"]["steps"]


@pytest.mark.parametrize(
    "stored",
    [one for one in STORED if one.stem > "version3" and "anneal" not in one.stem],
    ids=lambda path: path.stem,
)
def test_every_route_ends_at_the_optimum(stored):
    content, graph = read_checkpoint(stored), graph_of_fixture(stored)
    proves = content["algorithm"] in ("auto", "exact", "maxclq")
    options = options_of_fixture(content)
    resumed = solve(
        graph, resume=stored, **options, **{"time_limit": 100} if proves else {"steps": 10**5}
    )
    fresh = solve(graph, time_limit=100, all_cliques=resumed.cliques is not None, **options)
    assert (resumed.weight, resumed.optimal, resumed.cliques) == (
        fresh.weight,
        proves,
        fresh.cliques,
    )


@pytest.mark.parametrize(
    "stored", sorted(FIXTURES.glob("warm-up/*.ckpt")), ids=lambda path: path.stem
)
def test_a_run_that_was_saved_while_its_kernels_compiled_goes_on(stored, tmp_path):
    """It holds no search, or the one that it was itself to go on from."""
    before, graph = read_checkpoint(stored), graph_of_fixture(stored)
    assert before["best"]["route"][-1] == "warm-up"
    options = options_of_fixture(before)
    steps = before["best"]["steps"] + 64
    solve(graph, resume=stored, checkpoint=tmp_path / "run", steps=steps, **options)
    after = read_checkpoint(tmp_path / "run")
    assert after["best"]["weight"] >= before["best"]["weight"]
    assert not list(lost_ground(before["state"], after["state"]))
    resumed, fresh = (solve(graph, resume=one, time_limit=100, **options) for one in (stored, None))
    assert (resumed.weight, resumed.optimal) == (fresh.weight, True)
    assert "warm-up" not in resumed.route
