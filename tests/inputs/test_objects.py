"""`solve` on Python's own graphs, and the cases that trouble the users of other solvers."""

import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
import scipy.sparse

from cliquegpu import Graph, InputError, OptionError, solve, to_maxsat
from cliquegpu.inputs.reading import load_graph
from helpers import edges_of, heaviest_clique_weight, parse, random_matrix

EDGES = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")]
SCORES = {"a": 1, "b": 1, "c": 1, "d": 5.5}


def networks():
    by_networkx = nx.Graph(EDGES)
    nx.set_node_attributes(by_networkx, SCORES, "score")
    by_igraph = igraph.Graph.TupleList(EDGES)
    by_igraph.vs["score"] = list(SCORES.values())
    by_rustworkx = rustworkx.PyGraph()
    by_rustworkx.add_nodes_from([None, *({"score": score} for score in SCORES.values())])
    by_rustworkx.add_edges_from_no_data([(1, 2), (2, 3), (1, 3), (3, 4)])
    by_rustworkx.remove_node(0)
    return [(by_networkx, "abcd"), (by_igraph, "abcd"), (by_rustworkx, [1, 2, 3, 4])]


@pytest.mark.parametrize(("graph", "labels"), networks(), ids=["networkx", "igraph", "rustworkx"])
def test_networks_keep_their_labels_and_take_weights_in_three_ways(graph, labels):
    assert solve(graph).clique == list(labels[:3])
    values = list(SCORES.values())
    for weights in ("score", dict(zip(labels, values, strict=True)), values, np.array(values)):
        result = solve(graph, weights=weights)
        assert (result.clique, result.weight) == (list(labels[2:]), 6.5)


def test_the_attribute_weight_counts_by_default():
    graph = nx.grid_2d_graph(2, 2)
    graph.add_node("lone", weight=9)
    with pytest.raises(InputError, match=r"vertex \(0, 0\) has no weight"):
        solve(graph)
    nx.set_node_attributes(graph, dict.fromkeys(nx.grid_2d_graph(2, 2), 1), "weight")
    assert solve(graph).clique == ["lone"]
    graph.nodes["lone"]["weight"] = "heavy"
    assert set(solve(graph, weights="none").clique) < set(itertools.product((0, 1), repeat=2))


class OnTheCard:
    """As far as `solve` looks, an array of CuPy."""

    __module__ = "cupy"

    def __init__(self, array):
        self._array, self.get, self.shape, self.dtype = array, array.copy, array.shape, array.dtype

    def __getitem__(self, rows):
        return OnTheCard(self._array[rows])


@pytest.mark.parametrize(
    "kind",
    [
        np.array,
        np.asfortranarray,
        np.ma.array,
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        OnTheCard,
    ],
)
@pytest.mark.parametrize("dtype", [bool, np.int8, np.float32])
def test_matrices_count_from_0_and_stay_unchanged(kind, dtype, capsys):
    matrix = random_matrix(20, 0.6, seed=1)
    half = (np.triu(matrix) | np.eye(20, dtype=bool)).astype(dtype)
    given = kind(half.copy())
    result = solve(given)
    assert result.size == heaviest_clique_weight(matrix)
    assert all(matrix[pair] for pair in itertools.combinations(result.clique, 2))
    assert result.edges == matrix.sum() // 2
    assert kind is OnTheCard or (scipy.sparse.csr_array(given).toarray() == half).all()
    assert capsys.readouterr() == ("", "")


def test_a_stored_zero_is_no_edge():
    assert (
        solve(scipy.sparse.coo_array(([0, 1, -1], ([0, 1, 1], [1, 2, 2])), shape=(3, 3))).size == 1
    )


