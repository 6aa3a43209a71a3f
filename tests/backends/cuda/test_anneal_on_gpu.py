"""`anneal` on a card: alone, and beside the cores within `auto`."""

import logging

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.backends import compile_ahead, faster_lists
from cliquegpu.heuristics import sweeps
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_cli.step_rates import sparse_graph
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.cuda.heuristics import anneal
from emulator.stand_in import card
from helpers import assert_same_state

REGULAR = nx.random_regular_graph(8, 2000, seed=1)


def sparse(vertices, edges, heaviest=1):
    random = np.random.default_rng(edges)
    ends = [*nx.gnm_random_graph(vertices, edges, 1).edges, *((0, at) for at in range(1, 70))]
    weights = random.integers(0, heaviest + 1, vertices) if heaviest > 1 else None
    return Graph.from_edges(ends, vertices=range(vertices), weights=weights)


def assert_same_on(devices, graph, folder, **options):
    options = {"algorithm": "anneal", "complement": True, "steps": 150, "seed": 1} | options
    results = [
        solve(graph, device=device, checkpoint=folder / str(at), **options)
        for at, device in enumerate(devices)
    ]
    assert [one.device for one in results] == devices
    assert results[0].clique == results[1].clique
    assert_same_state(*(read_checkpoint(folder / at)["state"] for at in "01"))


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("heaviest", [1, 200, 10**6, 2**50])
@pytest.mark.parametrize("edges", [300, 2000, 15_000])
def test_equals_the_cpu_with_any_width_of_gains_and_of_lists(tmp_path, edges, heaviest):
    assert_same_on(["cuda:0", "cpu"], sparse(700, edges, heaviest), tmp_path)


@pytest.mark.usefixtures("any_card")
def test_long_phases_and_short_launches(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "LONGEST_PHASE", 19)
    monkeypatch.setattr(anneal, "LAUNCH_PHASES", 2)
    assert_same_on(["cuda:0", "cpu"], sparse(5000, 8000), tmp_path, walkers=1, steps=401)


def test_walkers_are_divided_among_cards(machine, tmp_path):
    machine.cards = [card(), card()]
    assert_same_on(["cuda:0,1", "cpu"], sparse(300, 900), tmp_path, walkers=3)
    assert {index for index, name in machine.launches if name == "anneal"} == {0, 1}


@pytest.mark.usefixtures("any_card")
def test_a_checkpoint_moves_between_devices(tmp_path):
    graph, options = sparse(700, 2000), {"algorithm": "anneal", "complement": True, "seed": 1}
    for name, devices in (("moved", ["cuda", "cpu", "cuda"]), ("kept", ["cpu"] * 3)):
        for stage, device in enumerate(devices, 1):
            files = {
                "checkpoint": tmp_path / name,
                "resume": tmp_path / name if stage > 1 else None,
            }
            solve(graph, device=device, steps=60 * stage, **files, **options)
    assert_same_state(*(read_checkpoint(tmp_path / one)["state"] for one in ("moved", "kept")))


@pytest.mark.gpu
@pytest.mark.usefixtures("real_card")
@pytest.mark.parametrize("is_weighted", [False, True])
def test_equals_the_cpu_on_a_million_vertices(tmp_path, is_weighted):
    graph = sparse_graph(1_000_000, is_weighted)
    assert_same_on(["cuda:0", "cpu"], graph, tmp_path, steps=3_000_000)


def test_equals_the_cpu_with_the_blocks_of_a_large_graph(machine, tmp_path, monkeypatch):
    def launch(gpu, program, name, blocks, *rest, real=Gpu.launch):
        grids.add((name, blocks))
        real(gpu, program, name, blocks, *rest)

    machine.cards, grids = [card(multiprocessors=132)], set()
    monkeypatch.setattr(Gpu, "launch", launch)
    assert_same_on(["cuda:0", "cpu"], sparse_graph(1_000_000, False), tmp_path, steps=5000)
    assert ("anneal", 512) in grids


