"""Each source holds a light triangle, and a heavy edge that hangs from it."""

import io
import json
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
import scipy.io
import scipy.sparse

import cliquegpu
from cliquegpu import Graph, InputError, OptionError, solve

EDGES = [(1, 2, 1.5), (2, 3, 2), (1, 3, -1), (3, 4, 7.25)]
MATRIX = np.array([[0, 1.5, -1, 0], [1.5, 0, 2, 0], [-1, 2, 0, 7.25], [0, 0, 7.25, 0]])
FRAME = pd.DataFrame(EDGES, columns=["source", "target", "toll"]).assign(weight=[9, 8, 7, 1])


def lines(form):
    return "".join(form.format(*edge) + "\n" for edge in EDGES)


def network():
    return nx.from_pandas_edgelist(FRAME, edge_attr=True)


def text(content):
    return lambda path: path.write_text(content)


PLAIN = {
    "g.clq": text("p edge 4 4\n" + lines("e {} {} {}")),
    "g.txt": text(lines("{} {} {}")),
    "names.csv": text("from,to,score\n" + lines("v{},v{},{}")),
    "g.net": text("*Vertices 4\n*Edges\n" + lines("{} {} {}")),
    "matrix.csv": lambda path: pd.DataFrame(MATRIX, [*"abcd"], [*"abcd"]).to_csv(path),
    "sparse.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(MATRIX)),
    "dense.mtx": lambda path: scipy.io.mmwrite(path, MATRIX),
    "g.npy": lambda path: np.save(path, np.triu(MATRIX)),
    "g.npz": lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(MATRIX)),
}
NAMED = {
    "g.csv": lambda path: FRAME.to_csv(path, index=False),
    "g.parquet": FRAME.to_parquet,
    "records.json": lambda path: FRAME.to_json(path, orient="records"),
    "g.json": lambda path: path.write_text(json.dumps(nx.node_link_data(network(), edges="edges"))),
    "g.edgelist": lambda path: nx.write_edgelist(network(), path),
    "g.gml": lambda path: nx.write_gml(network(), path),
    "g.graphml": lambda path: nx.write_graphml(network(), path),
    "g.gexf": lambda path: nx.write_gexf(network(), path),
}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_values_in_files(name, tmp_path, caplog):
    PLAIN[name](path := tmp_path / name)
    assert solve(path, edge_weights="file").weight == 7.25
    assert "ignored" not in caplog.text
    assert solve(graph := cliquegpu.read(path)).weight == 3
    assert "--edge-weights counts them" in caplog.text
    assert solve(graph, edge_weights="file").weight == 7.25
    with pytest.raises(InputError, match="'toll'"):
        solve(path, edge_weights="toll")


@pytest.mark.parametrize("name", NAMED)
def test_named_values_in_files(name, tmp_path):
    NAMED[name](path := tmp_path / name)
    assert [solve(path, edge_weights=one).weight for one in ("toll", "file")] == [7.25, 24]
    with pytest.raises(InputError, match="price"):
        solve(path, edge_weights="price")


def test_a_column_of_objects_does_not_replace_the_column_of_values(tmp_path):
    records = [row | {"notes": {"weight": 0}} for row in FRAME.to_dict("records")]
    (path := tmp_path / "g.json").write_text(json.dumps(records))
    assert cliquegpu.read(path, threshold=5, columns="source,target,weight").edge_count == 3
    assert [solve(path, edge_weights=one).weight for one in ("toll", "file")] == [7.25, 24]


def test_metis_adds_its_vertex_weights(tmp_path):
    (path := tmp_path / "g.graph").write_text("3 2 11\n1 2 5\n2 1 5 3 4\n9 2 4\n")
    assert solve(path, edge_weights="file").weight == 15
    assert solve(path, edge_weights="file", weights="none").weight == 5


@pytest.mark.parametrize("content", ["1 2 {}\n2 3 5\n", "p edge 3 2\ne 1 2 {}\ne 2 3 5\n"])
def test_long_whole_numbers_stay_exact(content, tmp_path):
    (path := tmp_path / "g").write_text(content.format(2**55 + 1))
    assert solve(path, edge_weights="file").weight == 2**55 + 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: MATRIX,
        MATRIX.tolist,
        lambda: scipy.sparse.csr_array(MATRIX),
        lambda: pd.DataFrame(MATRIX, [*"abcd"], [*"abcd"]),
        lambda: Graph.from_edges(iter(EDGES)),
        lambda: pickle.loads(pickle.dumps(Graph.from_edges(np.array(EDGES)))),
        lambda: Graph.from_edges([*EDGES, (4, 3, 7.25), (5, 4, 99)], mutual=True),
        lambda: {1: {2: 1.5, 3: -1}, 2: {3: 2}, 3: {4: 7.25}, 4: {}},
    ],
)
def test_plain_values_in_objects(make):
    assert solve(make(), edge_weights="file").weight == 7.25