def test_from_edges():
    assert Graph.from_edges(iter([(9, 2), (2, 9), (4, 4)])).labels == (2, 4, 9)
    assert list(Graph.from_edges(np.array([[9, 2], [2, 3]], np.uint8)).labels) == [2, 3, 9]
    assert Graph.from_edges(EDGES, vertices="zdcba").labels == tuple("zdcba")
    assert solve(Graph.from_edges(EDGES, weights=SCORES)).weight == 6.5
    assert solve(Graph.from_edges([])).clique == []


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: solve([(1, 2)]), TypeError, "use Graph.from_edges"),
        (lambda: solve(np.zeros((5, 2))), InputError, "must be square"),
        (lambda: solve(np.full((2, 2), np.nan)), InputError, "NaN or infinity"),
        (lambda: solve(np.full((2, 2), "x")), InputError, "real numbers"),
        (lambda: solve(np.eye(2), weights=[1, np.nan]), InputError, "vertex 1 must weigh a finite"),
        (lambda: solve(np.eye(2), weights=[np.inf, 1]), InputError, "must weigh a finite"),
        (lambda: solve(np.eye(2), weights=[2**62] * 2), InputError, "add up to more"),
        (lambda: solve(np.eye(2), weights=[1]), InputError, "1 weights for 2 vertices"),
        (lambda: solve(np.eye(2), weights={0: 1}), InputError, "none for vertex 1"),
        (lambda: solve(np.eye(2), weights=3), OptionError, "a mapping or a flat array"),
        (lambda: solve(nx.Graph(EDGES), weights="sise"), InputError, "no such file or vertex attr"),
        (lambda: Graph.from_edges([(1,)]), InputError, "edge 0 must be a pair"),
        (lambda: Graph.from_edges(EDGES, vertices="abc"), InputError, "names 'd'"),
        (lambda: Graph.from_edges([], vertices="aa"), InputError, "twice"),
    ],
)
def test_bad_input_names_its_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("algorithm", ["auto", "exact", "tabu", "dls"])
def test_a_vertex_of_weight_0_or_less_is_never_chosen(algorithm):
    def best(weights):
        result = solve(np.ones((4, 4)), weights=weights, algorithm=algorithm, steps=1000)
        return result.clique, result.weight

    assert best([2, 0, -3, 0.5]) == ([0, 3], 2.5)
    assert best([-1, -1, 0, -1]) == ([], 0)


def test_maxsat_forbids_a_vertex_of_negative_weight():
    assert "h -2 0" in to_maxsat(parse("p edge 2 1\ne 1 2\n"), weights=[1, -1], header=False)


def test_a_path_and_other_processes(tmp_path):
    (tmp_path / "graph").write_text("a b\nb c\na c\n")
    jobs = [tmp_path / "graph", Graph.from_edges(EDGES)]
    assert solve(jobs[0]).size == 3
    for method in {"spawn", "fork"} & set(multiprocessing.get_all_start_methods()):
        with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
            assert [result.clique for result in pool.map(solve, jobs)] == [list("abc")] * 2


def test_a_triangle_with_a_self_loop(caplog):
    assert solve(nx.Graph([(1, 2), (2, 3), (1, 3), (1, 1)])).size == 3
    assert "has 1 self-loop" in caplog.text


def test_a_directed_cycle(caplog):
    assert solve(nx.DiGraph([(1, 2), (2, 3), (3, 1)])).size == 3
    assert "merged directions" in caplog.text


@pytest.mark.parametrize(("weights", "total"), [((7, 7), 14), ((0.5, 0.25), 0.75)])
def test_one_weighted_edge(weights, total):
    assert solve(Graph.from_edges([(1, 2)], weights=weights)).weight == total


def test_a_complete_graph_less_a_matching_needs_no_search():
    matrix, ends = ~np.eye(2000, dtype=bool), np.arange(200)
    matrix[ends, ends ^ 1] = False
    result = solve(matrix)
    assert (result.size, result.optimal, result.strategy) == (1900, True, "reduction")


def test_a_long_path_with_one_chord():
    path = np.column_stack([np.arange(1, 200_000), np.arange(2, 200_001)])
    result = solve(Graph.from_edges(np.vstack([path, [1, 3]])))
    assert (result.clique, result.optimal) == ([1, 2, 3], True)


def test_independent_sets_of_disjoint_triangles():
    result = solve(nx.disjoint_union_all([nx.complete_graph(3)] * 30), complement=True)
    assert (result.size, result.optimal) == (30, True)


def test_two_triangles_that_share_a_vertex():
    bowtie = Graph.from_edges(map(tuple, ["ab", "bc", "ac", "cd", "de", "ce"]))
    assert solve(bowtie, all_cliques=True).cliques == [list("abc"), list("cde")]


@pytest.mark.parametrize("change", [None, (5, 2999, 1), (7, 7, 1), "cycle", "zero"])
def test_a_large_sparse_matrix_is_taken_as_it_is_only_if_nothing_needs_settling(change, caplog):
    network = nx.gnm_random_graph(3000, 40_000, seed=1)
    matrix = nx.to_scipy_sparse_array(network, nodelist=range(3000), format="lil")
    added = [(1, 2000, 1), (2000, 2500, 1), (2500, 1, 1)] if change == "cycle" else []
    for one, other, value in added + [change] * isinstance(change, tuple):
        assert not network.has_edge(one, other)
        matrix[one, other] = value
        network.add_edges_from([(one, other)] * (one != other))
    matrix = matrix.tocsr()
    if change == "zero":
        network.remove_edge(0, other := int(matrix.indices[0]))
        matrix[0, other] = matrix[other, 0] = 0
    assert edges_of(load_graph(matrix, None)) == {frozenset(edge) for edge in network.edges}
    assert bool(caplog.text) == (change not in (None, "zero"))
