"""What other libraries write is read as the same graph or refused, and never misread."""

import csv
import json
import logging
import re
import warnings
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from cliquegpu import InputError, read
from helpers import edges_of

FIRST_NAMES = re.findall(r"\w+", "Ann Bo Cy Di Ed Flo Gus Hal Ida Jo")
NAMINGS = {
    "from 0": lambda at: at,
    "from 1": lambda at: at + 1,
    "ids": lambda at: 1000 + 37 * at,
    "words": lambda at: FIRST_NAMES[at % 10] + "a" * (at // 10),
    "coded": lambda at: f"v{at}",
    "spaced": lambda at: f"{FIRST_NAMES[at % 7]} {FIRST_NAMES[at // 7]}son",
    "tuples": lambda at: str(divmod(at, 3)),
}
SHAPES = [
    lambda n, seed: nx.gnp_random_graph(n, 0.5, seed),
    lambda n, seed: nx.gnp_random_graph(n, 2 / n, seed),
    lambda n, seed: nx.random_regular_graph(2 + seed % 3, 2 * (n // 2) + 4, seed),
    lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    lambda n, _: nx.complete_graph(n),
    lambda n, _: nx.cycle_graph(n + 2),
    lambda n, _: nx.path_graph(n),
    lambda n, _: nx.star_graph(n),
    lambda n, _: nx.complete_bipartite_graph(n // 2, 3),
    lambda n, _: nx.empty_graph(n - 1),
]


def make_graph(seed):
    random = np.random.default_rng(seed)
    size = int(random.choice([1, 2, 3, 4, 5, 6, 9, 14, 30]))
    shape = SHAPES[seed % len(SHAPES)](size, seed)
    name = list(NAMINGS.values())[random.integers(len(NAMINGS))]
    graph = nx.Graph()
    graph.add_nodes_from(name(at) for at in range(len(shape)))
    edges = list(shape.edges)
    for u, v in random.permutation(edges).tolist() if random.random() < 0.3 else edges:
        value = int(random.integers(1, 9)) if seed % 3 else round(0.1 + random.random(), 3)
        graph.add_edge(name(u), name(v), weight=value)
    return graph


class Writer(NamedTuple):
    save: object
    suffix: str
    numbers_from: int | None = None
    """Where the file has no names, but counts the vertices."""
    has_all_vertices: bool = True


def as_igraph(graph):
    theirs = igraph.Graph.from_networkx(graph)
    theirs.vs["name"] = [str(name) for name in graph]
    return theirs


def igraph_writer(format, **options):
    return lambda graph, file: as_igraph(graph).write(str(file), format, **options)


def dense(graph, weight=None, dtype=int):
    return nx.to_numpy_array(graph, weight=weight, dtype=dtype)


def sparse(graph, form):
    return scipy.sparse.coo_array(dense(graph, "weight", float)).asformat(form)


def pairs(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges, int).reshape(-1, 2)


def frame(graph, *names):
    rows = list(graph.edges(data="weight"))
    return pd.DataFrame([row[: len(names)] for row in rows], columns=list(names))


def edge_writer(save, suffix=".txt", numbers_from=None):
    return Writer(save, suffix, numbers_from, has_all_vertices=False)


def frame_writer(*names, order=None, **options):
    def save(graph, file):
        frame(graph, *names)[list(order or names)].to_csv(file, **options)

    return edge_writer(save, ".csv")


def matrix_writer(weight=None, numbers_from=None, **options):
    def save(graph, file):
        nx.to_pandas_adjacency(graph, weight=weight).to_csv(file, **options)

    return Writer(save, ".csv", numbers_from)


def triangle_writer(cut, has_header=True):
    def save(graph, file):
        rows = enumerate(zip(graph, dense(graph).tolist(), strict=True))
        with file.open("w", newline="") as text:
            csv.writer(text).writerows([["", *graph]] * has_header)
            csv.writer(text).writerows([name, *cut(row, at)] for at, (name, row) in rows)

    return Writer(save, ".csv")


def gap_writer(**options):
    def save(graph, file):
        table = frame(graph, "person", "friend", "years")
        table.assign(years=table["years"].where(table.index > 0)).to_csv(file, **options)

    return edge_writer(save, ".csv")


def json_writer(**options):
    return edge_writer(lambda g, f: frame(g, "from", "to", "cost").to_json(f, **options), ".json")


def with_lone(graph):
    rows = [*graph.edges, *((vertex, None) for vertex in nx.isolates(graph))]
    return pd.DataFrame(rows, columns=["from", "to"])


WRITERS = {
    "nx edgelist": edge_writer(nx.write_edgelist),
    "nx bare edgelist": edge_writer(lambda g, f: nx.write_edgelist(g, f, data=False)),
    "nx comma edgelist": edge_writer(lambda g, f: nx.write_edgelist(g, f, delimiter=",")),
    "nx tab edgelist": edge_writer(lambda g, f: nx.write_edgelist(g, f, delimiter="\t")),
    "nx weighted edgelist": edge_writer(nx.write_weighted_edgelist),
    "nx adjlist": Writer(nx.write_adjlist, ".adjlist"),
    "nx tab adjlist": Writer(lambda g, f: nx.write_adjlist(g, f, delimiter="\t"), ".adjlist"),
    "nx directed adjlist": Writer(lambda g, f: nx.write_adjlist(g.to_directed(), f), ".adjlist"),
    "nx multiline adjlist": Writer(nx.write_multiline_adjlist, ".adjlist"),
    "nx gml": Writer(nx.write_gml, ".gml"),
    "nx graphml": Writer(nx.write_graphml, ".graphml"),
    "nx gexf": Writer(nx.write_gexf, ".gexf"),
    "nx old gexf": Writer(lambda g, f: nx.write_gexf(g, f, version="1.1draft"), ".gexf"),
    "nx pajek": Writer(nx.write_pajek, ".net"),
    "nx graph6": Writer(nx.write_graph6, ".g6", 0),
    "nx bare graph6": Writer(lambda g, f: nx.write_graph6(g, f, header=False), ".g6", 0),
    "nx sparse6": Writer(
        lambda g, f: nx.write_sparse6(nx.convert_node_labels_to_integers(g), f, header=len(g) % 2),
        ".s6",
        0,
    ),
    "nx json": Writer(lambda g, f: f.write_text(json.dumps(nx.node_link_data(g))), ".json"),
    "nx other json": Writer(lambda g, f: f.write_text(json.dumps(nx.adjacency_data(g))), ".json"),
    "nx text": Writer(nx.write_network_text, ".txt"),
    "igraph edgelist": edge_writer(igraph_writer("edgelist"), numbers_from=0),
    "igraph ncol": edge_writer(igraph_writer("ncol"), ".ncol"),
    "igraph lgl": Writer(igraph_writer("lgl"), ".lgl"),
    "igraph bare lgl": Writer(igraph_writer("lgl", weights=None), ".lgl"),
    "igraph gml": Writer(igraph_writer("gml"), ".gml", 0),
    "igraph graphml": Writer(igraph_writer("graphml"), ".graphml", 0),
    "igraph graphmlz": Writer(igraph_writer("graphmlz"), ".graphmlz", 0),
    "igraph pajek": Writer(igraph_writer("pajek"), ".net"),
    "igraph adjacency": Writer(igraph_writer("adjacency"), ".adj", 1),
    "igraph dot": Writer(igraph_writer("dot"), ".dot"),
    "igraph leda": Writer(igraph_writer("leda"), ".gw"),
    "igraph pickle": Writer(igraph_writer("pickle"), ".pickle"),
    "scipy mtx": Writer(lambda g, f: scipy.io.mmwrite(f, sparse(g, "coo")), ".mtx", 1),
    "scipy dense mtx": Writer(lambda g, f: scipy.io.mmwrite(f, dense(g)), ".mtx", 1),
    "scipy npz": Writer(
        lambda g, f: scipy.sparse.save_npz(
            f, sparse(g, ["csr", "csc", "coo", "bsr", "dia"][len(g) % 5]), len(g) % 2
        ),
        ".npz",
        0,
    ),
    "scipy mat": Writer(lambda g, f: scipy.io.savemat(f, {"A": dense(g)}), ".mat"),
    "numpy npy": Writer(lambda g, f: np.save(f, dense(g, dtype=bool)), ".npy", 0),
    "numpy npz": Writer(lambda g, f: np.savez(f, dense(g, "weight", float).T), ".npz", 0),
    "numpy pairs": edge_writer(lambda g, f: np.save(f, pairs(g)), ".npy", 0),
    "numpy edge index": edge_writer(lambda g, f: np.save(f, pairs(g).T), ".npy", 0),
    "numpy text": Writer(lambda g, f: np.savetxt(f, dense(g)), ".txt", 1),
    "numpy csv": Writer(lambda g, f: np.savetxt(f, dense(g), "%d", ","), ".csv", 1),
    "numpy values": Writer(lambda g, f: np.savetxt(f, dense(g, "weight", float), "%g"), ".txt", 1),
    "numpy text pairs": edge_writer(lambda g, f: np.savetxt(f, pairs(g), "%d"), numbers_from=0),
    "numpy text edge index": edge_writer(lambda g, f: np.savetxt(f, pairs(g).T, "%d"), ".txt", 0),
    "pandas": frame_writer("source", "target", "weight"),
    "pandas no index": frame_writer("source", "target", "weight", index=False),
    "pandas no header": frame_writer("u", "v", index=False, header=False),
    "pandas index alone": frame_writer("u", "v", header=False),
    "pandas unnamed": frame_writer(0, 1),
    "pandas unnamed values": frame_writer(0, 1, 2),
    "pandas own names": frame_writer("person", "friend", "years"),
    "pandas own names, no index": frame_writer("who", "whom", index=False),
    "pandas known names, no index": frame_writer("person", "friend", index=False),
    "pandas id": frame_writer("giver", "taker", index_label="id"),
    "pandas value first": frame_writer("a", "b", "score", order=["score", "a", "b"], index=False),
    "pandas european": frame_writer("from", "to", "weight", sep=";", decimal=","),
    "pandas like R": frame_writer("V1", "V2", sep=" ", index_label=False, quoting=csv.QUOTE_ALL),
    "pandas matrix": matrix_writer(),
    "pandas matrix of values": matrix_writer("weight", sep="\t"),
    "pandas matrix, no index": matrix_writer(index=False),
    "pandas matrix, no header": matrix_writer(header=False),
    "pandas matrix of values, no header": matrix_writer("weight", header=False, sep="\t"),
    "lower triangle": triangle_writer(lambda row, at: row[: at + 1]),
    "lower triangle, no diagonal": triangle_writer(lambda row, at: row[:at]),
    "upper triangle": triangle_writer(lambda row, at: row[at:]),
    "upper triangle, padded": triangle_writer(lambda row, at: [""] * at + row[at:]),
    "triangle, no header": triangle_writer(lambda row, at: row[: at + 1], has_header=False),
    "pandas first value missing": gap_writer(index=False, na_rep="NA"),
    "pandas first value empty": gap_writer(index=False),
    "pandas first value missing, no header": gap_writer(index=False, header=False, na_rep="-"),
    "pandas lone vertices": Writer(lambda g, f: with_lone(g).to_csv(f, index=False), ".csv"),
    "pandas parquet": edge_writer(
        lambda g, f: frame(g, "a", "b", "score").to_parquet(f), ".parquet"
    ),
    "pandas parquet, lone vertices": Writer(lambda g, f: with_lone(g).to_parquet(f), ".parquet"),
    "pandas parquet matrix": Writer(
        lambda g, f: nx.to_pandas_adjacency(g).rename(columns=str).to_parquet(f), ".parquet"
    ),
    "pandas excel": edge_writer(lambda g, f: frame(g, "from", "to", "weight").to_excel(f), ".xlsx"),
    "pandas excel matrix": Writer(lambda g, f: nx.to_pandas_adjacency(g).to_excel(f), ".xlsx"),
    **{
        f"pandas json {orient}": json_writer(orient=orient)
        for orient in ("records", "columns", "split", "table")
    },
    "pandas json lines": json_writer(orient="records", lines=True),
    "json pairs": edge_writer(lambda g, f: f.write_text(json.dumps([*g.edges])), ".json"),
    "nx cytoscape": Writer(lambda g, f: f.write_text(json.dumps(nx.cytoscape_data(g))), ".cyjs"),
    "pandas bare matrix": matrix_writer(numbers_from=1, index=False, header=False),
}


def outcome(writer, graph, file):
    """A word, or else the start of the file that was misread."""
    try:
        with warnings.catch_warnings(action="ignore"):
            writer.save(graph, file)
    except (igraph.InternalError, nx.NetworkXError, ValueError):
        return "unwritable"
    try:
        ours = read(file)
    except InputError:
        return "refused"
    first = writer.numbers_from
    names = {name: str(name if first is None else at + first) for at, name in enumerate(graph)}
    spell = (lambda one: one[1:]) if "igraph graphml" in file.name else str
    edges = {frozenset(map(spell, edge)) for edge in edges_of(ours)}
    is_right = edges == {frozenset((names[u], names[v])) for u, v in graph.edges}
    if is_right and (not writer.has_all_vertices or ours.vertex_count == len(graph)):
        return "right"
    return file.read_bytes()[:200]


# Up to so many edges, these write the very bytes that another graph's list of edges has.
AMBIGUOUS = {
    "numpy text edge index": 2,
    "pandas index alone": 3,
    "pandas own names, no index": 0,
    "pandas known names, no index": 0,
    "pandas like R": 0,
    "pandas matrix, no header": 1,
    "pandas matrix of values, no header": 1,
    "triangle, no header": 1,
}
# Nothing marks their header or their row numbers, so many of these need an option.
UNMARKED = ("pandas index alone", "pandas own names, no index")
NOT_READ = ("multiline", "other json", "nx text", "lgl", "dot", "leda", "pickle", "scipy mat")


@pytest.mark.parametrize("name", WRITERS)
def test_nothing_is_misread(name, tmp_path, caplog):
    caplog.set_level(logging.ERROR)
    writer = WRITERS[name]
    graphs = (make_graph(seed) for seed in range(len(name), len(name) + 30))
    outcomes = [
        outcome(writer, graph, tmp_path / (name + writer.suffix))
        for graph in graphs
        if graph.number_of_edges() > AMBIGUOUS.get(name, -1)
    ]
    assert set(outcomes) <= {"right", "refused", "unwritable"}
    is_read = not any(word in name for word in (*NOT_READ, "text edge index"))
    assert outcomes.count("right" if is_read else "refused") >= (7 if name in UNMARKED else 8)
