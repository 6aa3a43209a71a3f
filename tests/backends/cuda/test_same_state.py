"""After every round, the GPU's walkers equal the CPU's bit for bit."""

import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.cdls import CollaborativeDls
from cliquegpu.heuristics.dls import KERNELS, MERGE
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda import batch as device_batch
from helpers import (
    benchmark_graph,
    clique_with_outsiders,
    needs_shared,
    packed_graph,
    random_matrix,
    to_graph,
)

pytestmark = pytest.mark.usefixtures("any_card")

NO_GOAL = 2**62


class Pair:
    """The same walkers on both back ends."""

    def __init__(self, graph, delay, walkers=2, prepare=lambda batch: None):
        packed = packed_graph(graph, graph.weights, complement=False)
        workload = CollaborativeDls(delay).workload(packed)
        self.walkers, self.delay, self.kernel = walkers, delay, KERNELS[delay > 1]
        self.both = self.gpu, self.cpu = GpuBackend([0], walkers, workload), CpuBackend(walkers, 1)
        for backend in self.both:
            batch = new_batch(packed, walkers, graph.vertex_count, penalties=delay > 1)
            prepare(batch)
            backend.load(packed, batch)

    def advance(self, *rounds, walkers=None, goal=NO_GOAL):
        for steps in rounds:
            for backend in self.both:
                backend.advance(self.kernel, walkers or self.walkers, steps, goal, self.delay)
            self.compare()

    def merge(self):
        for backend in self.both if self.delay > 1 else ():
            backend.apply(MERGE)
        self.compare()

    def compare(self):
        assert search_difference(*(Walkers(one, self.kernel) for one in self.both)) is None

    def highest(self, counter):
        return self.cpu.state().counters[counter].max()

    def miss_planes_in_use(self):
        batch = self.cpu.state()
        planes = batch.bits[:, :, layout.MISSES : layout.MISSES + batch.miss_planes]
        return 1 + np.flatnonzero(planes.any(axis=(0, 1, 3))).max()


def around(*boundaries):
    return [boundary + offset for boundary in boundaries for offset in (-1, 0, 1)]


@pytest.mark.parametrize("vertices", [1, 2, *around(32, 64, 512, 1024, 2048, 4096, 6144), 12289])
def test_around_word_lane_and_warp_boundaries(vertices):
    graph = gnp(vertices, 0.75, seed=vertices).graph
    for delay in (1, 3):
        Pair(graph, delay).advance(1, 2, 20, 150)


@pytest.mark.parametrize("delay", [1, 2, 45, 10**12])
@pytest.mark.parametrize("density", [0, 0.1, 0.5, 0.95, 1])
def test_any_density_and_delay_with_wide_weights(density, delay):
    graph = gnp(40, density, seed=5, max_weight=2**56).graph
    Pair(graph, delay).advance(*[1] * 12, 300)


@needs_shared
@pytest.mark.parametrize("delay", [1, 5])
@pytest.mark.parametrize("name", ["C2000.9", "keller6"])
def test_benchmark_graphs(name, delay):
    pair = Pair(benchmark_graph(name), delay, walkers=5)
    pair.advance(1, 60, 500)
    pair.merge()
    pair.advance(500)


