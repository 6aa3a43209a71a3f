import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

OURS = {"backend": "cliquegpu"}
TESTS_OF_NETWORKX = [
    "tests.test_clique",
    "tests.test_max_weight_clique",
    "approximation.tests.test_clique",
    "approximation.tests.test_vertex_cover",
]


def weighted(seed):
    random = np.random.default_rng(seed)
    network = nx.gnp_random_graph(int(random.integers(14)), random.random(), seed)
    for node in network:
        network.nodes[node]["weight"] = int(random.integers(1, 9))
        if seed % 3 == 0 and random.random() < 0.3:
            network.add_edge(node, node)
    return nx.relabel_nodes(network, lambda node: ("node", node))


def weight_of(network, nodes):
    return sum(network.nodes[node]["weight"] for node in nodes)


@pytest.mark.parametrize("seed", range(30))
def test_the_answers_are_those_of_networkx(seed):
    network = weighted(seed)
    clique, weight = nx.max_weight_clique(network, **OURS)
    assert weight == weight_of(network, clique) == nx.max_weight_clique(network)[1]
    assert sorted(map(sorted, nx.find_cliques(network, **OURS))) == sorted(
        map(sorted, nx.find_cliques(network))
    )
    for nodes in (None, list(network)[:3], *list(network)[:1]):
        assert nx.node_clique_number(network, nodes, **OURS) == nx.node_clique_number(
            network, nodes
        )


@pytest.mark.parametrize("seed", range(30))
def test_the_approximations_are_optimal_on_small_graphs(seed):
    network = weighted(seed)
    size = nx.max_weight_clique(network, None)[1]
    assert len(nx.approximation.max_clique(network, **OURS)) == size
    assert nx.approximation.large_clique_size(network, **OURS) == size
    opposite = nx.complement(network)
    independent = nx.approximation.maximum_independent_set(network, **OURS)
    assert len(independent) == nx.max_weight_clique(opposite, None)[1]
    cover = nx.approximation.min_weighted_vertex_cover(network, "weight", **OURS)
    assert all(u in cover or v in cover for u, v in network.edges)
    opposite.add_nodes_from(network.nodes(data=True))
    opposite.remove_nodes_from(nx.nodes_with_selfloops(network))
    spared = nx.max_weight_clique(opposite)[1]
    assert weight_of(network, cover) == weight_of(network, network) - spared


def test_a_changed_weight_is_seen():
    network = nx.empty_graph(2)
    nx.set_node_attributes(network, {0: 2, 1: 1}, "weight")
    assert nx.max_weight_clique(network, **OURS) == ([0], 2)
    network.nodes[1]["weight"] = 3
    assert nx.max_weight_clique(network, **OURS) == ([1], 3)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda **how: nx.max_weight_clique(nx.path_graph(2), **how), KeyError),
        (lambda **how: nx.max_weight_clique(nx.DiGraph(), **how), nx.NetworkXNotImplemented),
        (lambda **how: list(nx.find_cliques(nx.path_graph(3), [0, 2], **how)), ValueError),
        (lambda **how: nx.node_clique_number(nx.path_graph(3), [7], **how), nx.NodeNotFound),
    ],
)
def test_the_errors_are_those_of_networkx(call, error):
    for how in ({}, OURS):
        with pytest.raises(error):
            call(**how)


def test_importing_networkx_loads_nothing_of_ours():
    code = "import networkx, sys; print([one for one in sys.modules if 'cliquegpu' in one])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_the_tests_of_networkx_pass(tmp_path):
    modules = [f"networkx.algorithms.{name}" for name in TESTS_OF_NETWORKX]
    settings = {"NETWORKX_TEST_BACKEND": "cliquegpu", "NETWORKX_FALLBACK_TO_NX": "True"}
    logging = ["-rP", "--log-level=DEBUG", "-p", "no:cacheprovider"]
    finished = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *logging, "--pyargs", *modules],
        env={**os.environ, **settings, "PYTEST_ADDOPTS": ""},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stdout[-3000:]
    for function in ("max_weight_clique", "find_cliques", "min_weighted_vertex_cover"):
        assert f"Using backend 'cliquegpu' for call to '{function}'" in finished.stdout


@pytest.mark.parametrize(
    ("function", "weight"),
    [
        (nx.max_weight_clique, 2**64),
        (nx.approximation.min_weighted_vertex_cover, 2**64),
        (nx.approximation.min_weighted_vertex_cover, float("inf")),
    ],
)
def test_networkx_falls_back_for_weights_that_cannot_be_held(function, weight, monkeypatch):
    network = nx.path_graph(3)
    nx.set_node_attributes(network, {0: 1, 1: weight, 2: 2}, "weight")
    expected = function(network, "weight")
    with pytest.raises(NotImplementedError):
        function(network, "weight", **OURS)
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["cliquegpu"])
    assert function(network, "weight") == expected
