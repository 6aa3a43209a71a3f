"""`auto` with a card beside the CPU."""

import threading
import time

import networkx as nx
import pytest

from cliquegpu import solve
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics import strategies
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu_kernels.cuda.device import Gpu
from emulator.stand_in import card


@pytest.fixture(autouse=True)
def _short_time_slices(monkeypatch, card_at_once):
    """The emulator is slow."""
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 1)


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("max_weight", [None, 99])
def test_steps_give_the_same_result_on_either_device(max_weight):
    graph = gnp(200, 0.9, seed=1, max_weight=max_weight).graph
    gpu, cpu = (solve(graph, device=one, walkers=3, steps=2500, seed=1) for one in ("cuda", "cpu"))
    assert gpu.device == "cuda:0"
    assert gpu.strategy.startswith(("tabu", "two-stage", "dls"))
    assert (gpu.clique, gpu.strategy, gpu.upper_bound) == (
        cpu.clique,
        cpu.strategy,
        cpu.upper_bound,
    )


@pytest.mark.usefixtures("any_card")
def test_the_cpu_proves_while_the_card_walks(monkeypatch):
    def note_round(*given, real=GpuBackend.advance):
        has_walked.set()
        return real(*given)

    def hold_the_cores(_):
        has_walked.wait(0.1)

    has_walked, graph = threading.Event(), gnp(160, 0.85, seed=1).graph
    monkeypatch.setattr(GpuBackend, "advance", note_round)
    result = solve(graph, walkers=2, time_limit=100, seed=1, progress=hold_the_cores)
    assert (result.device, result.stop_reason) == ("cuda:0", "optimal")
    assert result.size == solve(graph, algorithm="exact").size
    assert has_walked.is_set()


def search_until(is_done, graph=None, **options):
    def listen(_):
        if is_done():
            raise StopIteration

    graph = graph or gnp(500, 0.9, seed=1).graph
    return solve(graph, time_limit=100, progress=listen, seed=1, **options)


@pytest.fixture
def batches(machine, monkeypatch):
    """The walkers of each batch that is loaded, by kind of device. The card takes no steps."""
    loaded = {GpuBackend: [], CpuBackend: []}
    for kind, found in loaded.items():

        def load(backend, graph, batch, real=kind.load, found=found):
            real(backend, graph, batch)
            found.append(backend.walkers)

        monkeypatch.setattr(kind, "load", load)
    monkeypatch.setattr(GpuBackend, "advance", lambda *_: 0)
    monkeypatch.setattr(
        Walkers, "leader", lambda self, real=Walkers.leader: real(self)._replace(weight=0)
    )
    return loaded


def test_batches_share_one_graph_and_one_budget_and_the_cores_keep_their_own(
    machine, batches, monkeypatch
):
    graph, uploads, upload = gnp(4000, 0.9, seed=1).graph, [], Gpu.upload
    monkeypatch.setattr(
        Gpu, "upload", lambda *given: uploads.append(given[1].shape) or upload(*given)
    )
    monkeypatch.setattr(
        "cliquegpu.heuristics.strategies.WALK_DEPTH", 10**9
    )  # however long the card takes to compile
    machine.cards = [card(multiprocessors=50, memory=(32 << 20) + 12_000_000)]
    used = []
    result = search_until(
        lambda: used.append(machine.bytes_used[0]) or len(batches[GpuBackend]) == 4,
        graph,
        threads=1,
    )
    assert uploads.count((4002, 128)) == 1
    assert batches[GpuBackend] == [result.walkers] * 4
    assert 30 < result.walkers < 32 * 50
    assert max(used) < 2_100_000 + strategies.MEMORY_SHARE * 10_000_000
    assert set(batches[CpuBackend]) <= {4, 8}


@pytest.mark.parametrize(("most", "expected"), [(20, 16), (0, None)])
def test_a_later_batch_shrinks_or_leaves_a_card_that_has_filled_up(
    machine, batches, monkeypatch, caplog, most, expected
):
    def load(backend, graph, batch, real=GpuBackend.load):
        if batches[GpuBackend] and backend.walkers > most:
            raise MemoryError("it is full")
        real(backend, graph, batch)

    monkeypatch.setattr(GpuBackend, "load", load)
    notice = "dls goes on without the GPU: it is full"
    result = search_until(lambda: len(batches[GpuBackend]) > 1 or notice in caplog.text)
    assert result.stop_reason == "interrupted"
    assert batches[GpuBackend][:2] == ([32, expected] if expected else [32])


def test_the_hard_components_of_a_graph_get_the_card(machine, batches):
    parts = [nx.gnp_random_graph(400, 0.1, seed) for seed in (1, 2)]
    result = search_until(lambda: batches[GpuBackend], nx.disjoint_union(*parts), complement=True)
    assert result.route[-1] == "component matrices"
    assert result.stop_reason == "interrupted"
    assert (0, "anneal") not in machine.launches


def test_tabu_with_edge_weights_has_one_batch_on_the_card_and_none_on_the_cores(machine, batches):
    rounds = iter(range(20, -100, -1))
    options = {"algorithm": "tabu", "edge_weights": "mod200", "device": "cuda", "walkers": 2}
    search_until(lambda: time.sleep(0.05) or next(rounds) <= 0, **options)
    assert batches == {GpuBackend: [2], CpuBackend: []}
