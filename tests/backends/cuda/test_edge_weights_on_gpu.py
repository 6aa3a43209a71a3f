from contextlib import closing

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.edge_tabu import EdgeTabu
from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
from cliquegpu.run.problem import Problem
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_kernels.cuda import batch
from helpers import random_matrix, to_graph


def compare(size, bits, rounds):
    lists, values = choose_edge_weights(to_graph(random_matrix(size, 0.7, size)), "mod200")
    problem = Problem(lists, np.arange(size) % 9 - 4, edge_weights=values % 7 - 2 << bits)
    heuristic, graph = EdgeTabu(problem, bits == 0), Problem(bitmatrix.empty(size)).pack()
    with (
        closing(GpuBackend([0], 2, heuristic.workload(graph))) as gpu,
        closing(CpuBackend(2, 1)) as cpu,
    ):
        both = [heuristic.create_walkers(backend, graph, 1) for backend in (gpu, cpu)]
        for turns in rounds:
            for walkers in both:
                walkers.run_round(turns, 2**62)
            assert search_difference(*both) is None


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize(("size", "bits"), [(1, 0), (33, 40), (64, 0), (513, 0), (600, 40)])
def test_the_card_walks_as_the_cpu_does(size, bits, monkeypatch):
    monkeypatch.setattr(batch, "LAUNCH_BYTES", 1 << 24)
    compare(size, bits, (1, 30, 170))


@pytest.mark.usefixtures("executor")
@pytest.mark.parametrize("bits", [0, 40])
def test_so_does_its_machine_code(bits):
    compare(70, bits, (1, 60))


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("algorithm", ["tabu", "auto"])
def test_a_run_gives_the_same_clique_on_either_device(algorithm):
    graph = to_graph(random_matrix(130, 0.9, 1))
    options = {"edge_weights": "mod200", "steps": 9000, "walkers": 5, "seed": 1}
    gpu, cpu = (solve(graph, algorithm=algorithm, device=one, **options) for one in ("cuda", "cpu"))
    assert (gpu.clique, gpu.steps, gpu.device) == (cpu.clique, cpu.steps, "cuda:0")