@pytest.mark.parametrize(("gain", "device"), [(1.9, "cpu"), (2, "cuda:0")])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_device_auto_moves_to_a_card_twice_as_fast_and_ends_the_same(
    machine, monkeypatch, card_at_once, tmp_path, threads, gain, device
):
    def effort_rate(walkers, advance):
        before = len(machine.launches)
        advance()
        return 1 if len(machine.launches) == before else gain

    def let_the_compile_end(_):
        compile_ahead("auto", []).result()

    monkeypatch.setattr(faster_lists, "effort_rate", effort_rate)
    monkeypatch.setattr(
        "cliquegpu.backends.lists.VERTICES_TO_SHARE", 1
    )  # so that threads hold parts of the gains
    monkeypatch.setattr("cliquegpu.run.costs.ROUND_EFFORT", 2000)
    options = {"algorithm": "anneal", "complement": True, "steps": 400, "seed": 1}
    results = [
        solve(
            REGULAR,
            device=one,
            threads=threads,
            checkpoint=tmp_path / one,
            progress=let_the_compile_end,
            **options,
        )
        for one in ("auto", "cpu")
    ]
    assert (results[0].device, results[0].clique) == (device, results[1].clique)
    assert_same_state(*(read_checkpoint(tmp_path / one)["state"] for one in ("auto", "cpu")))
    assert (0, "anneal") in machine.launches
    assert machine.bytes_used[0] == 0


def test_the_device_auto_measures_that_the_emulator_is_slower(machine, caplog, monkeypatch):
    monkeypatch.setattr(anneal, "LAUNCH_PHASES", 3)
    caplog.set_level(logging.DEBUG, "cliquegpu")
    result = search_until(lambda: "times as fast as the cores" in caplog.text, algorithm="anneal")
    assert (result.stop_reason, result.device) == ("interrupted", "cpu")


def test_its_memory_is_counted_in_full_and_ten_million_vertices_fit(machine):
    graph, used = sparse(20_000, 60_000, 10**6), []
    options = {"algorithm": "anneal", "complement": True, "steps": 5, "device": "cuda"}
    solve(graph, progress=lambda _: used.append(machine.bytes_used[0]), **options)
    assert 0.9 < max(used) / sum(anneal.bytes_needed(20_000, 120_000)) < 1.05
    assert sum(anneal.bytes_needed(10**7, 10**9)) < 8e9  # at a mean degree of 100
    assert machine.bytes_used[0] == 0


def search_until(is_done, **options):
    def listen(_):
        if is_done():
            raise StopIteration

    return solve(REGULAR, complement=True, time_limit=100, progress=listen, seed=1, **options)


@pytest.mark.parametrize("device", ["auto", "cuda"])
def test_auto_anneals_on_the_card_beside_the_cores(machine, monkeypatch, tmp_path, device):
    monkeypatch.setattr("cliquegpu.heuristics.gpu_annealing.MOST_WALKERS", 1)
    monkeypatch.setattr(anneal, "LAUNCH_PHASES", 3)
    steps = [0]
    for resume in (None, tmp_path / "run"):
        machine.launches.clear()
        result = search_until(
            lambda: machine.launches.count((0, "anneal")) > 3,
            device=device,
            checkpoint=tmp_path / "run",
            resume=resume,
        )
        assert (result.device, result.route[:2]) == ("cuda:0", ["presolve", "lists"])
        walkers = read_checkpoint(tmp_path / "run")["state"]["part"]["parts"]
        steps.append(walkers["anneal on the GPU"]["tallies"][0, 1])
    assert steps[0] < steps[1] < steps[2]
    assert (
        solve(REGULAR, complement=True, resume=resume, device="cpu", time_limit=0.1).size
        >= result.size
    )


@pytest.mark.usefixtures("any_card")
def test_auto_under_a_step_limit_is_the_same_on_either_device():
    graph = nx.random_regular_graph(8, 400, seed=1)
    gpu, cpu = (
        solve(graph, complement=True, steps=3000, seed=1, device=one) for one in ("cuda", "cpu")
    )
    assert (gpu.device, gpu.route, gpu.clique) == ("cuda:0", cpu.route, cpu.clique)


def test_auto_goes_on_when_the_card_runs_out_of_memory(machine, monkeypatch, caplog):
    def upload(gpu, array, real=Gpu.upload):
        if array.size > 10_000:
            raise MemoryError("it is full")
        return real(gpu, array)

    monkeypatch.setattr(Gpu, "upload", upload)
    result = search_until(lambda: "going on without the GPU: it is full" in caplog.text)
    assert result.stop_reason == "interrupted"
