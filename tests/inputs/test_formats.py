"""Every format but DIMACS: detection, round trips, untidy files, notices and refusals."""

import bz2
import gzip
import io
import itertools
import lzma
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io

from cliquegpu import Graph, InputError, OptionError, read, solve, write
from cliquegpu.graph import edge_set
from cliquegpu.graph.graph import storage_of
from cliquegpu.inputs import source
from cliquegpu.inputs.writing import FORMATS, encode
from helpers import (
    SHARED_GRAPHS,
    edges_of,
    expected_rows,
    needs_shared,
    parse,
    random_matrix,
)

KEEP_LABELS = ("edges", "csv", "matrix", "gml", "graphml")
# A triangle with a tail.
EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (5, 6)]
NAMES = dict(enumerate(["Ann", "Zoë", "Cy", "Di", "Ed", "Flo"], 1))
SAMPLES = {
    "snap": "# Nodes: 6 Edges: 6\n# From To\n" + "".join(f"{u} {v}\n" for u, v in EDGES),
    "konect": "% sym unweighted\n% 6 6 6\n" + "".join(f"{u} {v} 1 99\n" for u, v in EDGES),
    "networkx": "".join(f"{u} {v} {{'weight': 1, 'a': 2}}\n" for u, v in EDGES),
    "numbered csv": "one,other\n" + "".join(f"{u},{v}\n" for u, v in EDGES),
    "named csv": "id,target,source\n" + "".join(f"0,{NAMES[u]},{NAMES[v]}\n" for u, v in EDGES),
    "named": "".join(f"{NAMES[u]} {NAMES[v]} 0.5\n" for u, v in EDGES),
    "mtx": "%%MatrixMarket matrix coordinate real general\n6 6 7\n1 6 0.0\n"
    + "".join(f"{u} {v} 2.5\n" for u, v in EDGES),
    "bare mtx": "6 6 6\n" + "".join(f"{u} {v}\n" for u, v in EDGES),
    "pace": "p td 6 6\n" + "".join(f"{u} {v}\nc between\n" for u, v in EDGES),
    "metis": "% comment\n6 6\n2 3\n1 3\n1 2 4\n3 5\n4 6\n5\n",
    "pajek": "*Vertices 6\n*Edges\n" + "".join(f"{u} {v}\n" for u, v in EDGES),
    "sif": "Ann pp Zoë Cy\nZoë pp Cy\nCy pp Di\nDi pp Ed\nEd pp Flo\n",
    "adjlist": "1 2 3\n2 3\n3 4\n4 5\n5 6\n6\n",
    "matrix": "".join(" ".join(str(int((u, v) in EDGES)) for v in NAMES) + "\n" for u in NAMES),
    "labelled matrix": ",".join(["", *NAMES.values()])
    + "\n"
    + "".join(
        ",".join([NAMES[u], *(str(int((u, v) in EDGES)) for v in NAMES)]) + "\n" for u in NAMES
    ),
}


def shape_of(graph):
    """The edges, with the vertices numbered as in EDGES."""
    numbers = {name.lower(): number for number, name in NAMES.items()}
    edges = {
        tuple(sorted(numbers.get(str(v).lower(), v) for v in edge)) for edge in edges_of(graph)
    }
    return graph.vertex_count, sorted(edges)


def file_name(sample):
    """Only its suffix tells SIF from other lists of words."""
    return "graph.sif" if sample == "sif" else None


def is_read(content, sample):
    try:
        return parse(content, file_name(sample)) is not None
    except InputError:
        return False


