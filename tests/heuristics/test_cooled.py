"""`anneal`, ejection chains, their cycles, and the combining of their sets."""

import itertools
import math
from contextlib import closing

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.heuristics import chains, sweeps
from cliquegpu.heuristics.combining import Combining
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.search import Round
from cliquegpu_kernels.cpu.heuristics import cooling_layout as layout
from helpers import as_lists, heaviest_clique_weight, random_matrix, to_graph
from oracles import cooled as oracle
from oracles.independent_sets import as_conflicts, heaviest_set, weight_of_set, weights_for


@pytest.fixture
def _shared(monkeypatch):
    """Threads share a walker, and classes and batches are cut up, as on a large graph."""
    monkeypatch.setattr("cliquegpu.backends.lists.VERTICES_TO_SHARE", 0)
    monkeypatch.setattr(sweeps, "LONGEST_PHASE", 3)
    monkeypatch.setattr(chains, "_VERTICES_FOR_A_MOVE", 1)
    # All the threads take part, however few or busy the cores are.
    monkeypatch.setattr("cliquegpu.backends.crew.usable_cores", lambda: 64)
    monkeypatch.setattr("cliquegpu.backends.crew._FAIR_SHARE", 0)


def case(heaviest, seed):
    network, random = nx.gnm_random_graph(700, 1500, seed), np.random.default_rng(seed)
    graph = as_conflicts(network, random.integers(heaviest == 1, heaviest + 1, 700))
    return graph, [graph.lists.of(vertex).tolist() for vertex in range(700)]


def set_up(kind, graph, threads):
    job = Job(graph.as_problem(False), Limits(steps=1), seed=1, threads=threads)
    search = kind(
        ComponentSets(graph, greedy_set(*graph), None), job, Cooling(job, 1, None), 1, None
    )
    while not search._walkers:
        search.advance(Round())
    search._temperatures()
    return search, search._walkers[0]


def members_of(search, flags):
    return set(np.flatnonzero(search._in_graph_order(flags)).tolist())


@pytest.mark.usefixtures("_shared")
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("heaviest", "gain_bytes"), [(1, 1), (200, 2), (10**6, 4), (2**50, 4)])
def test_anneal_matches_its_oracle_after_every_phase(heaviest, gain_bytes, threads):
    graph, around = case(heaviest, threads)
    search, walker = set_up(sweeps.Sweeps, graph, threads)
    grades, members, changes = search._grades.tolist(), members_of(search, walker.is_member), 0
    at_place, temperature = (
        dict(zip(search._places.tolist(), range(700), strict=True)),
        max(grades) / 5,
    )
    assert walker.gains.shape[0] == threads
    assert walker.gains.itemsize == gain_bytes
    with closing(search):
        for first, end in [*itertools.pairwise(walker.phases.tolist())] * 6:
            steps = [
                [at_place.get(64 * step + lane) for lane in range(64)] for step in range(first, end)
            ]
            counter, before = int(walker.tally[layout.KEY] + walker.tally[layout.STEPS]), members
            fixed = int(temperature * math.log(2) * 2**16)
            members = oracle.after_phase(around, grades, members, steps, counter, fixed)
            search._launch(temperature, effort=1, steps=10**6)
            assert members_of(search, walker.is_member) == members
            assert walker.tally[layout.WEIGHT] == sum(grades[one] for one in members)
            changes += len(members ^ before)
    assert changes > 100


@pytest.mark.usefixtures("_shared")
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("heaviest", [1, 200, 2**50])
@pytest.mark.parametrize("kind", [chains.EjectionChains, chains.LongChains])
def test_chains_match_their_oracle_after_every_batch(kind, heaviest, threads):
    graph, around = case(heaviest, threads)
    search, walker = set_up(kind, graph, threads)
    grades, first = search._grades.tolist(), members_of(search, walker.is_member[0])
    members, temperature = first, max(grades) / 10
    with closing(search):
        for _ in range(12):
            counter = int(walker.tally[layout.KEY] + walker.tally[layout.STEPS])
            counters, fixed = (
                range(counter, counter + walker.batch),
                int(temperature * math.log(2) * 2**16),
            )
            members = oracle.after_batch(around, grades, members, walker, counters, fixed)
            search._launch(temperature, effort=1, steps=10**6)
            assert [members_of(search, one) for one in walker.is_member] == [members] * threads
            assert walker.tally[layout.WEIGHT] == sum(grades[one] for one in members)
    assert members != first


def test_anneal_finds_what_brute_force_finds():
    for seed in range(40):
        random = np.random.default_rng(seed)
        matrix = random_matrix(random.integers(0, 20), random.random(), seed)
        weights = random.integers(0, 9, len(matrix)) if seed % 2 else None
        given = ~matrix & ~np.eye(len(matrix), dtype=bool) if seed % 3 == 0 else matrix
        options = {"complement": seed % 3 == 0, "seed": seed, "steps": 200_000}
        result = solve(to_graph(given, weights), algorithm="anneal", **options)
        assert result.weight == heaviest_clique_weight(matrix, weights) <= result.upper_bound


