"""The card is kept busy, no core spins for it, and none waits for its compiler."""

import threading

import pytest

from cliquegpu import solve
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_cli.step_rates import sparse_graph
from emulator.stand_in import card
from helpers import assert_same_state

GRAPH = gnp(400, 0.9, seed=1).graph


def search_until(is_done, graph=GRAPH, **options):
    def listen(_):
        if is_done():
            raise StopIteration

    result = solve(graph, progress=listen, **{"time_limit": 100, "walkers": 2, "seed": 1} | options)
    assert result.stop_reason == "interrupted"
    return result


def rounds(machine):
    return machine.launches.count((0, "find_leader"))


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "auto"},
        {"algorithm": "auto", "edge_weights": "mod200"},
        {"algorithm": "tabu"},
        {"algorithm": "dls"},
    ],
    ids=str,
)
def test_the_next_round_is_queued_before_the_last_is_read(machine, card_at_once, options):
    def has_run_a_while():
        if drains and drains[-1][0] >= drains[0][0] + 25:
            return True
        if len(machine.compiled) >= variants:  # the last strategies are about to join
            drains.append((rounds(machine), machine.waits_that_drained))
        return False

    drains, variants = [], 4 if options == {"algorithm": "auto"} else 2
    search_until(has_run_a_while, **options)
    last_rounds = [drained for count, drained in drains if count >= drains[-1][0] - 12]
    assert len(last_rounds) > 1
    assert len(set(last_rounds)) == 1


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "cdls", "ant", "dynamic-ant", "anneal"])
def test_no_thread_spins(machine, tmp_path, monkeypatch, algorithm):
    monkeypatch.setattr("cliquegpu_kernels.cuda.heuristics.anneal.LAUNCH_PHASES", 3)
    graph = sparse_graph(300, False) if algorithm == "anneal" else GRAPH
    search_until(
        lambda: len(machine.launches) > 8,
        graph,
        algorithm=algorithm,
        device="cuda",
        complement=algorithm == "anneal",
        checkpoint=tmp_path / "run",
    )
    assert machine.spins == 0


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize(
    ("algorithm", "params"),
    [("dls", {}), ("tabu", {}), ("lbs", {}), ("cdls", {"penalty_delay": 3, "merge_interval": 20})],
)
def test_a_run_that_was_ahead_replays_by_its_steps(tmp_path, monkeypatch, algorithm, params):
    monkeypatch.setattr("cliquegpu_kernels.cuda.batch.LAUNCH_BYTES", 60_000)  # walkers fall behind
    seen, options = [], {"algorithm": algorithm, "params": params, "walkers": 3, "seed": 1}
    timed = search_until(
        lambda: seen.append(0) or len(seen) > 7,
        device="cuda",
        checkpoint=tmp_path / "timed",
        **options,
    )
    replayed = solve(GRAPH, device="cpu", steps=timed.steps, checkpoint=tmp_path / "cpu", **options)
    assert timed.clique == replayed.clique
    assert_same_state(*(read_checkpoint(tmp_path / one)["state"] for one in ("timed", "cpu")))


def test_the_cores_search_while_the_card_compiles_and_need_not_wait_for_it(machine, card_at_once):
    def slow_build(*recipe, build=machine.build):
        has_begun.set()
        assert may_end.wait(60)
        return build(*recipe)

    def listen(progress):
        if has_begun.is_set():
            steps.add(progress.steps)
        if len(steps) > 5:
            raise StopIteration

    has_begun, may_end, steps = threading.Event(), threading.Event(), set()
    machine.build = slow_build
    result = solve(GRAPH, time_limit=100, progress=listen)
    assert (result.stop_reason, result.device) == ("interrupted", "cpu")
    assert not machine.compiled
    may_end.set()


def test_the_first_strategy_walks_while_the_others_compile(machine, card_at_once):
    def slow_build(source, *recipe, build=machine.build):
        assert "dls.cu" not in source or may_end.wait(60)
        return build(source, *recipe)

    may_end, machine.build = threading.Event(), slow_build
    search_until(lambda: rounds(machine) > 5)
    assert len(machine.compiled) == 2
    may_end.set()


def test_a_search_that_ends_soon_leaves_the_card_alone(machine, monkeypatch):
    monkeypatch.setattr("cliquegpu.backends.devices.GPU_AFTER", 100)
    result = solve(GRAPH, time_limit=0.2)
    assert (result.device, bool(machine.threads)) == ("cpu", False)


@pytest.mark.parametrize(
    ("options", "files"),
    [
        ({"algorithm": "dls", "params": {"penalty_delay": 4}}, ["dls"]),
        ({"algorithm": "cdls", "params": {"penalty_delay": 4}}, ["dls", "merge"]),
        ({"algorithm": "tabu", "edge_weights": "mod200"}, ["edge_tabu"]),
    ],
    ids=str,
)
def test_a_run_compiles_only_what_it_needs(machine, options, files):
    solve(GRAPH, device="cuda", walkers=2, steps=50, **options)
    first_lines = sorted(source.partition("\n")[0] for source, _ in machine.compiled)
    expected = [f"heuristics/{file}" for file in files] + ["leader"]
    assert first_lines == [f'#line 1 "{file}.cu"' for file in expected]


def test_a_card_finds_the_answer_beside_the_cores(machine, card_at_once, monkeypatch, no_proof):
    machine.cards = [card(), card()]
    monkeypatch.setattr("cliquegpu.backends.cpu.CpuBackend.advance", lambda *_: 0)
    found = []
    result = search_until(
        lambda: found and found[-1].strategy != "greedy",
        device="cuda:all",
        on_improvement=found.append,
    )
    assert result.strategy.endswith(" on the GPU")
    assert (result.device, result.walkers) == ("cuda:0,1", 2)
