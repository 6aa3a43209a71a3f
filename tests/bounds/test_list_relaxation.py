"""The relaxation on lists, and all that rests on its prices, against brute force and HiGHS."""

import itertools
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse

from cliquegpu import Graph, solve
from cliquegpu.bounds import first_order, list_relaxation
from cliquegpu.bounds.certificate import FixedPoint
from cliquegpu.bounds.list_relaxation import ListRelaxation
from cliquegpu.bounds.priced_rows import PricedRows
from cliquegpu.bounds.row_lists import RowLists
from cliquegpu.exact.priced_search import PricedBranching
from cliquegpu.heuristics.focused import FocusedKicks
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.stages import Budget
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.search import Round
from helpers import as_lists
from oracles.independent_sets import as_conflicts, heaviest_set, weight_of_set

WEIGHTS = {
    "equal": lambda random, size: np.ones(size, np.int64),
    "small": lambda random, size: random.integers(0, 6, size) + (np.arange(size) == 0),
    "wide": lambda random, size: 10 ** random.integers(0, 13, size),
    "close": lambda random, size: 2**45 + random.integers(0, 3, size),
    "huge": lambda random, size: random.integers(2**61 // size, 2**62 // size, size),
}
every_weighting = pytest.mark.parametrize("weighting", WEIGHTS)


def small_graph(seed, weighting):
    parts = [nx.gnp_random_graph(9 + seed % 14, [0.15, 0.3, 0.6][seed % 3], seed)]
    parts += [nx.cycle_graph(5 + seed % 4)] * (seed % 2)
    network = nx.disjoint_union_all(parts)
    return network, as_conflicts(
        network, WEIGHTS[weighting](np.random.default_rng(seed), len(network))
    )


def relaxation_of(graph, threads=1, steps=None, saved=None):
    sets = ComponentSets(graph, np.zeros(graph.size, bool), None)
    job = Job(graph.as_problem(False), Limits(steps=steps), 1, threads=threads)
    return sets, ListRelaxation(sets, job, saved)


def take_steps(search, count):
    end = search.steps + count
    while search.steps < end:
        search.advance(Round(effort=10**7))


def by_highs(weights, rows, is_whole):
    owners = np.arange(len(rows)).repeat([len(row) for row in rows])
    matrix = sparse.coo_array(
        (np.ones(len(owners)), (owners, np.concatenate(rows))), (len(rows), len(weights))
    )
    found = optimize.milp(
        -weights,
        constraints=optimize.LinearConstraint(matrix, ub=1),
        integrality=is_whole,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return -found.fun


@every_weighting
def test_every_row_bound_and_exclusion_is_true(weighting):
    cycles = 0
    for seed in range(25):
        graph = small_graph(seed, weighting)[1]
        sets, relaxation = relaxation_of(graph)
        if seed % 2:  # or its sets would often close the gap before any cycle is sought
            sets.merge = lambda *_: None
        parts = [sets.vertices_of(one) for one in range(len(sets.sizes))]
        optima = [heaviest_set(graph.among(part))[0] for part in parts]
        for _ in range(8):
            take_steps(relaxation, 1)
            assert (sets.weights <= optima).all()
            assert (sets.bounds >= optima).all()
            assert weight_of_set(graph, sets.best.members) == sets.best.weight
        rows = relaxation.priced.rows
        for row, limit in zip(np.split(rows.members, rows.starts[1:-1]), rows.limits, strict=False):
            inside = graph._replace(weights=np.ones(graph.size, np.int64)).among(
                np.sort(row).astype(int)
            )
            assert len(set(row)) == len(row)
            assert heaviest_set(inside)[0] <= limit
            cycles += limit > 1
    assert cycles or weighting == "wide"


@pytest.mark.parametrize("price", [np.nan, np.inf, -1, 1e300, 2.0**35, 1e-300])
@every_weighting
def test_any_prices_give_a_true_bound(weighting, price):
    network, graph = small_graph(1, weighting)
    edges, scale = np.array(network.edges, np.int32), FixedPoint.of(graph.weights)
    rows = RowLists.of(np.full(len(edges), 2), edges.ravel(), np.ones(len(edges), np.int64))
    sets = ComponentSets(graph, greedy_set(*graph), None)
    PricedRows(
        sets, scale, rows, scale.prices(np.full(len(edges), price), rows.limits)
    ).lower_bounds()
    assert heaviest_set(graph)[0] <= sum(sets.bounds.tolist()) <= sum(graph.weights.tolist())


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("weighting", ["equal", "small", "wide", "close"])
def test_priced_branching_ends_at_the_optimum_even_from_poor_prices(
    weighting, threads, monkeypatch
):
    monkeypatch.setattr("cliquegpu.exact.priced_search.MOST_PRICES_TO_BRANCH", 2.0**70)
    monkeypatch.setattr(ListRelaxation, "_round_to_a_set", lambda *_: None)
    nodes = 0
    for seed in range(40):
        graph = small_graph(seed, weighting)[1]
        sets, relaxation = relaxation_of(graph)
        optimum = heaviest_set(graph)[0]
        take_steps(relaxation, 1 + seed % 4)
        with closing(PricedBranching(sets, relaxation, threads)) as search:
            for _ in range(3000):
                if search.suited_component() is None:
                    break
                search.advance(Round(effort=10**6, steps_left=1 + seed % 5 * 100))
                assert sets.best.weight <= optimum <= sets.bounds.sum()
            nodes += search.steps
        assert weight_of_set(graph, sets.best.members) == sets.best.weight
        assert not sets.is_open.any() or weighting == "wide"
    assert nodes > 100


def formula(variables, clauses, seed):
    """3-SAT as a graph, whose largest set has a vertex for each clause if it is satisfiable."""
    random = np.random.default_rng(seed)
    literals = (random.random((clauses, variables)).argsort()[:, :3] + 1).ravel()
    literals, owners = literals * random.choice([-1, 1], len(literals)), np.arange(3 * clauses) // 3
    is_edge = (literals[:, None] == -literals) | (owners[:, None] == owners)
    network = nx.from_numpy_array(is_edge & ~np.eye(3 * clauses, dtype=bool))
    return network, literals.reshape(-1, 3).tolist()


@pytest.mark.parametrize("threads", [1, 2])
def test_priced_branching_decides_formulas_as_a_sat_solver_does(threads, monkeypatch):
    solvers, verdicts = pytest.importorskip("pysat.solvers"), set()
    monkeypatch.setattr("cliquegpu.exact.priced_search.MOST_PRICES_TO_BRANCH", 100)
    for seed in range(10):
        network, clauses = formula(14, 66, seed)
        sets, relaxation = relaxation_of(as_conflicts(network, np.ones(len(network), np.int64)))
        take_steps(relaxation, 25)
        with closing(PricedBranching(sets, relaxation, threads)) as search:
            while sets.best.weight < 66 <= sets.bounds.sum():
                search.advance(Round(effort=10**7))
        verdicts.add(is_satisfiable := solvers.Minisat22(clauses).solve())
        assert (sets.best.weight == 66) == is_satisfiable
    assert verdicts == {False, True}


def test_focused_kicks_satisfy_a_formula_and_keep_their_counts():
    network, _ = formula(150, 580, 1)
    graph = as_conflicts(network, np.ones(len(network), np.int64))
    sets = ComponentSets(graph, greedy_set(*graph), None)
    job = Job(graph.as_problem(False), Limits(), 1)
    take_steps(relaxation := ListRelaxation(sets, job, None), 15)
    focusing = FocusedKicks(sets, job, 2, relaxation)
    while sets.is_open.any() and focusing.steps < 10**7:
        focusing.advance(Round(effort=10**6))
    assert (weight_of_set(graph, sets.best.members), sets.best.strategy) == (580, "focused kick")
    focus = focusing._walkers.arguments[1]
    for index, is_member in enumerate(focusing._walkers.current_sets()):
        held = np.add.reduceat(is_member[focus.vertices].astype(int), focus.starts[:-1])
        limits = focus.lacks[index] + held
        assert ((limits == 1) | (limits == np.diff(focus.starts) // 2)).all()
        listed = focus.listed[index, 1 : 1 + focus.listed[index, 0]]
        assert set(np.flatnonzero(focus.lacks[index] > 0)) <= set(listed)


@pytest.mark.parametrize("heaviest", [1, 200])
def test_the_bound_comes_close_to_that_of_all_maximal_cliques(heaviest):
    network = nx.random_geometric_graph(600, 0.09, seed=1)
    weights = np.random.default_rng(1).integers(1, heaviest + 1, 600)
    sets, relaxation = relaxation_of(as_conflicts(network, weights))
    take_steps(relaxation, 30)
    assert sets.bounds.sum() <= 1.005 * by_highs(weights, [*nx.find_cliques(network)], False)


def test_odd_cycles_bound_what_cliques_cannot():
    network = nx.disjoint_union_all([nx.cycle_graph(length) for length in (5, 9, 31)])
    network.add_edges_from([(0, 5), (6, 14)])
    sets, relaxation = relaxation_of(as_conflicts(network, np.ones(45, np.int64)))
    sets.merge = lambda *_: None
    take_steps(relaxation, 12)
    assert sets.bounds.sum() == 2 + 4 + 15


def test_threads_never_change_the_prices_under_a_step_limit(monkeypatch):
    monkeypatch.setattr(first_order, "_ENTRIES_FOR_A_THREAD", 10)
    monkeypatch.setattr(list_relaxation, "_VERTICES_FOR_A_THREAD", 10)
    graph, prices = (
        as_conflicts(nx.random_geometric_graph(300, 0.12, seed=1), np.arange(1, 301)),
        [],
    )
    for threads in (1, 3):
        with closing(relaxation_of(graph, threads, steps=10**9)[1]) as relaxation:
            take_steps(relaxation, 6)
            prices.append(relaxation.snapshot()["prices"].tolist())
    assert prices[0] == prices[1]


def test_rows_and_prices_go_on_from_a_snapshot():
    graph = as_conflicts(nx.random_geometric_graph(900, 0.08, seed=2), np.arange(1, 901))
    sets, relaxation = relaxation_of(graph)
    take_steps(relaxation, 20)
    bounds = []
    for saved in (relaxation.snapshot(), None):
        later, resumed = relaxation_of(graph, saved=saved)
        take_steps(resumed, 1)
        bounds.append(later.bounds.sum() / sets.bounds.sum())
    assert bounds[0] < 1.002 < 1.05 < bounds[1]


def lattice(side, seed):
    random, points = np.random.default_rng(seed), [*itertools.product(range(side), repeat=2)]
    places = {at: one + 0.4 * random.random(2) for at, one in enumerate(points)}
    return nx.random_geometric_graph(len(points), 1.55, pos=places)


@pytest.mark.parametrize("is_eager", [False, True])
@pytest.mark.parametrize("weighting", ["equal", "whole", "real", "tiny"])
def test_every_interim_bound_of_a_run_brackets_the_optimum_of_highs(
    weighting, is_eager, monkeypatch
):
    """Without tables, so that prices have a part in the proof."""
    monkeypatch.setattr("cliquegpu.presolve.stages.FOR_A_PROOF", Budget((0,), 16))
    monkeypatch.setattr("cliquegpu.routes.classify.TIGHT_COVER", 0)
    if is_eager:
        monkeypatch.setattr("cliquegpu.routes.lists.PRICES_FROM", 0)
        monkeypatch.setattr("cliquegpu.routes.techniques.WIDEST_GAP_TO_FOCUS", 1)
    network, random, seen = lattice(19, 1), np.random.default_rng(1), []
    units = WEIGHTS.get(weighting, lambda *_: random.integers(100, 1000, 361))(random, 361)
    unit = {"real": 0.01, "tiny": 1e-200}.get(weighting, 1)
    optimum = round(by_highs(units, [*nx.find_cliques(network)], True))
    graph = as_lists(
        Graph.from_edges(
            network.edges,
            vertices=range(361),
            weights=[float(f"{one * unit:.3g}") if unit != 1 else one for one in units],
        )
    )
    result = solve(graph, complement=True, time_limit=2, progress=seen.append, seed=1)
    assert result.route[:2] == ["presolve", "lists"]
    for one in [*seen, result]:
        assert one.weight / unit - 1e-6 <= optimum <= one.upper_bound / unit + 1e-6
    assert result.upper_bound / unit < 1.05 * optimum


def test_a_checkpoint_keeps_the_rows_and_prices(tmp_path):
    graph, file = as_lists(Graph.from_edges(lattice(60, 2).edges)), tmp_path / "run"
    first = solve(graph, complement=True, steps=10**6, checkpoint=file, seed=1)
    before = read_checkpoint(file)["state"]["part"]["parts"]["relaxation"]
    solve(graph, complement=True, steps=2 * first.steps, checkpoint=file, resume=file)
    after = read_checkpoint(file)["state"]["part"]["parts"]["relaxation"]
    assert len(before["limits"]) == len(before["prices"]) > 1000
    assert after["history"][: len(before["history"])] == before["history"]
    assert after["history"][len(before["history"])][1] < 1.02 * before["history"][-1][1]
