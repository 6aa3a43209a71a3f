"""A graph is read whole and written whole, or else refused."""

import itertools

import networkx as nx
import numpy as np
import pytest

from cliquegpu import Graph, InputError, read, solve, write
from cliquegpu.inputs.writing import FORMATS, PARTS
from helpers import parse, random_matrix, to_graph

SUFFICIENT = ("dimacs", "gml", "graphml")


def network(seed, parts):
    random = np.random.default_rng(seed)
    graph = nx.cycle_graph(range(1, 9))
    graph.add_edges_from((u, v) for u, v in (random.integers(1, 9, (9, 2)).tolist()) if u != v)
    graph.add_nodes_from([9, 10] * ("isolated" in parts))
    graph.add_edges_from([(2, 2), (5, 5)] * ("loops" in parts))
    for _, data in graph.nodes(data=True) if "weights" in parts else ():
        data["weight"] = int(random.integers(1, 30))
    for *_, data in graph.edges(data=True) if "edge-weights" in parts else ():
        data["weight"] = int(random.integers(2, 30)) / (1, 4)[seed % 2]
    return graph


def answers(graph, parts):
    cover = solve(graph, vertex_cover=True)
    found = [cover.vertices, cover.edges, cover.cover_weight, cover.weight]
    if "edge-weights" in parts:
        found.append(solve(graph, edge_weights="file").weight)
    return found


@pytest.mark.parametrize("form", FORMATS)
def test_what_is_written_has_the_same_answers_and_the_rest_is_refused(form, tmp_path):
    path, written = tmp_path / "graph", 0
    for seed, flags in enumerate(itertools.product((0, 1), repeat=len(PARTS))):
        graph = network(seed + seed // 2, parts := [*itertools.compress(PARTS, flags)])
        try:
            write(graph, path, format=form)
        except InputError as error:
            lost = str(error).rpartition("--drop ")[2].split(",")
        else:
            assert answers(path, parts) == answers(graph, parts), parts
            written += 1
            continue
        assert form not in SUFFICIENT
        assert {*lost} <= {*parts}
        write(graph, path, format=form, drop=lost)
        assert read(path).edge_count == solve(graph).edges
    assert written > 1


@pytest.mark.parametrize("stdin", [False, True])
def test_convert_keeps_loops_and_edge_weights(stdin, cli, tmp_path):
    content = b"p edge 4 3\ne 1 1 2\ne 1 2 5\ne 2 3 7.5\n"
    (tmp_path / "a.clq").write_bytes(content)
    assert cli("convert", "-" if stdin else "a.clq", "b.graphml", stdin=content).exit_code == 0
    assert answers("b.graphml", ["edge-weights"]) == [4, 2, 2, 2, 7.5]
    refusal = cli("convert a.clq b.g6")
    assert (refusal.exit_code, (tmp_path / "b.g6").exists()) == (1, False)
    assert "--drop edge-weights,loops" in refusal.stderr
    assert cli("convert a.clq b.g6 --drop edge-weights,loops").exit_code == 0


@pytest.mark.parametrize("form", ["dimacs", "pace", "mtx", "edges", "metis"])
def test_no_beginning_of_a_file_passes_for_the_graph(form, tmp_path):
    graph = to_graph(random_matrix(30, 0.4, seed=2))
    write(graph, path := tmp_path / "graph", format=form)
    lines = path.read_bytes().splitlines(keepends=True)
    for count in range(6, len(lines)):
        try:
            found = parse(b"".join(lines[:count]), format=form).edge_count
        except InputError:
            continue
        assert 2 * found == graph.edge_count, count  # as if the header counted both directions


@pytest.mark.parametrize(
    ("content", "shortfall", "edges"),
    [
        ("p edge 3 3\ne 1 2\ne 1 3\n", "has 2 of the 3 edges", 2),
        ("p edge 30 9\ne 1 2\ne 1 3", "has 1 of the 9 edges", 1),
        ("# Nodes: 9 Edges: 9\n1 2\n3 4", "has 1 of the 9 edges", 1),
        ("%%MatrixMarket\n9 9 9\n1 2\n3 4", "has 1 of the 9 entries", 1),
        ("9 9\n2 3 4\n1 3\n1 2 4 5\n1 3\n3\n", "has 12 of the 18 ends", 6),
    ],
)
def test_one_option_reads_a_file_that_is_cut_off(content, shortfall, edges, caplog):
    with pytest.raises(InputError, match=f"{shortfall}.*--allow-cut-off"):
        parse(content)
    assert parse(content, allow_cut_off=True).edge_count == edges
    assert shortfall in caplog.text


def test_a_count_of_vertices_adds_those_without_edges():
    assert parse("# Nodes: 5 Edges: 2\n0 1\n1 2\n").vertex_count == 5


@pytest.mark.parametrize("save", [nx.write_gml, nx.write_graphml, nx.write_gexf])
def test_a_vertex_without_its_weight_is_refused_by_name(save, tmp_path):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 0.2, "b": 0.3}, "weight")
    save(graph, path := tmp_path / "graph")
    with pytest.raises(InputError, match="vertex 'c' has no weight"):
        solve(path)
    assert solve(path, weights="none").size == 2


def test_a_list_that_is_cut_shows_it():
    graph = Graph.from_edges(nx.cycle_graph(9).edges)
    assert "list cut at 4" in repr(solve(graph, all_cliques=True, max_cliques=4))
    assert "optimal" in repr(solve(graph, all_cliques=True, max_cliques=10))
