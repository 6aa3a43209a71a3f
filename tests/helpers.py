"""Graphs for tests, as plain boolean matrices, and answers by brute force."""

import io
import math
import signal
from pathlib import Path

import numpy as np
import pytest

import cliquegpu
from benchmarks import graphs
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import adjacency_of, edge_blocks, storage_of
from cliquegpu.run.problem import Problem
from cliquegpu.system import interrupt

FIXTURES = Path(__file__).parent / "fixtures"
SHARED_GRAPHS = Path(__file__).parents[2] / "shared" / "graphs"
needs_shared = pytest.mark.skipif(
    not SHARED_GRAPHS.is_dir(), reason="the reference graphs in ../shared are absent"
)


def expected_rows(folder):
    return graphs.expected_rows(SHARED_GRAPHS / folder)


def benchmark_graph(name):
    return cliquegpu.read(SHARED_GRAPHS / "benchmark" / f"{name}.clq.b")


def graph_of_fixture(checkpoint):
    """The second word of its name may name a graph."""
    own = FIXTURES / f"{checkpoint.stem.split('-')[1]}.clq.b"
    return cliquegpu.read(own if own.exists() else FIXTURES / "graph.clq.b")


def options_of_fixture(content):
    problem = content["problem"]
    edge_weights = "mod200" if problem["edge_weights"] else None
    return {"complement": problem["complement"], "edge_weights": edge_weights}


def random_matrix(vertices, density, seed):
    lower = np.tril(np.random.default_rng(seed).random((vertices, vertices)) < density, -1)
    return lower | lower.T


def clique_with_outsiders(size, seed):
    """A large clique, and vertices that miss anything from none to nearly all of it."""
    random = np.random.default_rng(seed)
    matrix = random_matrix(size + 30, 0.995, seed)
    for outsider, share in enumerate(np.linspace(0.02, 0.99, 30)):
        matrix[outsider] = matrix[:, outsider] = random.random(len(matrix)) < share
    np.fill_diagonal(matrix, False)
    order = random.permutation(len(matrix))
    return matrix[np.ix_(order, order)]


def to_graph(matrix, weights=None):
    bits = bitmatrix.empty(len(matrix))
    bitmatrix.add_edges(bits, np.array(np.nonzero(matrix)))
    return cliquegpu.Graph(bits, None if weights is None else np.array(weights))


def packed_graph(graph, weights=None, complement=False):
    return Problem(storage_of(graph), weights, complement).pack()


def as_lists(graph):
    lists = Lists.of_edges(graph.vertex_count, list(edge_blocks(graph)))
    return cliquegpu.Graph(lists, graph.weights)


def assert_same_state(one, other, place="state"):
    """Of two checkpoints."""
    if isinstance(one, dict):
        assert one.keys() == other.keys(), place
        for key in one:
            assert_same_state(one[key], other[key], f"{place}.{key}")
    elif isinstance(one, list):
        assert_same_state(dict(enumerate(one)), dict(enumerate(other)), place)
    elif isinstance(one, np.ndarray):
        assert np.array_equal(one, other), place
    else:
        assert one == other, place


def strategies_in(state):
    """The saved states of a portfolio's walkers, by name."""
    parts = state["parts"] if state else {}
    return {name: part for name, part in parts.items() if "schedule" in part}


def ctrl_c():
    """As if long after any other, since a second one soon after raises KeyboardInterrupt."""
    interrupt._latest_times.extend([-math.inf] * 2)
    signal.raise_signal(signal.SIGINT)


def to_matrix(graph):
    return bitmatrix.unpack(adjacency_of(graph), graph.vertex_count)


def parse(content, name=None, **options):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    if name:
        stream.name = name
    return cliquegpu.read(stream, **options)


def edges_of(graph):
    labels = graph.labels
    return {frozenset((labels[u], labels[v])) for ends in edge_blocks(graph) for u, v in ends.T}


def is_clique(matrix, labels):
    members = np.array(labels, int) - 1
    return matrix[np.ix_(members, members)].sum() == len(members) * (len(members) - 1)


def heaviest_clique_weight(matrix, weights=None):
    """Visit every clique."""
    weights = np.ones(len(matrix), int) if weights is None else weights

    def extend(candidates):
        extended = (
            int(weights[v]) + extend([u for u in candidates[i + 1 :] if matrix[v, u]])
            for i, v in enumerate(candidates)
        )
        return max([0, *extended])

    return extend(list(range(len(matrix))))


def figure_one():
    """The graph in Figure 1 of Li and Quan: a five-cycle with one more vertex attached."""
    return parse("p edge 6 6\ne 1 2\ne 1 3\ne 2 4\ne 3 5\ne 4 5\ne 3 6\n")
