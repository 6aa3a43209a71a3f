"""Files that resemble a plain list of edges: each is read as what it is, or refused by cause."""

import io
import json
import shlex
import sys

import numpy as np
import pytest
import scipy.sparse
from click.testing import CliRunner

from cliquegpu import InputError, OptionError
from cliquegpu.inputs import source
from cliquegpu_cli.main import app
from helpers import SHARED_GRAPHS, edges_of, expected_rows, needs_shared, parse

# Two triangles that share an edge, and a tail.
PAIRS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]
NAMES = ["Uma", "Vic", "Wes", "Xia", "Yan", "Zed"]
ROWS = [[v for pair in PAIRS if u in pair for v in pair if v != u] for u in range(6)]


def lines(form, header=""):
    """In `form`, u and v are numbers from 0, U and V from 1, a and b names, and i counts rows."""
    rows = (
        form.format(u=u, v=v, U=u + 1, V=v + 1, a=NAMES[u], b=NAMES[v], i=i, t=1700 + 13 * i)
        for i, (u, v) in enumerate(PAIRS)
    )
    return header + "".join(f"{row}\n" for row in rows)


def lists(form, header="", shift=0):
    rows = (
        form.format(u=u + shift, degree=len(row), row=" ".join(str(v + shift) for v in row))
        for u, row in enumerate(ROWS)
    )
    return header + "".join(f"{row}\n" for row in rows)


def matrix(edge, none, corner, row_label, gap=","):
    rows = [[edge if v in row else none for v in range(6)] for row in ROWS]
    body = (gap.join([row_label(u), *row]) for u, row in enumerate(rows))
    return "\n".join([gap.join([*corner, *NAMES]), *body])


def places(graph):
    """The edges, with the vertices numbered as in PAIRS."""
    order = sorted(graph.labels)
    return sorted(tuple(sorted(map(order.index, edge))) for edge in edges_of(graph))


def saved(save, *arrays, **named):
    save(buffer := io.BytesIO(), *arrays, **named)
    return buffer.getvalue()


def short(value):
    return repr(value)[:36]


