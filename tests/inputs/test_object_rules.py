"""Each object is read by a rule for its type or protocol, or else refused."""

import collections

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

from cliquegpu import Graph, InputError, solve, solve_many
from helpers import edges_of

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
NETWORK = nx.Graph(PAIRS)
MATRIX = nx.to_numpy_array(NETWORK)
FRAME = pd.DataFrame(MATRIX, [*"abcde"], [*"abcde"])
TRIPLES = [(u, v, 0.5) for u, v in PAIRS]
TABLE = pd.DataFrame(TRIPLES, columns=["from", "to", "weight"])
Edge = collections.namedtuple("Edge", "weight source target")


class Tensor:
    def __init__(self, values):
        self._values = np.array(values)

    def __array__(self, dtype=None, copy=None):
        return self._values


def short(value):
    return f"{type(value).__name__} {value!r:.20}"


@pytest.mark.parametrize(
    "graph",
    [
        NETWORK.edges,
        NETWORK.edges(data=True),
        nx.MultiDiGraph(PAIRS).edges,
        nx.MultiGraph(PAIRS).edges(keys=True, data=True),
        NETWORK.adj,
        nx.to_dict_of_dicts(NETWORK, edge_data=1),
        {vertex: dict.fromkeys(NETWORK[vertex]) for vertex in NETWORK},
        FRAME.to_dict(),
        FRAME.to_dict("index"),
        FRAME.to_dict("series"),
        FRAME.astype(bool).to_dict(),
        FRAME.mask(FRAME == 0),
        FRAME.mask(FRAME == 0).to_dict(),
        FRAME.astype("Int64").mask(FRAME == 0),
        FRAME.where(np.tri(5, dtype=bool)),
        FRAME.reset_index(drop=True),
        FRAME.reset_index(),
        FRAME.set_axis(range(5), axis=1),
        pl.from_pandas(FRAME),
        pa.table(FRAME),
        Tensor(MATRIX),
    ],
    ids=short,
)
def test_solve_reads(graph):
    result = solve(graph)
    assert (result.vertices, result.edges) == (5, 5)
    assert result.clique in ([0, 1, 2], [*"abc"])


@pytest.mark.parametrize(
    ("graph", "error", "advice"),
    [
        ([(0, 1, 0.5), (1, 2, 0.5), (2, 3, 0.5)], InputError, "matrix or a list of edges"),
        ([(-1, 0, 0.5), (1, 0, 0.5), (1, 2, 0)], InputError, "matrix or a list of edges"),
        ([[0, 1, 2], [1, 2, 3], [2, 3, 4]], InputError, "matrix or a list of edges"),
        ([(u, v, 1, 2020) for u, v in PAIRS[:4]], InputError, "matrix or a list of edges"),
        (np.array(TRIPLES[:3]), InputError, "matrix or a list of edges"),
        (np.array([[0, 1], [1, 2]]), InputError, "matrix or a list of edges"),
        (pd.DataFrame(TRIPLES[:3]), InputError, "use Graph.from_edges"),
        (TABLE[:3], InputError, "use Graph.from_edges"),
        (TRIPLES, TypeError, "use Graph.from_edges"),
        (FRAME.to_dict("list"), InputError, "columns of a matrix"),
        (pd.DataFrame(MATRIX.astype(int)).to_dict("list"), InputError, "columns of a matrix"),
        (TABLE.to_dict("list"), InputError, "columns of a table"),
        (TABLE.to_dict(), InputError, "use Graph.from_edges"),
        (TABLE.to_dict("records"), TypeError, "use Graph.from_edges"),
        ({"a": {"b": 1, "c": 0}, "b": {}}, InputError, "could mean no edge"),
        ({"a": [("b", 2)], "b": [("a", 2)]}, InputError, "come with values"),
        (dict(NETWORK.edges), InputError, "keys seem to be edges"),
        (NETWORK.nodes, TypeError, "expected a Graph"),
        (pd.Series([[1], [0]]), TypeError, "expected a Graph"),
        (set(PAIRS), TypeError, "use Graph.from_edges"),
        (object(), TypeError, "expected a Graph"),
    ],
    ids=short,
)
def test_solve_refuses(graph, error, advice):
    with pytest.raises(error, match=advice):
        solve(graph)