def sparse_graph(heaviest=1, size=3000):
    weights = np.random.default_rng(1).integers(1, heaviest + 1, size)
    edges = nx.random_regular_graph(5, size, 1).edges
    return as_lists(Graph.from_edges(edges, vertices=range(size), weights=weights))


@pytest.mark.parametrize("shares_a_walker", [False, True])
@pytest.mark.parametrize(("algorithm", "heaviest"), [("anneal", 1), ("anneal", 99), ("auto", 99)])
def test_steps_fix_the_result_on_any_threads(algorithm, heaviest, shares_a_walker, request):
    if shares_a_walker:
        request.getfixturevalue("_shared")
    options = {"algorithm": algorithm, "complement": True, "seed": 1, "steps": 100_003}
    one, *others = (solve(sparse_graph(heaviest), threads=at, **options) for at in (1, 2, 5))
    assert [(other.clique, other.steps) for other in others] == [(one.clique, 100_003)] * 2
    assert one.weight > 1.05 * solve(sparse_graph(heaviest), **options | {"steps": 1}).weight


def test_anneal_keeps_what_is_required_and_starts_from_what_is_given():
    graph, options = sparse_graph(), {"algorithm": "anneal", "complement": True, "seed": 1}
    good = solve(graph, steps=200_000, **options)
    assert solve(graph, steps=1, initial=good.clique, **options).size >= good.size
    outsider = min(set(graph.labels) - set(good.clique))
    assert outsider in solve(graph, steps=1000, required=[outsider], **options).clique
    assert good.route == ["walkers"]


def test_anneal_searches_the_core_of_a_network():
    network = nx.gnm_random_graph(3000, 30_000, seed=1)
    network.add_edges_from(itertools.combinations(range(0, 3000, 300), 2))
    assert solve(network, algorithm="anneal", steps=10_000, seed=1).size == 10


def test_a_resume_goes_on_with_the_same_sets_and_cycle(tmp_path):
    def stop(progress):
        if progress.steps > 100_000:
            raise StopIteration

    graph, file = sparse_graph(), tmp_path / "run"
    options = {"algorithm": "anneal", "complement": True, "seed": 1, "checkpoint": file}
    solve(graph, steps=300_000, progress=stop, **options)
    before = read_checkpoint(file)["state"]
    assert solve(graph, resume=file, **options).steps == 300_000
    after = read_checkpoint(file)["state"]
    assert after["cooling"] == before["cooling"]
    assert after["cooled"]["tallies"][:, layout.STEPS].sum() == 300_000


@pytest.mark.parametrize("seconds", [0.01, 1, 10, 3600, math.inf])
def test_cycles_grow_and_the_last_ends_just_before_the_limit(seconds):
    cooling, ends, now = Cooling(Job(None, Limits(seconds), 0), 1000, None), [0], 0
    while now < min(seconds, 5000):
        if cooling.move_on(Round(seconds=now, seconds_left=seconds - now)):
            ends.append(now)
        assert 0 <= cooling.progress <= 1
        now = now * 1.002 + 1e-5
    lengths = np.diff(ends)
    assert (lengths[1:] > 3 * lengths[:-1]).all()
    if math.isinf(seconds):
        assert (cooling.is_over, ends[-1] > 900) == (False, True)
    else:
        assert 0.9 * seconds < ends[-1] < seconds
        assert lengths[-1] > 0.7 * seconds


def test_two_sets_combine_to_the_best_of_their_union():
    gains = 0
    for seed in range(60):
        graph = as_conflicts(nx.gnm_random_graph(40, 70, seed), weights_for(40, seed).clip(1))
        orders = np.random.default_rng(seed).permuted(np.tile(np.arange(40), (2, 1)), axis=1)
        one, other = (greedy_set(*graph, order[:15].tolist()) for order in orders)
        sets = ComponentSets(graph, one.copy(), None)
        sets.merge(other, None)
        merged, combining = (
            sets.best.weight,
            Combining(sets := ComponentSets(graph, one.copy(), None)),
        )
        combining.add([other])
        while combining.has_work:
            combining.advance(Round(effort=10**6))
        best = heaviest_set(graph.among(np.flatnonzero(one | other)))[0]
        assert weight_of_set(graph, sets.best.members) == sets.best.weight == best >= merged
        gains += best > merged
    assert gains > 5


def test_a_difference_too_large_to_merge_is_settled_by_whole_components(monkeypatch):
    monkeypatch.setattr("cliquegpu.presolve.component_sets.MOST_ENTRIES_TO_MERGE", 0)
    graph = as_conflicts(nx.Graph([(0, 1), (2, 3)]), [1, 5, 7, 2])
    sets = ComponentSets(graph, graph.flags_of([0, 2]), None)
    sets.merge(graph.flags_of([1, 3]), None)
    assert (sets.best.members, sets.best.weight, sets.weights.tolist()) == ([1, 2], 12, [5, 7])
