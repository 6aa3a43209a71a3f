"""ant, dynamic-ant, kls and lbs against their oracles."""

import math

import numpy as np
import pytest

from cliquegpu import OptionError, solve
from cliquegpu.backends.batch import best_of
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics.ant import AntClique
from cliquegpu.heuristics.dynamic_ant import DynamicAntClique
from cliquegpu.heuristics.kls import Kls
from cliquegpu.heuristics.lbs import Lbs
from helpers import heaviest_clique_weight, packed_graph, random_matrix, to_graph
from oracles import dls as oracle
from oracles import papers as oracle_papers

NO_LIMIT = 2**62
GRAPH = to_graph(random_matrix(150, 0.9, seed=1))


def start(algorithm, matrix, kind, walkers=3, weights=None, delay=1):
    """A batch of walkers, and naive walkers with the same random numbers."""
    backend = CpuBackend(walkers, 2)
    batch = algorithm.create_walkers(
        backend, packed_graph(to_graph(matrix), weights, False), seed=1
    )
    weights = np.ones(len(matrix), int) if weights is None else weights
    return batch, [kind(matrix, weights, one, delay) for one in backend.state().counters["random"]]


def assert_same_best(batch, naive):
    bits, counters, _ = batch.backend.state()
    for index, walker in enumerate(naive):
        assert best_of(bits[index]) == sorted(walker.best)
        found = counters[["steps", "best_step", "best_weight"]][index].item()
        assert found == (walker.steps, walker.best_step, walker.best_weight)
        assert int(counters["random"][index]) % 2**64 == walker.random


def levels_of(pheromone):
    return np.maximum(pheromone.levels, pheromone.floor).astype(np.int64)


def assert_near(pheromone, trails, tau_max):
    apart = ~np.eye(*trails.shape, dtype=bool) | (len(trails) == 1)
    found = levels_of(pheromone) / pheromone.ceiling * tau_max
    assert np.allclose(found[apart], trails[apart], rtol=1e-4, atol=0)


@pytest.mark.parametrize("place", ["edges", "vertices"])
@pytest.mark.parametrize(
    ("vertices", "alpha", "rho"),
    [(2, 2, 0.9), (40, 0, 1), (65, 2, 0.8), (70, 1.5, 0), (520, 3, 0.5)],
)
def test_ants_and_their_trails(vertices, alpha, rho, place):
    parameters = AntClique(alpha=alpha, rho=rho, pheromone=place)
    batch, ants = start(parameters, random_matrix(vertices, 0.6, seed=2), oracle_papers.NaiveAnt)
    powers = batch.pheromone.powers
    assert np.allclose(powers / powers[-1], np.linspace(0, 1, len(powers)) ** alpha, atol=1e-9)
    trails = np.full((vertices if place == "edges" else 1, vertices), parameters.tau_max)
    best, steps = [], 0
    for _ in range(40):
        cliques = [ant.build(levels_of(batch.pheromone), powers) for ant in ants]
        best, steps = max(best, *cliques, key=len), steps + sum(map(len, cliques))
        oracle_papers.update_trails(trails, max(cliques, key=len), len(best), parameters)
        batch.run_round(1, NO_LIMIT)
        assert [best_of(bits) for bits in batch.backend.state().bits] == cliques
        assert (batch.members_of(batch.leader()), batch.steps) == (best, steps)
        assert_near(batch.pheromone, trails, parameters.tau_max)