@pytest.mark.parametrize(
    "content",
    [
        lines("{a} binds {b}"),
        lines("{u}\tbinds\t{v}"),
        lines("{a}\tcites\t{b}", "head\trelation\ttail\n"),
        lines("{i},{a},{b}"),
        lines("{i},{a},{b}", "key,giver,taker\n"),
        lines("{i},{u},{v}", ",giver,taker\n"),
        lines("{i},{u},{v}", "id,author_a,author_b\n"),
        lines("{i},{u},{v},2", ",0,1,2\n"),
        lines('"{t}" "{a}" "{b}"', '"V1" "V2"\n'),
        lines('"{t}" {u} {v}', '"from" "to"\n'),
        lines("{t},{t}9,{a},{b}", "start,end,src,dst\n"),
        lines("{a},{b},{t},{t}9", "host,guest,start,end\n"),
        lines("pubmed,{a},{b}", "source,from,to\n"),
        lines("{t}\t{a}\t{b}", "#Row\tProtein A\tProtein B\n"),
        lines("2021-03-0{U},{u},{v}"),
        lines("0.{t};{u};{v}"),
        lines("{a},7,{b}"),
        lines("{u},{v}.0"),
        lines("{a},{b}", "person,friend\n"),
        lines("{a} {b} 0,5"),
        lines("{a},{b}", "0,1\n"),
        lines("0704.000{u} 0704.000{v}"),
        lines("{a} {b}").replace("Uma", "!").replace("Vic", "%Vic"),
        lists("{degree} {row}", "6\n"),
        lists("{u} {row}"),
        lists("{u}: {row}"),
        lists("{row}", "6 7\n"),
        lists("{row}", "6 8\n", 1).replace("\n2 3\n", "\n1 2 3\n"),
        lists("9 {row}", "6 7 10 0\n", 1),
        lines("{U} {V} 0.5", "# made by hand\n*Network x\n*vertices 6\n*arcs\n"),
        lists("{u} {row}", "*Vertices 6\n*Edgeslist\n", 1),
        lines("{U} {V}", "%%MatrixMarket matrix coordinate pattern general\n% 6 6 7\n"),
        matrix("1", "NA", [""], NAMES.__getitem__),
        matrix("1", "0", ['""'], lambda u: f'"{u + 1}"'),
        matrix("1", "0", [], lambda u: f'"{u + 1}"', " "),
        'Creator "us" Version 2 graph [ '
        + "".join(f"node [ id {u} ] " for u in range(6))
        + lines("edge [ source {u} target {v} ]").replace("\n", " ")
        + "]",
        "<graphml xmlns:s='urn:shapes'><graph><s:node id='z'/>"
        + "".join(f"<node id='{u}'><data><graph><node/></graph></data></node>" for u in range(6))
        + lines("<edge source='{u}' target='{v}'/>")
        + "</graph></graphml>",
        json.dumps(
            {
                "nodes": [{"name": name} for name in NAMES],
                "links": [{"source": u, "target": v} for u, v in PAIRS],
            }
        ),
    ],
    ids=short,
)
def test_the_reading_that_stands_out_is_taken(content):
    assert places(parse(content)) == PAIRS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines("({u}, {v})"), "brackets or other marks"),
        (lines("link({a},{b})."), "brackets or other marks"),
        (lines("{a} Ito {b} Ito {{}}"), "hold spaces (and )?need quotes"),
        (lines("{a} Ito {b} Ito"), "hold spaces (and )?need quotes"),
        ("Uma Vic\nVic New York\nUma Wes\n", "hold spaces (and )?need quotes"),
        (lines("{a} {b}."), "brackets or other marks"),
        (lines("{t} {u} {v}"), "more than two of its columns .* --columns 2,3"),
        (lines("a {U} {V} 5"), "more than two of its columns .* --columns 2,3"),
        (lines("{a},{b},{t},{t}9", "gene1,gene2,from,to\n"), "names several pairs"),
        (lines("{a},{b}", "giver,taker\n"), "could be a header or an edge"),
        ("0 0 1 1 2 3 4\n1 2 2 3 3 4 5\n", "transpose it"),
        (lines("{i} {u} {v} {U} {V}"), "may be a matrix"),
        (lines("{i} {u} {v}"), "may number the rows.* --columns 2,3"),
        (
            lines("{t}\t{u}\t{v}\t{a}\t{b}", "#ID\tEntrez A\tEntrez B\tSymbol A\tSymbol B\n"),
            "share their names as well",
        ),
        (lines("{a},{b},{t},{t}9", "host,guest,from,to\n"), "share their names as well"),
        ("Uma Vic Wes\nVic Wes Xia\nUma Xia Yan\n", "more than two of its columns"),
        ("Uma,3\nVic,4\nWes,3\n", "a table of vertices"),
        ("name,weight\nUma,3\nUma,4\n", "no two columns of vertices"),
        ("0.3 0.25\n0.7 0.5\n0.9 0.1\n", "no two columns of vertices"),
        ("6 9\n2 3 4\n1 3 4\n1 2 5\n2 5 6\n3 4 6\n2 4 5\n", "could be an edge, or the counts"),
        ("3\n7 2 1 2\n7 2 0 2\n8 2 0 1\n", "LAD with labels is not read"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 1\n2 1\n3 2\n", "expected the sizes"),
        ("/* two\nlines */\nstrict digraph\n{\na -> b\n}\n", "is DOT"),
        ("# a comment\nLEDA.GRAPH\nvoid\nvoid\n-2\n", "is LEDA"),
        ("nodedef> name\na\nedgedef> node1,node2\n", "is GDF"),
        ("% a comment\nDL N=2 FORMAT=EDGELIST1\nDATA:\n1 2\n", "is UCINET DL"),
        ("# 1\n2 5\n3 1\n# 2\n3 4\n", "is LGL"),
        ("1 Uma\n2 Vic\n#\n1 2\n", "is TGF"),
        ("c a formula\np cnf 2 1\n1 -2 0\n", "is a formula in CNF"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n", "git lfs pull"),
        (b"PAR1\x15\x04", "the Parquet is damaged"),
        (b"MATLAB 5.0 MAT-file, Platform: x", "is a MATLAB file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is no spreadsheet"),
        ("&B?o\n", "is digraph6"),
        (saved(np.save, np.array([[None]])), "holds a pickle"),
        (saved(np.save, np.ones((5, 3))), "--columns A,B"),
        (saved(np.save, np.eye(5))[:-1], "is cut off"),
        (saved(np.savez, x=np.eye(2), y=np.eye(2)), "holds several arrays"),
        (
            saved(np.savez, format="csr", shape=[2, 2], data=[1], indices=[9], indptr=[0, 1, 1]),
            "the .npz is damaged",
        ),
        ('<!DOCTYPE a [<!ENTITY b "c">]><gexf/>', "entities are not read"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "no node's id"),
        ('{"nodes": ' + "[" * 10**5, "nests too deeply"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3 is out of range"),
    ],
    ids=short,
)
def test_what_is_unclear_or_foreign_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)