@pytest.mark.parametrize(
    "edges",
    [
        np.array(PAIRS).T,
        Tensor(np.array(PAIRS).T),
        Tensor(PAIRS),
        [*zip(*PAIRS, strict=True)],
        TRIPLES,
        np.array(TRIPLES),
        [(u, v, 7) for u, v in PAIRS],
        nx.MultiGraph(PAIRS).edges,
        [*NETWORK.edges(data=True)],
        collections.Counter(PAIRS).items(),
        [Edge(9, u, v) for u, v in PAIRS],
        TABLE,
        TABLE[["weight", "to", "from"]],
        TABLE.set_axis(["author_a", "author_b", "papers"], axis=1),
        TABLE.to_dict("records"),
        TABLE[["from", "to"]].to_dict("records"),
        TABLE.to_dict("list"),
        TABLE.to_dict(),
        pl.from_pandas(TABLE),
        pa.table(TABLE),
    ],
    ids=short,
)
def test_from_edges_reads(edges):
    graph = Graph.from_edges(edges)
    assert [(type(label), label) for label in graph.labels] == [(int, at) for at in range(5)]
    assert edges_of(graph) == set(map(frozenset, PAIRS))


@pytest.mark.parametrize(
    "make",
    [
        list,
        pd.DataFrame,
        lambda rows: pd.DataFrame(rows, dtype="Int64"),
        lambda rows: np.array(rows, float),
        lambda rows: pl.DataFrame(rows, ["u", "v"], orient="row"),
    ],
)
def test_a_missing_end_leaves_a_vertex_alone(make):
    graph = Graph.from_edges(make([(5, 1), (7, None), (None, 9), (None, None)]))
    assert ([*map(repr, graph.labels)], graph.edge_count) == (["1", "5", "7", "9"], 1)


@pytest.mark.parametrize(
    ("edges", "error", "advice"),
    [
        (np.array([[0, 1, 2], [1, 2, 0]]), InputError, "two edges with values, or three sources"),
        ([(0, 1, 2), (1, 2, 0)], InputError, "two edges with values, or three sources"),
        (MATRIX, InputError, "adjacency matrix"),
        ([[1, 2], [0, 2, 3, 4], [0, 1]], InputError, "differ in length"),
        (pd.DataFrame({"from": ["a"], "to": [["b", "c"]]}), InputError, "not one name"),
        (pd.DataFrame({"from": [1, 2], "to": ["2", "3"]}), InputError, "may be one vertex"),
        (pd.DataFrame({"from": [1, 2], "to": [2.0**60, None]}), InputError, "lost digits"),
        (nx.grid_2d_graph(2, 2), TypeError, "pass that to solve"),
        (scipy.sparse.csr_array(MATRIX), TypeError, "pass that to solve"),
        ({"a": ["b"], "b": ["a"]}, TypeError, "pass that to solve"),
        (7, TypeError, "expected pairs"),
    ],
    ids=short,
)
def test_from_edges_refuses(edges, error, advice):
    with pytest.raises(error, match=advice):
        Graph.from_edges(edges)


def test_weights_come_from_views_items_and_arrays():
    network, weights = nx.Graph(PAIRS[::-1]), {0: 1, 1: 1, 2: 1, 3: 2, 4: 5}
    nx.set_node_attributes(network, weights, "size")
    in_order = [weights[vertex] for vertex in network]
    for given in (network.nodes("size"), weights.items(), [*weights.items()], Tensor(in_order)):
        assert solve(network, weights=given).weight == 7
    assert Graph.from_edges(PAIRS, weights=network.nodes("size")).weights.tolist()[3:] == [2, 5]
    assert solve(network, weights=network.degree).weight == 7


@pytest.mark.parametrize(
    "graph",
    [np.ones((3, 3)), scipy.sparse.csr_array(np.ones((3, 3))), np.pad(np.ones((3, 3)), 1)],
    ids=short,
)
def test_self_similarity_forces_no_vertex_into_a_cover(graph):
    assert len(solve(graph, vertex_cover=True).cover) == 2


@pytest.mark.parametrize("options", [{}, {"algorithm": "maxclq"}])
@pytest.mark.parametrize("kind", ["network", "array", "stack", "dict", "lists", "file"])
def test_many_graphs_are_solved_as_they_were_when_yielded(kind, options, tmp_path):
    def growing():
        network, stack, file = nx.empty_graph(5), np.zeros((1, 5, 5), bool), tmp_path / "graph"
        neighbours, rows = {vertex: [] for vertex in network}, stack[0].tolist()
        forms = {"network": network, "array": stack[0], "stack": stack, "dict": neighbours}
        for vertex in range(5):
            for other in range(vertex):
                network.add_edge(vertex, other)
                neighbours[vertex].append(other)
                stack[0, vertex, other] = rows[vertex][other] = True
            nx.write_gml(network, file)
            yield (forms | {"lists": rows, "file": file})[kind]

    assert [result.size for result in solve_many(growing(), **options)] == [1, 2, 3, 4, 5]


def test_so_are_their_weights():
    weights = np.ones(2)

    def graphs():
        for weights[0] in (1, 2, 3):
            yield np.ones((2, 2), bool)

    assert [result.weight for result in solve_many(graphs(), weights=weights)] == [2, 3, 4]