@pytest.mark.parametrize("walkers", [1, 3, 4, 5, 33, 515])
def test_walker_counts_that_do_not_fill_a_block(walkers):
    pair = Pair(gnp(70, 0.6, seed=1).graph, delay=4, walkers=walkers)
    pair.advance(2, 15)
    pair.merge()
    pair.advance(1, walkers=(walkers + 1) // 2)  # as the last round under a step limit


@pytest.mark.parametrize("delay", [1, 2])
@pytest.mark.parametrize("padding", [0, 5000, 8000])
def test_miss_counts_past_255(padding, delay):
    matrix = np.pad(clique_with_outsiders(700, seed=3), (padding, 0))
    pair = Pair(to_graph(matrix), delay, walkers=1, prepare=start_after(padding))
    pair.advance(300)
    assert pair.miss_planes_in_use() > 8
    pair.advance(300, 300)


def start_after(padding):
    """Narrow the first choice, which would otherwise fall on a lone vertex of the padding."""

    def prepare(batch):
        batch.bits[:, : -(-padding // layout.TILE_VERTICES), layout.NEAR] = 0

    return prepare


@pytest.mark.parametrize("vertices", [10, 8200])
def test_penalties_saturate_and_merge_beyond_shared_memory(vertices):
    def nearly_saturate(batch):
        first_penalty = layout.MISSES + batch.miss_planes
        batch.bits[:, :, first_penalty + 1 :] = batch.bits[:, :, layout.AVAILABLE, None]
        batch.counters["penalty_planes"] = layout.PENALTY_PLANES

    matrix = np.pad(random_matrix(10, 0.5, seed=1), (0, vertices - 10))
    pair = Pair(to_graph(matrix), delay=20, walkers=3, prepare=nearly_saturate)
    pair.advance(15, 60)
    pair.merge()
    pair.advance(60)
    assert pair.highest("penalty_planes") == layout.PENALTY_PLANES


@pytest.mark.parametrize("delay", [2, 500])
@pytest.mark.parametrize("vertices", [30, 1100])
def test_merges(vertices, delay):
    pair = Pair(gnp(vertices, 0.5, seed=4).graph, delay, walkers=11)
    pair.merge()  # before any walker has a clique to weigh its penalties by
    for _ in range(4):
        pair.advance(40)
        pair.merge()
    assert (delay, vertices) != (500, 30) or pair.highest("penalty_planes") > 1


@pytest.mark.parametrize("delay", [1, 50])
@pytest.mark.parametrize("launch_bytes", [1, 60_000])
@pytest.mark.parametrize("vertices", [60, 8200])
def test_a_round_cut_into_short_launches(monkeypatch, vertices, launch_bytes, delay):
    monkeypatch.setattr(device_batch, "LAUNCH_BYTES", launch_bytes)
    pair = Pair(gnp(vertices, 0.5, seed=2).graph, delay, walkers=3)
    pair.advance(5, 40)
    pair.merge()


def test_the_first_clique_at_the_goal_is_kept():
    pair = Pair(gnp(100, 0.9, seed=1).graph, delay=1)
    pair.advance(3, 100, 100, goal=5)
    assert pair.gpu.leader() == (0, 5, 5, 5)
    pair.advance(1)


@pytest.mark.parametrize("winner", [0, 31, 32, 511, 512, 1299])
def test_the_leader_is_heaviest_then_earliest_then_lowest(winner):
    def contest(batch):
        random, counters = np.random.default_rng(winner), batch.counters
        counters["best_weight"] = random.integers(0, 2, 1300) << 40
        counters["best_step"] = random.integers(2, 5, 1300) << 35
        counters["best_size"] = np.arange(1300)
        counters["best_weight"][winner::7], counters["best_step"][winner::7] = 1 << 40, 1 << 35

    pair = Pair(gnp(5, 0.5, seed=1).graph, delay=1, walkers=1300, prepare=contest)
    assert pair.gpu.leader() == pair.cpu.leader() == (winner, winner, 1 << 40, 1 << 35)
    assert pair.gpu.leader(goal=0) == pair.cpu.leader(goal=0)


@pytest.mark.parametrize(
    "options",
    [
        {"steps": 2001, "algorithm": "dls"},
        {"steps": 2001, "algorithm": "tabu", "weights": "mod200", "complement": True},
        {"steps": 2001, "algorithm": "cdls", "params": {"penalty_delay": 9, "merge_interval": 70}},
        {"target": 12, "algorithm": "tabu"},
        {"steps": 900, "algorithm": "ant", "params": {"preprocess": True, "n_best": 7}},
        {"steps": 2001, "algorithm": "dynamic-ant", "params": {"penalty_delay": 3}},
        {"algorithm": "lbs", "weights": "mod200", "params": {"stop": "lbs2"}},
    ],
)
def test_solve_gives_the_same_result_on_either_device(options):
    graph = gnp(150, 0.6, seed=8).graph
    on_gpu, on_cpu = (
        solve(graph, device=device, walkers=6, seed=3, **options) for device in ("cuda", "cpu")
    )
    assert on_gpu.device == "cuda:0"
    for key in ("clique", "weight", "steps", "stop_reason", "upper_bound"):
        assert getattr(on_gpu, key) == getattr(on_cpu, key)


@pytest.mark.parametrize("vertices", [0, 1])
def test_solve_on_next_to_nothing(vertices):
    result = solve(gnp(vertices, 0.5, seed=1).graph, device="cuda", walkers=2)
    assert (result.size, result.optimal) == (vertices, True)
