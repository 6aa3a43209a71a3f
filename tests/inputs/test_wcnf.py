"""The WCNF encodings, solved by RC2."""

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from cliquegpu import OptionError, to_maxsat
from helpers import (
    benchmark_graph,
    figure_one,
    is_clique,
    needs_shared,
    parse,
    random_matrix,
    to_graph,
)
from oracles.reference import solved


@pytest.mark.parametrize("encoding", ["usual", "min", "max"])
@pytest.mark.parametrize("weighted", [False, True])
def test_optimal_models_are_maximum_cliques(encoding, weighted):
    for seed in range(40):
        random = np.random.default_rng(seed)
        matrix, complement = random_matrix(16, random.random(), seed), seed % 3 == 0
        weights = random.integers(0, 9, 16) if weighted else None
        case = solved(~matrix & ~np.eye(16, dtype=bool) if complement else matrix, weights)
        text = to_maxsat(
            to_graph(matrix, weights), encoding, complement=complement, header=seed % 2
        )
        formula = WCNF(from_string=text)
        with RC2(formula) as solver:
            clique = [literal for literal in solver.compute() if literal > 0]
            assert sum(formula.wght) - solver.cost == case.optimum
        assert is_clique(case.matrix, clique)
        assert sum(weights[v - 1] if weighted else 1 for v in clique) == case.optimum


def test_figure_one_has_the_clauses_that_the_paper_lists():
    text = to_maxsat(figure_one(), "usual")
    formula = WCNF(from_string=text)
    assert "p wcnf 6 15 7\n" in text
    assert formula.soft == [[1], [2], [3], [4], [5], [6]]
    pairs = {"".join(str(-literal) for literal in reversed(clause)) for clause in formula.hard}
    assert pairs == {"14", "15", "23", "25", "34", "16", "26", "46", "56"}
    assert len(WCNF(from_string=to_maxsat(figure_one())).soft) == 3


@needs_shared
@pytest.mark.parametrize(
    ("name", "counts"), [("brock200_1", (200, 60, 56)), ("p_hat300-3", (300, 95, 72))]
)
def test_soft_clauses_number_as_in_table_one(name, counts):
    graph = benchmark_graph(name)
    found = [len(WCNF(from_string=to_maxsat(graph, one)).soft) for one in ("usual", "Min", "Max")]
    assert found == pytest.approx(counts, abs=3)  # the paper does not say how it breaks ties


def test_real_weights_become_whole_with_their_unit_stated():
    text = to_maxsat(parse("p edge 2 1\nn 1 0.5\nn 2 0.25\ne 1 2\n"), "usual")
    assert "is 75 less the optimal cost, times 0.01\n" in text
    assert WCNF(from_string=text).wght == [50, 25]


def test_an_unknown_encoding_is_refused():
    with pytest.raises(OptionError, match="unknown encoding 'best'; choose from usual, min, max"):
        to_maxsat(figure_one(), "best")
