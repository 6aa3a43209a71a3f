"""Islands and proofs on two workers."""

import itertools
import sys
import threading

import networkx as nx
import pytest

from cliquegpu import Graph, InputError, OptionError, read, solve
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.ant import Ants
from cliquegpu.routes.nested import Reduced
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import FIXTURES, as_lists, ctrl_c
from oracles.reference import joined_case, random_case
from processes import busy_threads, wait_until

pytest.importorskip("distributed")
from cliquegpu.cluster import connection, coordinator, worker_state

GRAPH = gnp(400, 0.9, seed=1).graph


@pytest.fixture(autouse=True)
def _quick_exchanges(monkeypatch):
    monkeypatch.setattr(connection, "POLL_SECONDS", 0.02)


@pytest.fixture
def short_tasks(monkeypatch, tiny_rounds):
    monkeypatch.setattr(coordinator, "TASK_WORK", 60_000)
    monkeypatch.setattr(coordinator, "SHORT_TASK_WORK", 600)


def stopping_when(condition):
    return lambda now: condition(now) and ctrl_c()


@pytest.mark.parametrize("algorithm", ["auto", "tabu", "dls", "cdls", "dynamic-ant", "kls", "lbs"])
def test_islands_divide_the_walkers_and_the_steps(client, monkeypatch, algorithm):
    result = solve(GRAPH, algorithm=algorithm, walkers=5, steps=50_001, seed=1, client=client)
    assert (result.walkers, result.steps, result.stop_reason) == (5, 50_001, "steps")
    assert result.statistics == {"islands": 2}
    if algorithm not in ("auto", "dynamic-ant"):  # these learn from the other island
        shares = [(3, 25_001, 1), (2, 25_000, 1 + (1 << 96))]
        monkeypatch.setattr(sys.modules["cliquegpu.api.solve"], "choose_seed", lambda seed: seed)
        apart = [
            solve(GRAPH, algorithm=algorithm, walkers=w, steps=n, seed=s) for w, n, s in shares
        ]
        assert result.size == max(one.size for one in apart)
        assert result.clique in [one.clique for one in apart]


def test_every_way_for_islands_to_end(client):
    def ending(graph=GRAPH, **options):
        return solve(graph, client=client, **options).stop_reason

    assert ending(target=45, time_limit=200) == "target"
    assert ending(algorithm="dls", time_limit=0.1) == "time_limit"
    assert ending(algorithm="ant", params={"cycles": 5}) == "finished"
    assert ending(gnp(130, 0.85, seed=1).graph, time_limit=200) == "optimal"
    assert ending(gnp(0, 0.5, seed=1).graph) == "optimal"
    assert ending(time_limit=200, progress=stopping_when(lambda now: now.steps)) == "interrupted"
    wait_until(lambda: not busy_threads(client))


@pytest.mark.parametrize(("algorithm", "kind"), [("ant", Ants), ("auto", Reduced)])
def test_islands_hear_of_a_better_clique(client, monkeypatch, algorithm, kind):
    heard, hear_of = [], kind.hear_of

    def note(search, weight, members=None):
        heard.extend([weight] if members else [])
        hear_of(search, weight, members)

    monkeypatch.setattr(kind, "hear_of", note)
    # Islands that tie hear nothing, so auto gets a hard graph with wide weights.
    size, max_weight = (3000, 10**6) if algorithm == "auto" else (1000, None)
    graph = gnp(size, 0.95, seed=1, max_weight=max_weight).graph
    stop = stopping_when(lambda _: heard)
    result = solve(graph, algorithm=algorithm, time_limit=60, progress=stop, client=client, seed=1)
    assert 0 < heard[0] <= result.weight


def test_the_graph_goes_to_each_worker_once_and_is_taken_back(client, monkeypatch, short_tasks):
    arrivals, sizes, setup, submit = [], [], worker_state.WorkerState.setup, client.submit

    def count_and_set_up(self, worker):
        arrivals.append(worker)
        setup(self, worker)

    def measure_and_submit(*arguments, **options):
        sizes.append(len(arguments[-1]))
        return submit(*arguments, **options)

    monkeypatch.setattr(worker_state.WorkerState, "setup", count_and_set_up)
    monkeypatch.setattr(client, "submit", measure_and_submit)
    graph = gnp(700, 0.15, seed=1).graph
    for options in ({"algorithm": "dls", "steps": 1000}, {"all_cliques": True}):
        arrivals.clear()
        solve(graph, client=client, **options)
        assert len(arrivals) == 2
    assert len(sizes) > 10
    assert max(sizes) < 700 * 700 // 8 // 4
    names = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not [name for some in names.values() for name in some if name.startswith("cliquegpu")]


@pytest.mark.usefixtures("short_tasks")
@pytest.mark.parametrize("weighted", [False, True])
def test_proofs_against_an_independent_solver(client, weighted):
    for seed in range(8):
        case = random_case(seed, weighted) if seed else joined_case(seed, weighted)
        params = {"walk": False, "order": ("degeneracy", "colour")[seed % 2]}
        result = solve(case.graph, algorithm="exact", params=params, client=client)
        assert (result.weight, result.optimal) == (case.optimum, True)


@pytest.mark.usefixtures("short_tasks")
def test_a_listing_is_whole(client):
    graph = gnp(90, 0.5, seed=3).graph
    cliques = solve(graph, all_cliques=True).cliques
    assert len(cliques) > 5
    assert solve(graph, all_cliques=True, client=client).cliques == cliques


