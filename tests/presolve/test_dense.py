import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import storage_of
from cliquegpu.presolve.dense import reduce_dense
from cliquegpu.run.problem import Problem
from helpers import heaviest_clique_weight, is_clique, random_matrix, to_graph


def reduced(matrix, weights=None, complement=False):
    problem = Problem(storage_of(to_graph(matrix)), weights, complement)
    reduction, greedy, _ = reduce_dense(problem, saved=None)
    return greedy.members, reduction.taken.members, reduction.problem.pack(), reduction.kept


def test_the_optimum_survives():
    shrunk = took = 0
    for seed in range(600):
        random = np.random.default_rng(seed)
        size = random.integers(0, 16)
        matrix = random_matrix(size, random.random(), seed)
        weights = [np.ones(size, np.int64), *random.integers(0, [[3], [99]], (2, size))][seed % 3]
        greedy, taken, graph, kept = reduced(matrix, weights)
        rest = matrix[np.ix_(kept, kept)]
        non_neighbours = bitmatrix.unpack(graph.non_neighbours[:-2], len(kept))
        assert (non_neighbours == ~(rest | np.eye(len(kept), dtype=bool))).all()
        assert (graph.vertex_weights == weights[kept]).all()
        assert matrix[np.ix_(taken, kept)].all()
        assert is_clique(matrix, np.add(greedy, 1))
        assert is_clique(matrix, np.add(taken, 1))
        with_taken = weights[taken].sum() + heaviest_clique_weight(rest, weights[kept])
        assert max(weights[greedy].sum(), with_taken) == heaviest_clique_weight(matrix, weights)
        shrunk += 0 < len(kept) < size
        took += with_taken > weights[greedy].sum() and bool(taken)
    assert shrunk > 30
    assert took > 3


def test_the_independent_sets_of_a_long_path_need_no_search():
    matrix = np.eye(701, k=1, dtype=bool)
    order = np.random.default_rng(1).permutation(701)
    greedy, taken, graph, _ = reduced((matrix | matrix.T)[np.ix_(order, order)], complement=True)
    assert graph.vertex_count == 0
    assert max(len(greedy), len(taken)) == 351


def test_of_two_twins_one_is_dropped():
    matrix = random_matrix(80, 0.8, seed=1)
    assert reduced(np.tile(matrix, (2, 2)))[2].vertex_count == 80
