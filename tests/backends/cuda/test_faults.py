"""A card that fails in mid-run costs no answer."""

import json
import logging

import networkx as nx
import pytest
from click.testing import CliRunner

import cliquegpu
from cliquegpu import solve
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.search import Search
from cliquegpu_cli.main import app
from helpers import assert_same_state

pytestmark = [pytest.mark.emulated, pytest.mark.usefixtures("card_at_once")]

DENSE = gnp(400, 0.9, seed=1).graph
COMPONENTS = nx.disjoint_union(*(nx.gnp_random_graph(400, 0.1, seed) for seed in (1, 2)))
NETWORK = nx.disjoint_union(nx.gnp_random_graph(300, 0.9, 1), nx.path_graph(40_000))
LISTS = nx.random_regular_graph(8, 2000, seed=1)
ROUTES = {
    "auto": (DENSE, {}),
    "auto with edge weights": (DENSE, {"edge_weights": "mod200"}),
    "auto on lists": (LISTS, {"complement": True}),
    "auto on components": (COMPONENTS, {"complement": True}),
    "auto on a network": (NETWORK, {}),
    "tabu": (DENSE, {"algorithm": "tabu"}),
    "tabu with edge weights": (DENSE, {"algorithm": "tabu", "edge_weights": "mod200"}),
    "dls on a network": (NETWORK, {"algorithm": "dls"}),
    "dynamic-ant": (DENSE, {"algorithm": "dynamic-ant"}),
    "anneal": (LISTS, {"algorithm": "anneal", "complement": True}),
}


@pytest.fixture(autouse=True)
def _a_card_that_anneals(monkeypatch):
    monkeypatch.setattr("cliquegpu.backends.faster_lists.GAIN_TO_MOVE", 0)
    monkeypatch.setattr("cliquegpu.heuristics.gpu_annealing.MOST_WALKERS", 1)
    monkeypatch.setattr("cliquegpu_kernels.cuda.heuristics.anneal.LAUNCH_PHASES", 2)


def fail_after(machine, launches):
    machine.fails_when = lambda: len(machine.launches) >= launches


def notices(caplog):
    return [(one.levelname, one.getMessage()) for one in caplog.records]


@pytest.mark.parametrize("route", ROUTES)
def test_auto_goes_on_with_the_cores_and_says_so(machine, caplog, route):
    def listen(progress):
        weights.append(progress.weight)
        if caplog.records:
            later_steps.add(progress.steps)
        if len(later_steps) > 8:
            raise StopIteration

    (graph, options), weights, later_steps = ROUTES[route], [], set()
    fail_after(machine, 12)
    result = solve(graph, walkers=2, time_limit=100, seed=1, progress=listen, **options)
    assert result.stop_reason == "interrupted"
    assert weights == sorted(weights)
    assert result.weight >= weights[-1] > 0
    assert {level for level, _ in notices(caplog)} == {"WARNING"}
    assert "going on without the GPU: cuda:0: " in caplog.text
    assert "CUDA error 700" in caplog.text