def test_the_suffix_breaks_a_tie():
    star = "hub pp a\nhub pp b\n"
    with pytest.raises(InputError, match="more than two of its columns"):
        parse(star)
    assert parse(star, "net.SIF.gz").labels == ("hub", "a", "b")


def test_metis_is_recognised_when_its_first_rows_name_only_later_ones(monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", 100)
    monkeypatch.setattr(source, "_SAMPLE_CHARACTERS", 100)
    rows = [[(u + 200 + step) % 400 + 1 for step in (-1, 0, 1)] for u in range(400)]
    graph = parse("400 600\n" + "".join(f"{a} {b} {c}\n" for a, b, c in rows))
    assert (graph.vertex_count, graph.edge_count) == (400, 600)
    edges = "".join(f"{200 + u % 200} {201 + u // 200 * 7}\n" for u in range(600))
    assert parse("400 600\n" + edges).vertex_count == 400


def test_a_late_row_that_overturns_the_evidence_is_refused():
    rows = "".join(f"g{at} pp g{at + 1}\n" for at in range(1500))
    with pytest.raises(InputError, match="line 1501 has 4 cells"):
        parse(rows + "g1 pp g5 g7\n")


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (lines("{i},{a},{b}", "n,u,v\n"), "between columns 2 ('u') and 3 ('v')"),
        (lists("{degree} {row}", "6\n"), "read as LAD"),
        (lines("{a},{b},{u}"), "2 rows have the value 0"),
        (lines("{U} {V} {u}.00"), "2 rows have the value 0"),
        ("Zo\xeb Uma\nZoe\u0308 Uma\n", "differ only in their Unicode normal form"),
        (lines("{u} {v}", "# Nodes: 4 Edges: 7\n"), "promises 4 vertices and has 6"),
        (matrix("1", "NA", [""], NAMES.__getitem__), "missing entries"),
    ],
    ids=short,
)
def test_a_choice_gets_a_notice(content, notice, caplog):
    parse(content)
    assert notice in caplog.text


def test_v_lines_are_weights_unless_a_d_line_makes_them_coordinates():
    assert parse("p edge 2 1\nv 1 4\nv 2 6\ne 1 2\n").weights.tolist() == [4, 6]
    assert parse("p edge 2 1\nv 1 4\nv 2 6\nd 2 L2\ne 1 2\n").weights is None


@pytest.mark.parametrize("columns", ["Name A,name b", "4,5", (4, "Name B"), [2, 3]])
def test_columns_pick_the_ends(columns):
    content = lines("{t}\t{u}\t{v}\t{a}\t{b}", "#ID\tEntrez A\tEntrez B\tName A\tName B\n")
    assert places(parse(content, columns=columns)) == PAIRS


VALUES = np.array([[1, 0.5, -0.9], [0.5, 1, 0.2], [-0.9, 0.2, 1]])
TRIPLES = [(0, 1, 0.5), (0, 2, -0.9), (1, 2, 0.2)]


