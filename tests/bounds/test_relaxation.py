"""Branch and cut against brute force, whatever the floating-point solver returns."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.bounds import relaxation
from cliquegpu.bounds.linear_program import LinearProgram
from cliquegpu.bounds.relaxation import AT_THE_ROOT, BRANCHING, GIVEN_UP, Relaxation
from cliquegpu.exact.branch_and_cut import BranchAndCut
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from helpers import heaviest_clique_weight, packed_graph, random_matrix, to_graph
from oracles.independent_sets import weights_for


def packing(sets, items, seed):
    """Sets of three items, adjacent if they are disjoint."""
    random = np.random.default_rng(seed)
    holds = np.array([random.permutation(items) < 3 for _ in range(sets)])
    return ~(holds @ holds.T)


@pytest.fixture
def _always_branches(monkeypatch):
    monkeypatch.setattr("cliquegpu.bounds.relaxation.FAR_TIGHTER", 10**6)
    monkeypatch.setattr("cliquegpu.bounds.relaxation.LEAST_GAP", -(10**6))
    monkeypatch.setattr(relaxation.Constraints, "has_large_sets", lambda _: True)


def with_noisy_duals(monkeypatch):
    random, solution = np.random.default_rng(0), LinearProgram.solution

    def noisy(program):
        highs, exact = program._highs, program._highs.getSolution()
        duals = exact.row_dual * random.choice([1, 1, 0.9, 1.1, -1], len(exact.row_dual))
        duals[: int(random.integers(9) == 0)] = random.choice([np.nan, -np.inf, -1e300])
        answer = SimpleNamespace(col_value=exact.col_value, row_dual=duals)
        program._highs = SimpleNamespace(getSolution=lambda: answer)
        try:
            return solution(program)
        finally:
            program._highs = highs

    monkeypatch.setattr(LinearProgram, "solution", noisy)


@pytest.mark.usefixtures("_always_branches")
@pytest.mark.parametrize("is_noisy", [False, True])
def test_it_proves_the_optimum_and_never_bounds_below_it(is_noisy, monkeypatch):
    if is_noisy:
        with_noisy_duals(monkeypatch)
    stages = set()
    for seed in range(50):
        matrix = packing(22, 13, seed) if seed % 2 else random_matrix(19, 0.6, seed)
        weights = weights_for(len(matrix), seed)
        optimum, graph = (
            heaviest_clique_weight(matrix, weights),
            packed_graph(to_graph(matrix), weights),
        )

        def largest(vertices, matrix=matrix):
            return heaviest_clique_weight(matrix[np.ix_(vertices, vertices)])

        search = Relaxation(graph, int(weights.sum()), largest, None)
        while search.incumbent < search.upper_bound:
            search.advance(Round(effort=1))
            assert search.best.weight <= optimum <= search.upper_bound
            stages.add(search.stage)
            if search.steps > 3 and search.stage == BRANCHING:
                best, search = (
                    search.best,
                    Relaxation(graph, search.upper_bound, largest, search.snapshot()),
                )
                search.offer(best)
        members = search.best.members
        assert matrix[np.ix_(members, members)].sum() == len(members) * (len(members) - 1)
        assert sum(weights[members].tolist()) == optimum
    assert stages == {AT_THE_ROOT, BRANCHING}


@pytest.mark.usefixtures("_always_branches")
def test_as_a_technique_it_takes_weights_with_a_common_factor():
    for seed in range(10):
        matrix, weights = packing(22, 13, seed), 30 * np.random.default_rng(seed).integers(1, 9, 22)
        problem = Problem(packed_graph(to_graph(matrix), weights), weights)
        search = BranchAndCut(Job(problem, Limits(), seed), int(weights.sum()))
        optimum = heaviest_clique_weight(matrix, weights)
        while not search.is_finished:
            search.advance(Round(effort=1))
            assert search.best.weight <= optimum <= search.upper_bound
        assert search.best.weight == search.upper_bound


def test_it_leaves_a_random_graph_alone():
    search = Relaxation(packed_graph(to_graph(random_matrix(300, 0.9, 1))), 300, len, None)
    search.advance(Round(effort=50 * 10**9))
    assert (search.stage, search.steps) == (GIVEN_UP, 0)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_packing_with_huge_weights_is_proved_across_a_resume(algorithm, tmp_path):
    random = np.random.default_rng(1)
    holds = np.zeros((600, 60), bool)
    holds[np.arange(600), random.integers(30, size=600)] = True
    holds[np.arange(600), random.integers(30, 60, size=600)] = True
    weights = 10**12 + random.integers(0, 9, 600)
    pairs = nx.Graph()
    for row in weights.argsort():
        pairs.add_edge(*np.flatnonzero(holds[row]).tolist(), weight=int(weights[row]))
    optimum = sum(pairs.edges[one]["weight"] for one in nx.max_weight_matching(pairs))
    graph, file = to_graph(~(holds @ holds.T), weights), tmp_path / "run"
    solve(graph, algorithm=algorithm, steps=100, seed=1, checkpoint=file)
    result = solve(graph, resume=file, steps=10**8, checkpoint=file)
    assert (result.weight, result.optimal) == (optimum, True)
    assert read_checkpoint(file)["state"]["parts"]["branch and cut"]["rows"]


def test_blocks_with_a_few_non_edges_between_them_bound_the_whole():
    blocks = nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * 14)
    others = nx.to_numpy_array(blocks, dtype=bool) | random_matrix(154, 0.02, 1)
    graph = packed_graph(to_graph(others), complement=True)
    search = Relaxation(
        graph,
        154,
        lambda block: heaviest_clique_weight(np.tril(~others, -1).T[np.ix_(block, block)]),
        None,
    )
    search.advance(Round(effort=50 * 10**7))
    assert search.upper_bound == 28
