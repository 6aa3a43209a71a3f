"""Searches other than dls: after every round, the GPU's walkers and trails equal the CPU's."""

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.ant import AntClique
from cliquegpu.heuristics.dynamic_ant import DynamicAntClique
from cliquegpu.heuristics.lbs import Lbs
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_kernels.cuda import batch
from cliquegpu_kernels.layout import TabuSettings
from helpers import (
    assert_same_state,
    benchmark_graph,
    clique_with_outsiders,
    needs_shared,
    packed_graph,
    to_graph,
)

pytestmark = pytest.mark.usefixtures("any_card")

# With the rounds to run. Low values of rho make the trails differ and shift within a few cycles.
SEARCHES = {
    "edges": (AntClique(rho=0.3), (1, 3)),
    "vertices": (AntClique(rho=0.3, alpha=1.5, pheromone="vertices"), (1, 3)),
    "guided": (DynamicAntClique(rho=0.2, alpha=2, cycle_steps=30), (1, 40, 80)),
    "penalised": (DynamicAntClique(rho=0.2, penalty_delay=3, cycle_steps=30), (1, 40, 80)),
    "lbs": (Lbs(add_probability=0.7), (1, 2, 150)),
    "tabu": (Tabu(depth=270), (1, 30, 370)),
    "two-stage": (TwoStageTabu(TabuSettings(6, 5, 270)), (1, 30, 370)),
    "weighted tabu": (Tabu(depth=60), (1, 30, 170)),
}
every_search = pytest.mark.parametrize("search", SEARCHES)


def compare(search, graph, walkers=2):
    algorithm, rounds = SEARCHES[search]
    weights = graph.weights if search in ("lbs", "weighted tabu") else None
    if search == "weighted tabu" and weights is None:  # so uneven that costs pass shared memory
        weights = np.random.default_rng(1).integers(1, 9, graph.vertex_count) ** 9
    packed = packed_graph(graph, weights, complement=False)
    workload = algorithm.workload(packed)
    backends = GpuBackend([0], walkers, workload), CpuBackend(walkers, 1)
    both = [algorithm.create_walkers(backend, packed, seed=1) for backend in backends]
    for turns in rounds:
        for one in both:
            one.run_round(turns, 2**62)
        assert search_difference(*both) is None


@pytest.mark.parametrize(
    "vertices", [1, 2, 31, 32, 33, 64, 65, 512, 513, 2048, 2049, 4096, 4097, 6144, 6145, 8193]
)
@pytest.mark.slow
def test_around_word_lane_and_warp_boundaries(vertices):
    graph = gnp(vertices, 0.6, seed=vertices, max_weight=2**45).graph
    for search in SEARCHES:
        if search != "edges" or vertices < 4096:  # it has no boundary there, and 16 million trails
            compare(search, graph)


@every_search
@pytest.mark.parametrize("density", [0, 0.95, 1])
def test_extreme_densities(search, density):
    compare(search, gnp(40, density, seed=1).graph)


@every_search
@pytest.mark.parametrize("walkers", [1, 5, 33])
def test_walker_counts_that_do_not_fill_a_block(search, walkers):
    compare(search, gnp(40, 0.4, seed=1).graph, walkers)


@every_search
def test_a_round_cut_into_short_launches(search, monkeypatch):
    monkeypatch.setattr(batch, "LAUNCH_BYTES", 1)
    compare(search, gnp(90, 0.7, seed=1).graph)


@pytest.mark.parametrize("search", ["tabu", "two-stage", "weighted tabu"])
def test_tabu_where_outsiders_miss_hundreds(search):
    compare(search, to_graph(clique_with_outsiders(300, seed=3)))


@needs_shared
@pytest.mark.parametrize("name", ["C2000.9", "keller6"])
def test_benchmark_graphs(name):
    graph = benchmark_graph(name)
    for search in SEARCHES:
        compare(search, graph)


@pytest.mark.parametrize("algorithm", ["dls", "tabu", "weighted tabu", "lbs", "ant", "dynamic-ant"])
def test_from_an_initial_clique_with_required_vertices(any_card, algorithm, tmp_path):
    graph = gnp(150, 0.8, seed=4, max_weight=30 if "weighted" in algorithm else None).graph
    initial = solve(graph, algorithm="dls", steps=12, walkers=1, seed=1, device="cpu").clique
    options = {"algorithm": algorithm.split()[-1], "walkers": 3, "steps": 300, "seed": 1}
    for device in ("cuda", "cpu"):
        path = tmp_path / device
        solve(
            graph, initial=initial, required=initial[:1], device=device, checkpoint=path, **options
        )
    assert_same_state(*(read_checkpoint(tmp_path / one)["state"] for one in ("cuda", "cpu")))
