"""Launches fill the card, whatever the number of walkers."""

from contextlib import closing

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.edge_tabu import EdgeTabu
from cliquegpu.heuristics.two_stage import TwoStageTabu
from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
from cliquegpu.run.problem import Problem
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_kernels.cuda import batch, waves
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.layout import TabuSettings
from emulator.stand_in import card
from helpers import benchmark_graph, needs_shared, packed_graph

GRAPH = gnp(40, 0.6, seed=1).graph


def test_every_walker_gets_its_steps_in_launches_of_bounded_length():
    random = np.random.default_rng(1)
    for walkers, wave, steps, most_steps in random.integers(1, [300, 80, 5000, 900], (300, 4)):
        taken = np.zeros(walkers, int)
        for window in waves.windows(walkers, wave, steps, most_steps):
            assert 0 < window.steps <= most_steps
            assert window.first < walkers >= window.walkers > 0
            taken[(window.first + np.arange(window.walkers)) % walkers] += window.steps
        assert (taken == steps).all()


@pytest.mark.parametrize("wave", [2112, 3168, 4224])
def test_no_count_of_walkers_leaves_the_card_nearly_empty(wave):
    for walkers in [wave + 1, 4096 + wave, *range(wave, 6 * wave, 97)]:
        launches = waves.windows(walkers, wave, 30_000, 16_384)
        time = sum(-(-one.walkers // wave) * one.steps for one in launches)
        assert walkers * 30_000 / (time * wave) > 0.94


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("launch_bytes", [batch.LAUNCH_BYTES, 60_000])
@pytest.mark.parametrize("search", ["dls", "two-stage", "edges"])
def test_walkers_that_take_turns_on_the_card_equal_the_cpu(monkeypatch, search, launch_bytes):
    def windows(*given):
        launched.extend(found := [*waves.windows(*given)])
        return found

    lists, values = choose_edge_weights(GRAPH, "mod200")
    heuristic = {
        "dls": Dls(),
        "two-stage": TwoStageTabu(TabuSettings(6, 5, 270)),
        "edges": EdgeTabu(Problem(lists, edge_weights=values), is_narrow=True),
    }[search]
    graph, launched = packed_graph(GRAPH), []
    monkeypatch.setattr(waves, "FEWEST_STEPS_IN_A_PART", 2)
    monkeypatch.setattr(batch, "LAUNCH_BYTES", launch_bytes)
    for module in ("batch", "heuristics.edge_tabu"):
        monkeypatch.setattr(f"cliquegpu_kernels.cuda.{module}.windows", windows)
    with closing(GpuBackend([0], None, heuristic.workload(graph))) as full:
        count = full.walkers + full.walkers // 3 + 1
    with (
        closing(GpuBackend([0], count, heuristic.workload(graph))) as gpu,
        closing(CpuBackend(count, 1)) as cpu,
    ):
        both = [heuristic.create_walkers(backend, graph, 1) for backend in (gpu, cpu)]
        for walkers in both:
            walkers.run_round(31, 2**62)
        assert search_difference(*both) is None
    assert any(one.first + one.walkers > count for one in launched)


@needs_shared
@pytest.mark.slow
def test_the_main_job_is_one_wave_on_132_multiprocessors(machine, monkeypatch):
    def launch(gpu, program, name, blocks, *rest, real=Gpu.launch, **shape):
        real(gpu, program, name, blocks, *rest, **shape)
        if name == "advance":
            grids.append(blocks)

    def stop_after_a_launch(_):
        if grids:
            raise StopIteration

    machine.cards, grids = [card(multiprocessors=132)], []
    monkeypatch.setattr(Gpu, "launch", launch)
    monkeypatch.setattr("cliquegpu.heuristics.strategies.FIRST_ROUND_STEPS", 1)
    graph = benchmark_graph("C2000.9")
    result = solve(graph, walkers=4096, threads=1, time_limit=300, progress=stop_after_a_launch)
    assert (result.device, result.walkers, set(grids)) == ("cuda:0", 4096, {1024})
