"""Answers and bounds stay true without any of the techniques and rules, for all kinds of weight."""

from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from audit import optimum_of
from cliquegpu import solve
from cliquegpu.bounds.covers import Covers
from cliquegpu.graph.graph import storage_of
from cliquegpu.presolve.stages import Budget
from cliquegpu.routes.techniques import SWITCHES
from cliquegpu.run.problem import Problem
from cliquegpu.run.switches import switched_off
from helpers import as_lists, random_matrix, to_graph
from oracles.edge_weights import WEIGHT_KINDS, best_weight
from oracles.reference import solved

ON_A_GPU = {"walkers on the GPU", "anneal on the GPU"}
# With these, graphs that brute force can solve take the routes of large ones.
SMALL_THRESHOLDS = {
    "bounds.relaxation.FAR_TIGHTER": 10**6,
    "bounds.relaxation.LEAST_GAP": -1,
    "bounds.rows.Constraints.has_large_sets": lambda _: True,
    "exact.branching_nodes.WIDEST_TO_NARROW": 6,
    "exact.proof.REORDERING_EFFORT": 0,
    "exact.roots.FEWEST_FOR_BATCHES": 3,
    "heuristics.regions.FIRST_SIZE": 8,
    "presolve.conflicts.DENSE_DEGREE": 6,
    "presolve.conflicts.SMALL_UNIFORM_GRAPH": 8,
    "presolve.conflicts.SMALL_WEIGHTED_GRAPH": 8,
    "presolve.stages.FOR_A_PROOF": Budget((0,), 16),
    "presolve.stages.MAX_VERTICES_TO_PROVE": 30,
    "routes.classify.CORE_VERTICES": 12,
    "routes.classify.FEWEST_VERTICES": 10,
    "routes.edge_weighted.CORE_VERTICES": 6,
    "routes.lists.PRICES_FROM": 0,
    "routes.matrix.CHAINS_FROM": 0,
    "routes.matrix._MAX_CHAIN_DENSITY": 1,
    "routes.matrix.OPENING_EFFORT": 3000,
    "routes.matrix.TREE_ALONE": 0,
    "routes.matrix.WEIGHTED_TREE_ALONE": 0,
    "routes.presolved.PRESOLVE_ALONE": 0,
    "routes.techniques.WIDEST_GAP_TO_FOCUS": 1,
    "routes.turns.FIRST_TURN": 5000,
    "run.costs.ROUND_EFFORT": 10**6,
    "run.search.ROUND_SECONDS": 0.001,
}


@pytest.fixture(autouse=True)
def _small_graphs_count_as_large(monkeypatch, tiny_rounds):
    for name, value in SMALL_THRESHOLDS.items():
        monkeypatch.setattr(f"cliquegpu.{name}", value)


class Rotation:
    """Each seed leaves out the next switch, and a few others. It notes those that were met."""

    def __init__(self):
        self.off, self.met = set(), Counter()

    def turn_to(self, seed):
        is_off = np.random.default_rng(seed).random(len(SWITCHES)) < (0, 0.1, 0.3)[seed % 3]
        self.off = {SWITCHES[seed % len(SWITCHES)], *np.array(SWITCHES)[is_off].tolist()}

    def __contains__(self, name):
        self.met[name] += 1
        return name in self.off


