"""Walkers split between emulated cards do what they do on the CPU."""

from contextlib import closing

import pytest

from cliquegpu import InputError, OptionError, solve
from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Workload
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.ant import AntClique
from cliquegpu.heuristics.cdls import CollaborativeDls
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.dynamic_ant import DynamicAntClique
from cliquegpu.heuristics.lbs import Lbs
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu_cli.gpu_checks import search_difference
from cliquegpu_kernels.cuda.batch import DeviceBatch
from cliquegpu_kernels.cuda.installation import GpuError
from emulator.stand_in import card
from helpers import packed_graph

pytestmark = pytest.mark.emulated

GRAPH = gnp(90, 0.8, seed=1).graph
SEARCHES = {
    "dls": Dls(),
    "cdls": CollaborativeDls(penalty_delay=5, merge_interval=40),
    "cdls without penalties": CollaborativeDls(merge_interval=40),
    "ant": AntClique(rho=0.3, cycles=4),
    "dynamic-ant": DynamicAntClique(rho=0.2, penalty_delay=3, cycle_steps=30),
    "lbs": Lbs(),
    "tabu": Tabu(),
    "weighted tabu": Tabu(),
}


@pytest.fixture(autouse=True)
def _three_cards(machine):
    machine.cards = [card(), card(multiprocessors=2), card()]


@pytest.mark.parametrize("search", SEARCHES)
def test_the_state_equals_the_cpus_after_every_round(search):
    algorithm = SEARCHES[search]
    weights = gnp(90, 0.8, seed=1, max_weight=50).graph.weights if "weighted" in search else None
    workload = algorithm.workload(packed := packed_graph(GRAPH, weights))
    with (
        closing(open_backend("cuda:all", 7, None, workload)) as cards,
        closing(open_backend("cpu", 7, 1, workload)) as cpu,
    ):
        both = [algorithm.create_walkers(backend, packed, 1) for backend in (cards, cpu)]
        for turns in (1, 50, 200, 1):  # the last ends within the second card's walkers
            for walkers in both:
                walkers.run_round(turns, 7 * 130 + 3)
            assert search_difference(*both) is None


@pytest.mark.parametrize("seed", range(4))
def test_the_first_clique_to_reach_a_target_wins_whichever_card_has_it(seed):
    options = {"algorithm": "dls", "walkers": 6, "seed": seed, "target": 17}
    split, alone = (solve(GRAPH, device=device, **options) for device in ("cuda:2,0", "cpu"))
    assert (split.device, split.clique, split.steps) == ("cuda:2,0", alone.clique, alone.steps)


def test_auto_repeats_on_several_cards(monkeypatch):
    monkeypatch.setattr("cliquegpu.routes.turns.FIRST_TURN", 1)
    monkeypatch.setattr("cliquegpu.routes.matrix.OPENING_EFFORT", 0)
    graph, options = gnp(200, 0.9, seed=1).graph, {"walkers": 3, "steps": 1500, "seed": 1}
    split, alone = (solve(graph, device=device, **options) for device in ("cuda:0,1", "cpu"))
    assert (split.device, split.clique) == ("cuda:0,1", alone.clique)


def test_cards_get_walkers_by_their_size(monkeypatch):
    held, load = {}, DeviceBatch.__init__

    def note_and_load(self, gpu, graph, batch):
        held[f"cuda:{gpu.index}"] = len(batch.bits)
        load(self, gpu, graph, batch)

    monkeypatch.setattr(DeviceBatch, "__init__", note_and_load)
    assert solve(GRAPH, algorithm="dls", device="cuda:all", walkers=9, steps=9).walkers == 9
    assert held == {"cuda:0": 3, "cuda:1": 4, "cuda:2": 2}
    with closing(open_backend("cuda:all", None, None, Workload(90))) as backend:
        assert backend.walkers == 4 * 32
    assert solve(GRAPH, algorithm="dls", device="cuda:all", walkers=1, steps=9).device == "cuda:0"


def test_an_error_names_the_card(monkeypatch):
    with pytest.raises(InputError, match="cuda:3: there is no such GPU"):
        solve(GRAPH, device="cuda:0,3")
    with pytest.raises(OptionError, match="twice"):
        solve(GRAPH, device="cuda:1,1")

    def fail_on_one(self, *_):
        if self.gpu.index == 1:
            raise GpuError("it fell off the bus")
        return 1000

    monkeypatch.setattr(DeviceBatch, "launch_budget", fail_on_one)
    with pytest.raises(InputError, match=r"^cuda:1: it fell off the bus"):
        solve(GRAPH, algorithm="dls", device="cuda:all", walkers=8)