@pytest.mark.parametrize(
    "make",
    [
        network,
        lambda: nx.MultiDiGraph(network()),
        lambda: nx.to_dict_of_dicts(network()),
        lambda: igraph.Graph.from_networkx(network()),
        lambda: rustworkx.networkx_converter(network()),
        lambda: Graph.from_edges(FRAME),
        lambda: Graph.from_edges(FRAME.to_dict("records")),
        lambda: Graph.from_edges([*network().edges(data=True)]),
    ],
)
def test_named_values_in_objects(make):
    assert [solve(make(), edge_weights=one).weight for one in ("toll", "file")] == [7.25, 24]
    with pytest.raises(InputError, match=r"no weight|no (column|attribute) 'price'"):
        solve(make(), edge_weights="price")


def test_a_matrix_weighs_the_edges_of_any_graph():
    graph, order = Graph.from_edges([edge[:2] for edge in EDGES]), [4, 2, 1, 3]
    frame = pd.DataFrame(MATRIX, range(1, 5), range(1, 5)).loc[order, order]
    noisy = MATRIX + np.triu(MATRIX) * 2e-16
    for matrix in (MATRIX, np.triu(MATRIX), noisy, scipy.sparse.coo_matrix(MATRIX), frame):
        assert solve(graph, edge_weights=matrix).clique == [3, 4]
    with pytest.raises(InputError, match="must be 4 by 4"):
        solve(graph, edge_weights=np.ones((3, 3)))
    with pytest.raises(InputError, match="kept no values"):
        solve(graph, edge_weights="file")
    with pytest.raises(OptionError, match="edge_weights must be"):
        solve(graph, edge_weights=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b 1\nb c 2\nb a 3\n", "between 'a' and 'b' is given twice, with the weights 1 and 3"),
        ("from,to,weight\n1,2,5\n2,3,\n3,4,1\n", "between 2 and 3 has no weight"),
        ("from,to,weight\n1,2,5\n2,3,NA\n3,4,1\n", "between 2 and 3 has no weight"),
        ("from,to,score\na,b,5\nb,c,#REF!\nc,d,1\n", "line 3: in column 3 .'score'., expected a"),
        ("1 2 5\n2 3 6\n3 4\n", "between 3 and 4 has no weight"),
        ("p edge 3 2\ne 1 2 5\ne 2 3\n", "line 3: expected a value"),
        ("p edge 3 2\ne 1 2 5\ne 2 3 inf\n", "between 2 and 3"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3\n", "line 4"),
        ("*Vertices 2\n*Edges\n1 2 x\n", "line 3"),
        ("1 2\n2 3\n", "no column of values"),
    ],
)
def test_a_missing_or_second_value_is_named(content, message, tmp_path):
    (path := tmp_path / "g").write_text(content)
    with pytest.raises(InputError, match=message):
        solve(path, edge_weights="file")


def test_a_source_that_changes_later_is_never_misread(tmp_path):
    graph = Graph.from_edges(rows := np.array(EDGES))
    rows[:, 2] = 0
    assert solve(graph, edge_weights="file").weight == 7.25
    PLAIN["g.txt"](path := tmp_path / "g.txt")
    graph = cliquegpu.read(path)
    path.write_text("1 2 3\n")
    assert solve(graph, edge_weights="file").weight == 7.25


@pytest.mark.parametrize("name", [*PLAIN, *NAMED])
def test_a_file_is_read_once_so_a_stream_keeps_its_values(name, tmp_path):
    (PLAIN | NAMED)[name](path := tmp_path / name)
    graph = pickle.loads(pickle.dumps(cliquegpu.read(io.BytesIO(path.read_bytes()))))
    assert solve(graph, edge_weights="file" if name in PLAIN else "toll").weight == 7.25
    cliquegpu.write(graph, tmp_path / "copy.clq")
    assert solve(tmp_path / "copy.clq", edge_weights="file").weight == (7.25, 24)[name in NAMED]


@pytest.mark.parametrize(
    "content",
    [
        "p edge 3 2\ne 1 2 5\ne 2 3\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3\n",
        "%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 5\n3 2 4\n",
        "1 2 5\n2 3 6\n1 3\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    ],
)
def test_a_graph_that_was_read_without_weights_makes_none_up(content):
    graph = cliquegpu.read(io.BytesIO(content.encode()))
    with pytest.raises(InputError, match=r"no (value|weight|'weight')|kept no values"):
        solve(graph, edge_weights="file")