def triples(form, header="", footer=""):
    rows = (form.format(u=u, v=v, U=u + 1, V=v + 1, x=x) for u, v, x in TRIPLES)
    return header + "".join(f"{row}\n" for row in rows) + footer


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (triples("{u} {v} {x}"), None),
        (triples("v{u};v{v};{x}").replace(".", ","), None),
        (triples("{u} {v} {{'a': 9, 'weight': {x}}}"), None),
        (triples("9,v{u},v{v},{x}", "n,source,target,score\n") + "9,v0,v2,NA\n", "2,3,4"),
        (triples("{u},{v},9,{x}"), "1,2,4"),
        (triples("{U} {V} {x}", "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n"), None),
        (triples("{U} {V} {x}", "*Vertices 3\n*Edges\n"), None),
        (
            triples(
                "edge [ source {u} target {v} weight {x} ]",
                "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ]",
                "]",
            ),
            None,
        ),
        (saved(np.savetxt, VALUES), None),
        (saved(np.save, VALUES), None),
        (saved(np.save, np.array(TRIPLES)), "1,2"),
        (saved(scipy.sparse.save_npz, scipy.sparse.csr_array(VALUES)), None),
    ],
    ids=short,
)
def test_a_threshold_drops_edges_and_keeps_vertices(content, columns):
    for threshold, edges in ((0.5, [(0, 1)]), (-0.5, [(0, 1), (1, 2)]), (0.6, [])):
        graph = parse(content, threshold=threshold, columns=columns)
        assert (graph.vertex_count, places(graph)) == (3, edges)


def test_labels_come_from_an_attribute(caplog):
    nodes = "".join(
        f"<node id='n{at}'><data key='name'>{name}</data><data key='k'>x</data></node>"
        for at, name in enumerate(["007", "Vic"])
    )
    content = f"<graphml><graph>{nodes}</graph></graphml>"
    assert parse(content).labels == ("n0", "n1")
    assert "--labels name" in caplog.text
    assert parse(content, labels="name").labels == ("007", "Vic")
    for name, cause in (("k", "'n0' and 'n1' have 'x'"), ("nom", "they have only 'id', 'k'")):
        with pytest.raises(InputError, match=cause):
            parse(content, labels=name)


@pytest.mark.parametrize(
    ("content", "options", "error", "cause"),
    [
        ("p edge 2 1\ne 1 2\n", {"threshold": 1}, OptionError, "does not apply to its format"),
        ("1 2\n", {"labels": "name"}, OptionError, "does not apply to its format"),
        ("1 2\n", {"columns": "1"}, OptionError, "the two ends"),
        ("1 2\n", {"columns": (0, 1)}, OptionError, "at least 1"),
        ("1 2\n", {"columns": "2,2"}, OptionError, "must differ"),
        ("1 2\n", {"threshold": float("nan")}, OptionError, "threshold must be"),
        ("1 2\n", {"columns": "1,3"}, InputError, "has no column 3"),
        ("1 2\n", {"threshold": 1}, InputError, "no column of values"),
        ("a,b,3,4\nb,c,5,6\n", {"threshold": 1}, InputError, "several columns of numbers"),
        ("from,to\n1,2\n", {"columns": "a,b"}, InputError, "no column 'a'.*'from'.*'to'"),
    ],
    ids=short,
)
def test_an_option_that_cannot_be_honoured_is_an_error(content, options, error, cause):
    with pytest.raises(error, match=cause):
        parse(content, **options)


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(InputError, match=r"pip install 'cliquegpu\[formats\]'"):
        parse(":Fa@x^\n")


@needs_shared
def test_every_pitfall_gives_its_expected_values(monkeypatch):
    monkeypatch.chdir(SHARED_GRAPHS / "pitfalls")
    wrong = []
    for row in expected_rows("pitfalls"):
        run = CliRunner().invoke(app, ["run", "--json", row["file"], *shlex.split(row["options"])])
        if run.exit_code == 1 and "refuse" in row["must"] and "cliquegpu: error" in run.stderr:
            continue
        keys, result = ("vertices", "edges", "weight"), json.loads(run.stdout or "{}")
        if not row["weight"] or [result.get(key) for key in keys] != [float(row[k]) for k in keys]:
            wrong.append((row["file"], run.output))
    assert not wrong
