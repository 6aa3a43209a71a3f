"""Data frames, nested lists and dictionaries."""

import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from cliquegpu import Graph, InputError, read, solve, to_maxsat, write
from helpers import edges_of

ROWS = [[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]
FRAME = pd.DataFrame(ROWS, index=[*"abcd"], columns=[*"abcd"])


@pytest.mark.parametrize(
    ("graph", "clique"),
    [
        (FRAME, [*"abc"]),
        (FRAME[[*"dbac"]], [*"abc"]),
        (FRAME.astype("boolean"), [*"abc"]),
        (FRAME.astype({"a": bool, "b": float}), [*"abc"]),
        (pd.read_csv(io.StringIO(pd.DataFrame(ROWS).to_csv()), index_col=0), [0, 1, 2]),
        (pd.DataFrame(), []),
        (ROWS, [0, 1, 2]),
        ([[0, 1], [1, 0]], [0, 1]),
        ([], []),
        ({"a": ["b", "c"], "b": {"c"}, "c": {"d": {}}, "e": []}, [*"abc"]),
        ({}, []),
    ],
)
def test_each_is_solved_in_its_labels(graph, clique):
    assert solve(graph).clique == clique


def test_a_series_weighs_by_label():
    assert solve(FRAME, weights=pd.Series([9, 1, 1, 1], index=[*"dcba"])).clique == ["c", "d"]


def test_an_empty_network_has_any_attribute():
    assert solve(nx.Graph(), weights="weight").clique == []


@pytest.mark.parametrize(
    ("graph", "error", "message"),
    [
        (pd.DataFrame({"source": [1, 2], "target": [2, 3]}), InputError, "use Graph.from_edges"),
        (FRAME.rename(index={"b": "a"}), InputError, "two rows named 'a'"),
        (FRAME.replace(1, "yes"), InputError, "row 1: in column 1 .*expected a number"),
        ([(1, 2), (2, 3)], TypeError, "use Graph.from_edges"),
        ([[1], [0, 2], [1]], InputError, "row 0 of 3 has 1 entries; give lists of neighbours as a"),
        ([[[1], [1, 2], 0]] * 3, InputError, "must be numbers"),
        ({"a": "bc"}, InputError, "vertex 'a' needs a list of neighbours"),
        ({"a": [["b"]]}, InputError, "cannot be a vertex"),
    ],
)
def test_what_could_be_misread_is_refused(graph, error, message):
    with pytest.raises(error, match=message):
        solve(graph)


def test_edges_come_from_a_frame():
    table = pd.DataFrame({"cost": [0.5, 2], "Target": [2, 3], "Source": [1, 2]})
    assert edges_of(Graph.from_edges(table)) == {frozenset((1, 2)), frozenset((2, 3))}
    assert Graph.from_edges(table[["cost", "Source"]]).labels == (0.5, 1, 2)
    with pytest.raises(InputError, match="looks like an adjacency matrix"):
        Graph.from_edges(FRAME)


def test_write_and_to_maxsat_take_what_solve_takes(tmp_path):
    write(FRAME, tmp_path / "g.gml", format="gml")
    assert edges_of(read(tmp_path / "g.gml")) == {
        frozenset(one) for one in ("ab", "ac", "bc", "cd")
    }
    assert to_maxsat(tmp_path / "g.gml") == to_maxsat(ROWS) == to_maxsat(nx.Graph(np.array(ROWS)))


def test_none_of_it_imports_a_library():
    code = (
        "import sys, cliquegpu; cliquegpu.solve({1: [2]}); cliquegpu.solve([[0]]);"
        "cliquegpu.Graph.from_edges([(1, 2)]);"
        "sys.exit(bool({'pandas', 'networkx', 'scipy'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