def test_preprocessing_lets_the_best_samples_lay_the_first_trails():
    parameters = AntClique(preprocess=True, n_best=6, epsilon=0.02)
    batch, ants = start(parameters, random_matrix(50, 0.7, seed=3), oracle_papers.NaiveAnt)
    even, powers = levels_of(batch.pheromone), batch.pheromone.powers
    samples, totals = [], [0]
    while len(totals) < 3 or totals[-1] >= 1.02 * totals[-2]:
        samples += [ant.build(even, powers) for _ in range(2) for ant in ants]
        kept = sorted(samples, key=len, reverse=True)[:6]
        totals.append(sum(map(len, kept)))
    batch.run_round(len(samples) // 3, NO_LIMIT)
    trails = np.full((50, 50), parameters.tau_min)
    for clique in kept:
        trails[np.ix_(clique, clique)] += 1 / (1 + len(kept[0]) - len(clique))
    assert_near(batch.pheromone, trails.clip(max=4), 4)


@pytest.mark.parametrize("delay", [1, 4])
@pytest.mark.parametrize("vertices", [30, 520])
def test_dynamic_ants(vertices, delay):
    parameters = DynamicAntClique(rho=0.6, alpha=2, penalty_delay=delay, cycle_steps=25)
    matrix = random_matrix(vertices, 0.6, seed=4)
    batch, ants = start(parameters, matrix, oracle_papers.NaiveGuidedWalker, delay=delay)
    trails, best = np.full((1, vertices), parameters.tau_max), set()
    for _ in range(15):
        batch.run_round(25, NO_LIMIT)
        assert_near(batch.pheromone, trails, parameters.tau_max)
        appeal = batch.pheromone.appeal
        assert np.allclose(np.sqrt(appeal / 2**32), trails[0] / parameters.tau_max, atol=2e-4)
        for index, ant in enumerate(ants):
            ant.appeal, ant.best_weight = appeal, -1
            for _ in range(25):
                ant.step()
            oracle.assert_same_state(batch.backend.state(), index, ant)
        local = max(ants, key=lambda ant: (len(ant.best), -ant.best_step)).best
        best = max(best, local, key=len)
        assert (batch.leader().size, batch.members_of(batch.leader())) == (len(best), sorted(best))
        oracle.merge_penalties(ants)
        oracle_papers.update_trails(trails, sorted(local), len(best), parameters)


@pytest.mark.parametrize("probability", [0, 0.5, 0.95, 1])
@pytest.mark.parametrize(("vertices", "density"), [(1, 0), (9, 1), (64, 0.2), (513, 0.9)])
def test_lbs_operators(vertices, density, probability):
    weights = np.random.default_rng(1).integers(0, 2**40, vertices)
    matrix, kind = random_matrix(vertices, density, seed=5), oracle_papers.NaiveLbsWalker
    batch, naive = start(Lbs(probability), matrix, kind, weights=weights)
    for walker, vertex in zip(naive, batch.backend.state().counters["entering"], strict=True):
        walker.place(int(vertex))
    batch.run_round(1, NO_LIMIT)
    for turns in (1, 7, 200):
        batch.run_round(turns, NO_LIMIT)
        for walker in naive:
            for _ in range(turns):
                walker.operate(probability)
        assert_same_best(batch, naive)


def test_the_lbs_population_starts_with_each_vertex_once():
    batch, _ = start(Lbs(), random_matrix(70, 0.5, seed=1), oracle.NaiveWalker, walkers=70)
    batch.run_round(1, NO_LIMIT)
    assert sorted(best_of(bits) for bits in batch.backend.state().bits) == [[v] for v in range(70)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("rule", "patience"), [("lbs2", 8), ("lbs3", 150), (None, 150)])
def test_lbs_stops_after_so_many_iterations_without_a_gain(rule, patience, seed):
    result = solve(GRAPH, algorithm="lbs", params={"stop": rule}, seed=seed)
    gained = solve(GRAPH, algorithm="lbs", seed=seed, target=result.size).steps
    assert (result.stop_reason, result.walkers) == ("finished", 150)
    assert result.steps == 150 * (math.ceil(gained / 150) + patience)


def test_lbs1_makes_an_iteration_for_each_vertex_and_a_limit_lifts_the_default_rule():
    assert solve(GRAPH, algorithm="lbs", params={"stop": "LBS1"}).steps == 150 * 151
    assert solve(GRAPH, algorithm="lbs", steps=10**6, walkers=2).steps == 10**6


def test_a_weighted_target_keeps_the_first_clique_that_reaches_it():
    options = {"algorithm": "lbs", "weights": "mod200", "seed": 1}
    result = solve(GRAPH, target=1000, **options)
    assert solve(GRAPH, steps=result.steps, **options).clique == result.clique
    assert solve(GRAPH, steps=result.steps - 1, **options).weight < 1000 <= result.weight


@pytest.mark.parametrize(
    "parameters",
    [
        Kls("original", starts=4),
        Kls(first_starts=3, iterations=2, pool=3, starts=2),
        Kls(first_starts=1, iterations=1, pool=0, starts=3, degree="graph"),
        Kls(first_starts=2, iterations=2, pool=50, starts=1, degree="graph"),
    ],
)
@pytest.mark.parametrize(
    ("vertices", "density"), [(1, 0), (7, 1), (30, 0.15), (50, 0.8), (520, 0.3)]
)
def test_kls(vertices, density, parameters):
    batch, naive = start(parameters, random_matrix(vertices, density, 6), oracle_papers.NaiveKls)
    searches, turns = [walker.search(parameters) for walker in naive], 1
    while not batch.stop_reason:
        batch.run_round(turns, NO_LIMIT)
        for search in searches:
            for _ in range(turns):
                next(search, None)
        assert_same_best(batch, naive)
        turns = min(2 * turns, 50)
    assert [next(search, "ended") for search in searches] == ["ended"] * 3
    assert batch.steps == sum(walker.steps for walker in naive)


@pytest.mark.parametrize("algorithm", ["ant", "dynamic-ant", "kls", "lbs"])
def test_small_graphs_are_solved_to_the_optimum(algorithm):
    for seed in range(25):
        matrix = random_matrix(seed % 17, seed / 24, seed)
        weights = (
            np.random.default_rng(seed).integers(1, 99, len(matrix)) if algorithm == "lbs" else None
        )
        result = solve(to_graph(matrix, weights), algorithm=algorithm, steps=3000, seed=seed)
        assert result.weight == heaviest_clique_weight(matrix, weights)


def test_an_ant_run_ends_on_a_whole_cycle_and_replays_on_any_threads():
    options = {"algorithm": "ant", "seed": 1}
    result = solve(GRAPH, params={"cycles": 20}, threads=1, **options)
    assert (result.stop_reason, result.walkers) == ("finished", 30)
    for steps in (result.steps - 1, result.steps):
        again = solve(GRAPH, steps=steps, threads=3, **options)
        assert (again.clique, again.steps, again.stop_reason) == (
            result.clique,
            result.steps,
            "steps",
        )
    reached = solve(GRAPH, target=result.size, **options)
    assert solve(GRAPH, steps=reached.steps, **options).clique == reached.clique == result.clique


def test_pheromone_beats_chance():
    def size(alpha, seed):
        params = {"alpha": alpha, "rho": 0.97, "cycles": 200}
        return solve(GRAPH, algorithm="ant", params=params, walkers=7, seed=seed).size

    assert min(size(2, seed) for seed in range(3)) > max(size(0, seed) for seed in range(3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *[
            ({"algorithm": name, "weights": "mod200"}, f"{name} cannot honour weights; use auto")
            for name in ("ant", "dynamic-ant", "kls")
        ],
        ({"algorithm": "kls", "device": "cuda"}, "kls runs on the CPU only"),
        ({"algorithm": "ant", "params": {"rho": 1.5}}, "rho must be from 0 to 1"),
        ({"algorithm": "ant", "params": {"alpha": math.nan}}, "alpha must be from 0 to 10"),
        ({"algorithm": "ant", "params": {"alpha": "high"}}, "alpha must be a number"),
        ({"algorithm": "ant", "params": {"tau_min": 5}}, "tau_min, 5, is above tau_max, 4"),
        ({"algorithm": "ant", "params": {"pheromone": "air"}}, "must be one of edges, vertices"),
        ({"algorithm": "lbs", "params": {"stop": 4}}, "stop must be one of lbs1"),
        ({"algorithm": "kls", "params": {"pool": -1}}, "pool must be at least 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(OptionError, match=message):
        solve(GRAPH, **options)