def zipped(content, *others):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("graph.txt", *others):
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("as_lists", [False, True])
def test_random_graphs_survive_a_round_trip_without_a_hint(form, as_lists, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", 50)
    monkeypatch.setattr(edge_set, "ALWAYS_A_MATRIX", 0 if as_lists else 1000)
    for seed in range(40):
        random = np.random.default_rng(seed)
        vertices = int(random.integers(2, 150 if seed % 4 == 0 else 9))
        matrix = random_matrix(vertices, random.random() / (1 + vertices // 9) ** 2, seed)
        weights = [None, random.integers(9, size=vertices), random.random(vertices)][seed % 3]
        first = int(form != "graph6")
        edges, labels = np.argwhere(matrix) + first, range(first, vertices + first)
        graph = Graph.from_edges(edges, vertices=labels, weights=weights)
        has_weights = form.startswith(("dimacs", "gml", "graphml")) or (form, seed % 3) == (
            "metis",
            1,
        )
        drop = ["weights"] * (not has_weights) + ["isolated"] * (form == "edges")
        again = parse(b"".join(encode(graph, form, drop=drop)))
        assert edges_of(again) == edges_of(graph), seed
        assert form in ("edges", "csv") or list(again.labels) == list(labels)
        if has_weights:
            assert np.array_equal(again.weights, graph.weights)


@pytest.mark.parametrize("form", KEEP_LABELS)
def test_awkward_labels_stay_text(form, tmp_path):
    names = [
        "=1+1",
        "'=2",
        "-x",
        'say "hi"',
        "a,b;c",
        "Zoë 雪",
        "#tag",
        "007",
        "7 ",
        "<b>&amp;",
        "x\ny",
    ]
    names = [name.strip() for name in names] + ["[red]", "{'a': 1}", "%", "source"]
    graph = Graph.from_edges([*itertools.pairwise(names), (names[0], names[2])])
    write(graph, tmp_path / "graph", format=form)
    assert edges_of(read(tmp_path / "graph")) == edges_of(graph)
    assert edges_of(read(tmp_path / "graph", format=form)) == edges_of(graph)
    assert form.startswith("g") or '"=1' not in (tmp_path / "graph").read_text()


@pytest.mark.parametrize("name", SAMPLES)
def test_untidy_copies_read_as_the_clean_file(name):
    clean = SAMPLES[name]
    gap = "," if "," in clean.replace("1, 'a'", "") else " "
    variants = [
        *(clean.encode(one) for one in ("utf-8", "utf-8-sig")),
        *(clean.replace("\n", end) for end in ("\r\n", "\r", "  \n", "\n\n")),
        *(clean.replace(gap, other) for other in ("\t", ";") if name != "networkx"),
        clean.upper(),
        clean.rstrip(),
        "My favourite graph\n" + clean,
        "\n\n" + clean,
        *(pack(clean.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped(clean, "README.txt", "__MACOSX/graph.txt"),
    ]
    for variant in variants:
        is_untidy = isinstance(variant, str) and (variant.startswith("My") or ";" in variant)
        if name in ("pajek", "sif", "adjlist") and is_untidy and not is_read(variant, name):
            continue
        assert shape_of(parse(variant, file_name(name))) == (6, EDGES), variant
    for charset in ("utf-16", "utf-16-be", "cp1252"):
        graph = parse(clean.encode(charset), file_name(name), charset=charset)
        assert shape_of(graph) == (6, EDGES), charset


def test_what_other_libraries_write_is_read_and_they_read_ours(tmp_path):
    file, theirs = tmp_path / "graph", nx.gnp_random_graph(70, 0.2, seed=1)
    expected = {frozenset(edge) for edge in theirs.edges}
    for save in (nx.write_edgelist, nx.write_gml, nx.write_graphml, nx.write_graph6):
        save(theirs, file)
        ours = read(file)
        assert edges_of(ours) == expected
    for matrix in (nx.to_scipy_sparse_array(theirs), nx.to_numpy_array(theirs)):
        for symmetry in ("general", "symmetric"):
            scipy.io.mmwrite(tmp_path / "m.mtx", matrix, symmetry=symmetry)
            assert edges_of(read(tmp_path / "m.mtx")) == {
                frozenset(v + 1 for v in e) for e in expected
            }
    np.savetxt(file, nx.to_numpy_array(theirs))
    assert read(file).edge_count == len(expected)
    for form, load in {
        "gml": nx.read_gml,
        "graphml": nx.read_graphml,
        "graph6": nx.read_graph6,
    }.items():
        write(ours, file, format=form)
        assert {frozenset(map(int, edge)) for edge in load(file).edges} == expected
    write(ours, file, format="gml")
    assert igraph.Graph.Read_GML(str(file)).ecount() == len(expected)
    write(ours, tmp_path / "m.mtx", format="mtx")
    assert scipy.io.mmread(tmp_path / "m.mtx").nnz == 2 * len(expected)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("10 5\n5 7\n", [5, 7, 10]),
        ("-1 5\n5 7\n", [-1, 5, 7]),
        ("7 007\n007 8\n", ["7", "007", "8"]),
        ("p q\nq r\nc p\n", ["p", "q", "r", "c"]),
        ("cat cow\ncow cod\n", ["cat", "cow", "cod"]),
        ("#a,#b\n#b,#c\n", ["#a", "#b", "#c"]),
        ("node1 node2\nnode2 node3\n", ["node1", "node2", "node3"]),
        ("Jon Snow\tArya Stark\nArya Stark\tHot Pie\n", ["Jon Snow", "Arya Stark", "Hot Pie"]),
        ('"Jon Snow" Arya\nArya "Hot Pie"\n', ["Jon Snow", "Arya", "Hot Pie"]),
        ("x,y,strength\na,b,1\nb,c,2\n", ["a", "b", "c"]),
        ("a,b\nb,c\nc,7\n", ["a", "b", "c", "7"]),
        (",source,target\n0,5,7\n1,7,9\n", [5, 7, 9]),
        ("0,1,2\n0,1,1\n1,0,1\n1,1,0\n", [0, 1, 2]),
        ("a -> b\nb -> c\n", ["a", "b", "c"]),
        ("Title\n<?xml version='1.0'?><graphml><graph><node id='a'/></graph></graphml>", ["a"]),
        ("3 1\n2\n1\n\n", [1, 2, 3]),
        (f"{10**18} {10**18 + 7}\n{2**63 - 1} 1\n", [1, 10**18, 10**18 + 7, 2**63 - 1]),
    ],
)
def test_labels_are_the_inputs_own(content, labels):
    assert list(parse(content).labels) == labels


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("1 2\n2 3\n3 1\n", "merged directions"),
        (SAMPLES["mtx"], "merged directions"),
        (SAMPLES["matrix"], "merged directions"),
        ("graph [ directed 1 ]", "merged directions"),
        ("1 2\n2 2\n", "has 1 self-loop"),
        (SAMPLES["networkx"], "ignored the weights"),
        (SAMPLES["mtx"], "ignored the weights"),
        ("Bw\nBo\n", "read only the first"),
        ("graph [ ]\ngraph [ ]\n", "read only the first"),
        ("<graphml><graph/><graph/></graphml>", "read only the first"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_assumptions_get_a_notice(content, notice, caplog):
    parse(content)
    assert notice in caplog.text


def test_options_settle_what_is_ambiguous():
    def labels(content, **options):
        return list(read(io.BytesIO(content), **options).labels)

    with pytest.raises(InputError, match=r"could be an edge, or the counts.*--format edges"):
        parse("3 2\n1 2\n1 3\n")
    assert read(io.BytesIO(b"3 2\n1 2\n1 3\n"), format="edges").edge_count == 3
    assert read(io.BytesIO(b"3 2\n1 2\n1 3\n"), format="mtx").edge_count == 2
    assert labels(b"who,whom\na,b\n", format="csv") == ["a", "b"]
    assert labels("да нет".encode("cp1251"), charset="cp1251") == ["да", "нет"]
    for option in ({"format": "xls"}, {"charset": "klingon"}, {"charset": "hex"}):
        with pytest.raises(OptionError, match=next(iter(option))):
            labels(b"1 2", **option)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n2 3\n4\n", "line 3: expected the two ends of an edge"),
        ("a,b\nb,c\nTotal,\n", "line 3: expected the two ends"),
        ('a,b\nb,"c\nd,e\n', "line 2: a quotation mark is never closed"),
        ("a b c d\nb c\nc d e\nd a b c e\n", "rows differ in length"),
        ("x,y\na,b\nb,c\n", "line 1: 'x,y' could be a header or an edge"),
        ("Ann pp Zoë Cy\nZoë pp Cy\nCy pp Di\n", "--format adjlist, sif or metis"),
        ("011\n101\n110\n", "line 1: expected the two ends"),
        ("% bip unweighted\n1 1\n", "is bipartite"),
        ("%%MatrixMarket\n2 3 1\n1 1\n", "line 2: the matrix must be square"),
        ("%%MatrixMarket\n2 2 1\n1 3\n", "line 3: vertex 3 is out of range"),
        ("%%MatrixMarket\n2 2 1\n1 2 nan\n", "line 3: a value must be a finite number"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n", "3 rows and 4 columns"),
        (">>graph6<<Ew\n", "not graph6"),
        ("graph [ node [ id 1 ]", "cut off"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "a second node has the id '1'"),
        ("graph [ edge [ source 1 target 2 ] ]", "which is no node's id"),
        ("graph [ node [ id 1 weight NAN ] ]", "must weigh a finite number"),
        ("graph [ " + "a [ " * 200, "nests over 100 deep"),
        ("<graphml>" + "<a>" * 200, "nests over 100 deep"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities are not read"),
        ("<html><body>404</body></html>", "not GraphML: the XML is about 'html'"),
        ('{"nodes": []}', "is JSON, but not in node-link form"),
        ("1 2\n3\0 4\n", "line 2: has a NUL byte"),
        (
            SAMPLES["labelled matrix"].replace("Ann,0", "Ann,1e999"),
            "line 2: an entry must be a finite",
        ),
        (SAMPLES["labelled matrix"].replace("Ann,0", "Anne,0"), "line 2: the row 'Anne'"),
        (SAMPLES["matrix"].replace("1", "x", 1), "line 1: '0 x 1 0 0 0' could be a header"),
        (zipped("1 2", "other.txt"), "a zip must hold one graph"),
        (zipped("1 2")[:-30], "the zip is damaged"),
        (bz2.compress(b"1 2")[:-4], "the bzip2 data is cut off"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_errors_name_the_cause(content, message):
    with pytest.raises(InputError, match=f"^<stream>: .*{message}"):
        parse(content)


def test_huge_ids_cost_no_more_memory_than_small_ones():
    small, huge = (
        parse("".join(f"{b + 3 * v} {b + 3 * v + 3}\n" for v in range(3000))) for b in (0, 10**18)
    )
    assert all(map(np.array_equal, storage_of(small), storage_of(huge)))
    assert solve(huge).clique[0] >= 10**18


def test_write_goes_by_the_suffix_and_says_what_is_lost(tmp_path, caplog):
    graph = Graph.from_edges([("a", "b")], vertices="abc", weights=[1, 2, 3])
    for name, start in (("g.graphml", "<?xml"), ("g.gml", "graph"), ("g.mine", "p edge 3 1")):
        write(graph, tmp_path / name)
        assert (tmp_path / name).read_text().startswith(start)
    assert "dimacs has no labels" in caplog.text
    with pytest.raises(InputError, match=r"vertex weights; write dimacs.*--drop weights"):
        write(graph, tmp_path / "g.csv.xz")
    write(graph, tmp_path / "g.csv.xz", drop="weights")
    assert lzma.decompress((tmp_path / "g.csv.xz").read_bytes()) == b"source,target\nb,a\nc,\n"
    with pytest.raises(OptionError, match=r"\.gexf is not written"):
        write(graph, tmp_path / "g.gexf")


@needs_shared
def test_every_wild_file_gives_its_expected_values():
    for row in expected_rows("wild"):
        graph = read(SHARED_GRAPHS / "wild" / row["file"])
        assert (graph.vertex_count, graph.edge_count) == (int(row["vertices"]), int(row["edges"]))
        for column, weights in (("clique_number", "none"), ("optimum_weight", None)):
            if row[column]:
                result = solve(graph, weights=weights, time_limit=100)
                assert (result.weight, result.optimal) == (int(row[column]), True), row