@pytest.mark.parametrize("route", ROUTES)
def test_a_named_card_ends_the_run_with_its_best_answer(machine, caplog, route):
    (graph, options), found = ROUTES[route], []
    fail_after(machine, 12)
    result = solve(
        graph, device="cuda", walkers=2, time_limit=100, on_improvement=found.append, **options
    )
    assert (result.stop_reason, result.optimal, result.device) == ("gpu_fault", False, "cuda:0")
    assert result.weight >= max(one.weight for one in found) > 0
    assert {level for level, _ in notices(caplog)} == {"ERROR"}
    assert "the GPU failed, so the answer is the best so far: cuda:0: " in caplog.text


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize("algorithm", ["tabu", "cdls", "ant", "auto"])
def test_a_run_under_a_step_limit_ends_the_same_wherever_the_card_fails(
    machine, monkeypatch, caplog, tmp_path, algorithm, is_saved
):
    def run(name, device):
        saving = {"checkpoint": tmp_path / name, "checkpoint_interval": 1e-9} if is_saved else {}
        params = {"penalty_delay": 3, "merge_interval": 40} if algorithm == "cdls" else {}
        options = {"algorithm": algorithm, "params": params, "walkers": 3, "steps": 400, "seed": 1}
        return solve(graph, device=device, **options, **saving)

    monkeypatch.setattr("cliquegpu.run.search.ROUND_SECONDS", 1e6)  # so that launches repeat too
    graph = gnp(150, 0.9, seed=1).graph
    expected = run("cpu", "cpu")
    assert run("sound", "auto").device == "cuda:0"
    launches = len(machine.launches)
    for last in sorted({2, launches // 3, 2 * launches // 3, launches - 1}):
        machine.repair()
        fail_after(machine, last)
        caplog.clear()
        result = run(str(last), "auto")
        assert (result.clique, result.steps) == (expected.clique, expected.steps)
        assert "going on without the GPU" in caplog.text
        if is_saved and algorithm != "auto":
            states = (read_checkpoint(tmp_path / one)["state"] for one in (str(last), "cpu"))
            assert_same_state(*states)


def test_the_clique_that_only_the_card_had_found_is_kept(machine, monkeypatch, no_proof):
    def note_report(strategies, clique, real=Search.offer):
        if (clique.strategy or "").endswith("on the GPU") and clique.weight > greedy:
            reported.append(clique.weight)
        real(strategies, clique)

    reported, greedy = [], solve(DENSE, steps=1, device="cpu").size
    monkeypatch.setattr("cliquegpu.backends.cpu.CpuBackend.advance", lambda *_: 0)
    monkeypatch.setattr(Search, "offer", note_report)
    machine.fails_when = lambda: bool(reported)
    result = solve(DENSE, device="cuda", walkers=2, time_limit=100, seed=1)
    assert (result.stop_reason, result.size) == ("gpu_fault", max(reported))


@pytest.mark.parametrize("algorithm", ["auto", "tabu"])
def test_the_command_prints_and_saves_the_answer_and_then_fails(machine, tmp_path, algorithm):
    graph, solution, checkpoint = (tmp_path / one for one in ("g.clq", "best.sol", "run.ckpt"))
    cliquegpu.write(DENSE, graph)
    fail_after(machine, 20)
    words = f"run {graph} -a {algorithm} --device cuda --walkers 2 --time-limit 100 --json"
    words += f" -o {solution} --checkpoint {checkpoint} --checkpoint-interval 1e-9"
    finished = CliRunner().invoke(app, words.split(), catch_exceptions=False)
    printed, saved = json.loads(finished.stdout), read_checkpoint(checkpoint)
    assert (finished.exit_code, printed["stop_reason"]) == (1, "gpu_fault")
    assert "error: the GPU failed" in finished.stderr
    assert f"s cqu {printed['size']}\n" in solution.read_text()
    assert (saved["best"]["stop_reason"], saved["best"]["weight"]) == ("gpu_fault", printed["size"])
    assert saved["state"]
    assert solve(DENSE, resume=checkpoint, device="cpu", time_limit=0.05).size >= printed["size"]


def test_a_fault_as_the_run_ends_still_fails_it(machine, caplog):
    def stop_and_fail(_):
        if len(machine.launches) > 10:
            fail_after(machine, 0)
            raise StopIteration

    result = solve(DENSE, device="cuda", walkers=2, time_limit=100, progress=stop_and_fail)
    assert result.size > 30
    assert [level for level, _ in notices(caplog)] == ["ERROR"]


def test_bench_counts_no_run_that_lost_its_card(machine, tmp_path):
    cliquegpu.write(DENSE, graph := tmp_path / "g.clq")
    fail_after(machine, 12)
    words = f"bench {graph} -a tabu --device cuda --walkers 2 --time-limit 100 --json"
    finished = CliRunner().invoke(app, words.split(), catch_exceptions=False)
    assert finished.exit_code == 1
    assert "the GPU failed" in json.loads(finished.stdout)["rows"][0]["error"]


@pytest.mark.parametrize(("device", "reason"), [("auto", "steps"), ("cuda", "gpu_fault")])
def test_islands(client, machine, caplog, device, reason):
    fail_after(machine, 24)
    options = {"algorithm": "tabu", "walkers": 4, "steps": 20_000, "seed": 1}
    result = solve(DENSE, device=device, client=client, **options)
    assert (result.stop_reason, result.size > 1) == (reason, True)
    assert any(one.levelno == logging.ERROR for one in caplog.records) == (device == "cuda")