def conflicts_for(random):
    size, seed = int(random.integers(6, 20)), int(random.integers(1 << 30))
    networks = [
        nx.gnp_random_graph(2 * size, random.random(), seed),
        nx.gnp_random_graph(2 * size, 3 / size, seed),
        nx.gnp_random_graph(2 * size, 1 - 3 / size, seed),
        nx.random_regular_graph(int(random.integers(3, 8)), 2 * size, seed),
        nx.disjoint_union(*(nx.gnp_random_graph(size, one, seed) for one in (0.3, 0.6))),
        nx.compose(nx.caveman_graph(size // 2, 4), nx.gnp_random_graph(size // 2 * 4, 0.25, seed)),
        nx.random_geometric_graph(2 * size, 0.3, seed=seed),
    ]
    network = networks[random.integers(len(networks))]
    return nx.to_numpy_array(network, random.permutation(len(network)).tolist(), dtype=bool)


def weights_of_any_kind(random, shape):
    return [*WEIGHT_KINDS.values()][random.integers(len(WEIGHT_KINDS))](random, shape)


def in_two_sittings(graph, random, file, **options):
    """The first is short. Neither outlasts some rounds, since all proofs may be switched off."""

    def stopping_after(rounds):
        def listen(progress):
            seen.append(progress)
            if len(seen) >= rounds:
                raise StopIteration

        return listen

    seen, options = [], options | {"threads": int(random.integers(1, 3)), "checkpoint": file}
    options |= {"steps": 10**6} if random.random() < 0.5 else {"time_limit": 100}
    file.unlink(missing_ok=True)
    first = solve(graph, progress=stopping_after(random.integers(1, 12)), **options)
    return first, solve(graph, resume=file, progress=stopping_after(80), **options), seen


def assert_brackets(optimum, first, last, seen):
    for one in (first, last, *seen):
        assert one.weight <= float(optimum) + 1e-9 * abs(optimum)
        assert one.upper_bound is None or float(optimum) <= one.upper_bound + 1e-9 * abs(optimum)
    assert first.weight <= last.weight
    assert not last.optimal or last.weight == type(last.weight)(optimum)


def heaviest_clique(adjacent, weights):
    if weights is None:
        return solved(adjacent).optimum
    exact = np.array([max(Fraction(repr(one)), 0) for one in weights.tolist()], object)
    return solved(adjacent, exact).optimum


def test_with_weights_on_the_vertices_or_none(tmp_path):
    proved = 0
    with switched_off(rotation := Rotation()):
        for seed in range(count := 12 * len(SWITCHES)):
            rotation.turn_to(seed)
            random = np.random.default_rng([seed, 1])
            conflicts = conflicts_for(random)
            adjacent = ~conflicts & ~np.eye(len(conflicts), dtype=bool)
            weights = weights_of_any_kind(random, len(conflicts)) if random.random() < 0.6 else None
            complement = random.random() < 0.6
            graph = to_graph(conflicts if complement else adjacent, weights)
            graph = as_lists(graph) if random.random() < 0.6 else graph
            algorithm = random.choice(["auto", "exact", "tabu"], p=[0.7, 0.25, 0.05])
            options = {"algorithm": str(algorithm), "complement": complement, "seed": seed}
            first, last, seen = in_two_sittings(graph, random, tmp_path / "run", **options)
            assert_brackets(heaviest_clique(adjacent, weights), first, last, seen)
            proved += last.optimal
    assert proved > 0.8 * count
    assert rotation.met.keys() | ON_A_GPU | {"edge tabu", "edge proof"} == {*SWITCHES}


def test_with_any_weights_on_the_vertices_and_any_on_the_edges(tmp_path):
    proved = 0
    with switched_off(rotation := Rotation()):
        for seed in range(count := 400):
            rotation.turn_to(seed)
            random = np.random.default_rng([seed, 2])
            size = int(random.integers(2, 15))
            adjacent = random_matrix(size, random.uniform(0.2, 1), seed)
            lower = np.tril(weights_of_any_kind(random, (size, size)), -1)
            edges, weights = lower + lower.T, weights_of_any_kind(random, size)
            options = {"edge_weights": edges, "weights": weights, "seed": seed}
            options["algorithm"] = ("auto", "exact", "tabu")[seed % 5 // 2]
            first, last, seen = in_two_sittings(
                to_graph(adjacent), random, tmp_path / "run", **options
            )
            assert_brackets(
                best_weight(adjacent, edges.tolist(), weights.tolist()), first, last, seen
            )
            proved += last.optimal
    assert proved > 0.6 * count
    assert {"edge tabu", "edge proof"} <= rotation.met.keys()


def test_a_search_with_no_technique_left_ends():
    with switched_off(SWITCHES):
        result = solve(to_graph(random_matrix(40, 0.7, 1)), time_limit=100)
    assert (result.stop_reason, result.strategy) == ("finished", "greedy")


def test_the_audit_notices_a_false_bound_that_the_result_does_not_show(audit, monkeypatch):
    def with_too_low_a_bound(covers, *arguments, start=Covers.__init__):
        start(covers, *arguments)
        covers.upper_bound = 3

    monkeypatch.setattr(Covers, "__init__", with_too_low_a_bound)
    graph = as_lists(to_graph(nx.to_numpy_array(nx.petersen_graph())))
    with switched_off({"presolve"}):
        monkeypatch.setattr("cliquegpu.routes.classify.TIGHT_COVER", 0)
        result = solve(graph, complement=True, initial=[1, 3, 9, 10], gap=0.1)
    faults, audit.faults = audit.faults, []
    assert (result.weight, result.upper_bound) == (4, 4)
    assert "Covers reports the bound 3, below the optimum 4" in faults


def test_the_audit_knows_the_optimum():
    for seed in range(60):
        random = np.random.default_rng(seed)
        conflicts = conflicts_for(random)
        weights = random.integers(0, 9, len(conflicts))
        problem = Problem(storage_of(to_graph(conflicts)), weights, complement=True)
        optimum = solved(~conflicts & ~np.eye(len(conflicts), dtype=bool), weights).optimum
        assert optimum_of(problem) == optimum_of(Problem(problem.pack())) == optimum