@pytest.mark.usefixtures("short_tasks")
def test_a_proof_stays_open_while_one_subproblem_is_away(client, monkeypatch):
    take, coordinators = coordinator.Coordinator._take, []

    def lose_the_first(self, key, found):
        if coordinators:
            take(self, key, found)
        coordinators.append(self)

    monkeypatch.setattr(coordinator.Coordinator, "_take", lose_the_first)
    monkeypatch.setattr("cliquegpu.exact.proof.Proof.tighten_bound", lambda _: None)
    rounds = []

    def only_that_is_left(_):
        if coordinators and not coordinators[0]._waiting and len(coordinators[0]._away) == 1:
            rounds.append(1)
        return len(rounds) > 3

    graph, stop = gnp(110, 0.7, seed=1).graph, stopping_when(only_that_is_left)
    result = solve(
        graph, algorithm="exact", params={"order": "degeneracy"}, progress=stop, client=client
    )
    assert (result.optimal, result.stop_reason) == (False, "interrupted")


@pytest.mark.usefixtures("short_tasks")
def test_a_proof_moves_between_a_cluster_and_one_machine(client, tmp_path):
    graph, file = gnp(130, 0.75, seed=1).graph, tmp_path / "run"
    options = {"algorithm": "exact", "params": {"walk": False}, "checkpoint": file}
    whole = solve(graph, algorithm="exact", params={"walk": False})
    for stage, place in enumerate((client, None, client), 1):
        steps, resume = stage * whole.steps // 8, file if stage > 1 else None
        result = solve(graph, steps=steps, resume=resume, client=place, **options)
        assert (result.steps, result.optimal) == (steps, False)
    result = solve(graph, resume=file, time_limit=200)
    assert (result.size, result.optimal) == (whole.size, True)


def test_islands_are_saved_at_intervals_and_go_on(client, tmp_path):
    file = tmp_path / "run"

    def saved_steps():
        islands = (read_checkpoint(file)["state"] or {}).get("islands", [])
        return [island["state"]["steps"] for island in islands if island["state"]]

    options = {"algorithm": "tabu", "checkpoint": file, "walkers": 4, "seed": 1}
    alone = solve(GRAPH, steps=4000, **options)
    stop = stopping_when(lambda _: len(saved_steps()) == 2)
    options |= {"resume": file, "client": client}
    first = solve(GRAPH, time_limit=200, checkpoint_interval=0.01, progress=stop, **options)
    before = saved_steps()
    assert sum(before) == first.steps > alone.steps
    last = solve(GRAPH, steps=first.steps + 800, **options)
    assert saved_steps() == [steps + 400 for steps in before]
    assert last.size >= first.size
    with pytest.raises(OptionError, match="--scheduler local"):
        solve(GRAPH, resume=file)


def test_islands_of_format_version_1_go_on(client):
    stored = FIXTURES / "version1-islands.ckpt"
    best = read_checkpoint(stored)["best"]
    result = solve(read(FIXTURES / "graph.clq.b"), resume=stored, steps=900, client=client)
    assert (result.steps, result.walkers) == (900, best["walkers"])
    assert result.weight >= best["weight"]


def test_tasks_lengthen_only_on_a_large_cluster_and_in_an_old_proof():
    assert (
        coordinator.stretch(8, 10**15)
        == coordinator.stretch(0, 0)
        == coordinator.stretch(256, 10**9)
        == 1
    )
    assert coordinator.stretch(256, 10**15) == 32
    assert coordinator.stretch(256, 256 * 100 * coordinator.TASK_WORK) == 5


def test_networks_send_their_core_or_their_lists(client):
    graph = as_lists(gnp(150, 0.5, seed=1).graph)
    assert solve(graph, client=client).size == solve(graph).size
    sparse = as_lists(gnp(600, 0.012, seed=1).graph)
    annealed = solve(sparse, complement=True, steps=200_000, client=client)
    assert annealed.strategy in ("anneal", "chains", "long chains", "kick", "combining", "regions")
    assert annealed.statistics == {"islands": 2}


def test_labels_stay_with_the_caller(client):
    locks = [threading.Lock() for _ in range(3)]  # which no pickle can hold
    triangle = Graph.from_edges(itertools.combinations(locks, 2))
    assert solve(triangle, algorithm="dls", client=client).clique == locks


def test_wrong_use(client, monkeypatch):
    with pytest.raises(OptionError, match="must be a blocking"):
        solve(GRAPH, client="tcp://127.0.0.1:1")
    with pytest.raises(OptionError, match="use exact"):
        solve(GRAPH, algorithm="maxclq", client=client)
    with pytest.raises(InputError, match="cuda:0: CuPy is not installed"):
        solve(GRAPH, device="cuda", client=client)
    versions = iter(["1.0"])
    monkeypatch.setattr(worker_state, "version", lambda _: next(versions, "2.0"))
    with pytest.raises(InputError, match=r"a worker has cliquegpu 2\.0, and this machine 1\.0"):
        solve(GRAPH, client=client)


def test_islands_of_anneal_search_a_sparse_graph_as_lists(client):
    network = nx.random_regular_graph(5, 3000, 1)
    options = {"algorithm": "anneal", "complement": True, "seed": 1}
    result = solve(network, steps=400_000, client=client, **options)
    assert (result.steps, result.statistics["islands"]) == (400_000, 2)
    assert result.size > 1.05 * solve(network, steps=1, **options).size
