"""Tables as people's tools write them: with gaps, counts, titles, triangles and records."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from cliquegpu import InputError, solve, solve_many
from helpers import edges_of, parse

# Two triangles that share an edge, and a tail.
PAIRS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]
NAMES = ["Uma", "Vic", "Wes", "Xia", "Yan", "Zed"]
NAMED = [(NAMES[u], NAMES[v]) for u, v in PAIRS]
MATRIX = np.array([[(u, v) in PAIRS or (v, u) in PAIRS for v in range(6)] for u in range(6)], int)
FRAME = pd.DataFrame(NAMED, columns=["from", "to"])
RECORDS = [{"source": a, "target": b} for a, b in NAMED]


def lines(form, header="", footer=""):
    rows = (form.format(u=u, v=v, U=u + 1, V=v + 1, a=NAMES[u], b=NAMES[v]) for u, v in PAIRS)
    return header + "".join(f"{row}\n" for row in rows) + footer


def matrix(header=(), labels=NAMES, cut=lambda at: slice(None), gap=",", entries=MATRIX):
    rows = (
        [*labels[at : at + 1], *map(str, row[cut(at)])] for at, row in enumerate(entries.tolist())
    )
    return "".join(gap.join(row) + "\n" for row in [header, *rows] if row)


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def workbook(**sheets):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="openpyxl") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return buffer.getvalue()


def shape(graph):
    """The count of vertices, and the edges with the ends numbered as in PAIRS."""
    order = sorted({end for edge in edges_of(graph) for end in edge})
    edges = sorted(tuple(sorted(map(order.index, edge))) for edge in edges_of(graph))
    return graph.vertex_count, edges


def short(value):
    """A zip's header holds the time, which would differ between the workers that collect tests."""
    return "zip" if isinstance(value, bytes) and value.startswith(b"PK") else repr(value)[:40]


SPARSE = scipy.sparse.csr_array(MATRIX)
PARTS = {name: getattr(SPARSE, name) for name in ("data", "indices", "indptr", "shape")}


@pytest.mark.parametrize(
    ("content", "vertices"),
    [
        # A missing value
        *(
            (lines("{a},{b},0.5", header).replace("0.5", gap, 1), 6)
            for header in ("", "who,whom,years\n")
            for gap in ("", "NA", "NULL", "nan", "#N/A", "-", "?", "<0.01", "inf")
        ),
        (lines("{u},{v},2", "who,whom,years\n").replace(",2\n", ",\n", 2), 6),
        # A missing end
        (lines("{a},{b}", "from,to\n", "Abe,\n,Bea\n"), 8),
        (lines('"{a}","{b}"', '"from","to"\n', '"Abe",NA\n'), 7),
        (lines("{u},{v}.0", "source,target\n", "7,\n"), 7),
        (lines("{u}\t{v}", "", "7\tNaN\n"), 7),
        (lines("{u}\t{v}\t5", "", "7\t\t5\n"), 7),
        (lines("{u}\t{v}\t5") * 200 + "7\t\t5\n", 7),
        (lines("{u},{v}", "who,whom\n9,\n"), 7),
        # Two spellings of a number
        (lines("{u},{v}.00", "from,to\n"), 6),
        (lines("{U}00000,{V}e+05", "from,to\n"), 6),
        # Counts
        (lines("{u} {v}", "8\n"), 8),
        (lines("{U},{V}", "9\n7\n"), 9),
        (lines("{u},{v}", "8 7\n"), 8),
        (lines("{u},{v}", "8\nsource,target\n"), 8),
        (lines("{u} {v}", "n = 8\n"), 8),
        (lines("{u} {v}", "N=8 M=7\n"), 8),
        (lines("{u} {v}", "A graph with 8 vertices\n8 7\n"), 8),
        (lines("{a} {b}", "6 7\n"), 6),
        (lines("{a} {b}", "7\n"), 6),
        # Matrices
        *(
            (matrix(header, cut=cut), 6)
            for header in ((), ["", *NAMES], ["name", *NAMES], NAMES)
            for cut in (
                lambda at: slice(at + 1),
                lambda at: slice(at),
                lambda at: slice(at, None),
                lambda at: slice(at + 1, None),
                lambda at: slice(None),
            )
        ),
        ("6\n" + matrix(cut=slice, gap=" ", entries=MATRIX / 4), 6),
        (matrix(labels=(), cut=lambda at: slice(at + 1), gap=" "), 6),
        (matrix(NAMES, labels=(), cut=lambda at: slice(at + 1)), 6),
        (matrix(labels=[*"123456"]), 6),
        (matrix(labels=[f"{name}:" for name in NAMES], gap=" "), 6),
        (matrix(["", *"012345"]), 6),
        (matrix(["", *(f"V{at}" for at in range(1, 7))]), 6),
        (matrix(["", *(f"{name}.1" for name in NAMES)], [f"{name}-1" for name in NAMES]), 6),
        (matrix([f"X{at}" for at in range(11, 17)], [*map(str, range(11, 17))], gap=" "), 6),
        # Both ends in one cell
        (lines("{a} (is) {b},is", "name,interaction\n").replace("Uma", "Uma (1)"), 6),
        # Records
        (json.dumps(RECORDS), 6),
        (json.dumps({"edges": [{"data": one} for one in RECORDS]}), 6),
        ("\n".join(map(json.dumps, RECORDS)), 6),
        (json.dumps([{"n": 5, "author_a": a, "author_b": b} for a, b in NAMED]), 6),
        (json.dumps([{"from": u, "to": str(v)} for u, v in PAIRS]), 6),
        (json.dumps([*RECORDS, {"source": "Abe", "target": None}]), 7),
        (json.dumps(MATRIX.tolist()), 6),
        (json.dumps({"nodes": [*NAMES, "Abe"], "edges": NAMED}), 7),
        (json.dumps({"nodes": [{"key": name} for name in NAMES], "edges": RECORDS}), 6),
        (json.dumps({"nodes": [{"name": name} for name in NAMES], "links": RECORDS}), 6),
        (json.dumps({"graph": {"nodes": {name: {} for name in NAMES}, "edges": RECORDS}}), 6),
        (json.dumps({"nodes": NAMES, "edges": FRAME.to_dict("records")}), 6),
        (json.dumps({"nodes": [{"id": name} for name in NAMES], "links": PAIRS}), 6),
        (
            json.dumps(
                {"elements": [{"data": one} for one in [*({"id": a} for a in NAMES), *RECORDS]]}
            ),
            6,
        ),
        # Other libraries' files
        (FRAME.to_parquet(), 6),
        (pd.DataFrame([*PAIRS, (2**60, None)], columns=["u", "v"], dtype="Int64").to_parquet(), 7),
        (pd.DataFrame(MATRIX, pd.Index(NAMES, name="gene"), NAMES).to_parquet(), 6),
        (workbook(Sheet1=pd.DataFrame(PAIRS, columns=["from", "to"])), 6),
        (workbook(Nodes=FRAME[["to"]], Edges=FRAME), 6),
        (saved(np.savez, y=np.ones(6), **{f"adj_matrix.{k}": v for k, v in PARTS.items()}), 6),
        (saved(np.savez, x=np.ones((8, 2)), edge_index=np.array(PAIRS).T), 8),
        (saved(np.savez, features=np.ones((6, 2)), adjacency=MATRIX), 6),
        # Pajek
        (lines("{U} {V}", "*Vector v\n*Vertices 2\n1.5\n2\n*Network n\n*Vertices 6\n*Arcs\n"), 6),
        (lines("2: {U} {V} 1", '*Vertices 6\n*Arcs :2 "likes"\n'), 6),
    ],
    ids=short,
)
def test_it_is_read_whole(content, vertices):
    assert shape(parse(content)) == (vertices, PAIRS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines("{a},{b}", "from,to\n", "Abe,NA\n"), "NA could be a name"),
        (lines('"{a}","{b}"', '"from","to"\n', '"Abe",NA\n"NA","Uma"\n'), "NA could be a name"),
        (lines("{a},{b}", "from,to\n", "Source: a survey,\n"), "expected the two ends"),
        (lines("{a},{b},2").replace("2", "unknown", 1), "could be a header or an edge"),
        (lines("{a},{b},2", "who,whom,years\n").replace("2", "none yet", 1), "header or an edge"),
        (lines("{a},{b}", "from,to\n") * 2, "line 9: 'from to' may repeat the header"),
        (lines("{u},0{v}", "from,to\n"), "'1' and '01' may be one vertex|'01' and '1' may be"),
        (lines('{U}000,"{V},000"', "from,to\n"), "may be one vertex"),
        (lines("{u},{v}", "9,\n"), "could be a title or data"),
        (lines("{u} {v}", "0 1 2 3 4 5 6 7\n"), "rows differ in length"),
        (lines("{a},{b}", "from,to\n", "Abe,-\n"), "could stand for a missing end"),
        (lines("{u},{v}", "node,others\n7,0 1 2\n"), "stands among numbers"),
        (lines("{a},{b}", "from,to\n", "Uma;Vic,Wes;Xia\n"), "seems to list several vertices"),
        (lines("{a} {b}", "Abe\n"), "could be a title or data"),
        (lines("{a},{b}", "Uma,Zed\nsource,target\n"), "could be a title or data"),
        (lines("{u},{v}", "8,7\nwho,whom\n"), "could be an edge, or the counts"),
        ("from,to\nNA,ZA\nZA,BW\nBW,NA\n", "NA could be a name"),
        (lines("{a},{b}", "from,to\n", "#1 fan,Uma\n"), "line 9: .* a comment or a row"),
        (lines("{u} {v}", "7\n"), "could count the vertices or the edges"),
        (lines("{u} {v}", "4\n"), "rows do not agree"),
        (lines("{a} {b}", "9\n"), "rows do not agree"),
        (lines("{U} {V}\n{V} {U}", "6 7\n"), "could be an edge, or the counts"),
        *(
            (f"from\tto\nUma\t{form}\nVic\tWes\nWes\tXia\n", "seems to list several vertices")
            for form in ("Vic;Wes", "Vic|Wes", "Vic, Wes", "Vic Wes", "Vic & Wes", "['Vic', 'Wes']")
        ),
        ("from,to\nUp,Ed;Jo\nIt,Jo;Al\nUs,Al;Ed\n", "seems to list several vertices"),
        (json.dumps([{"source": "a", "target": ["b", "c"]}]), "an end is not one name"),
        ("fam1 id1 fam2 id2 r\n7 1 8 2 .5\n8 1 7 2 .5\n7 1 7 2 .5\n", "two-part names"),
        ("x,y\n3,9\n12,4\n7,8\n15,1\n", "positions of points"),
        ("id,x,y\n1,3,2\n2,1,3\n3,2,1\n4,1,2\n5,3,1\n", "positions of points|may number the rows"),
        (matrix(labels=(), cut=slice, gap=" "), "might lack one"),
        (matrix(["", *"abcdef"]), "has no column"),
        (matrix(["", *NAMES], cut=lambda at: slice(at + 1))[:-3], "expected 6 entries"),
        ("*Vertices 3\n1\n2\n2\n", "is it a partition"),
        (workbook(One=FRAME, Two=FRAME), "--sheet NAME picks one"),
        (b"<?xml version='1.0' encoding='klingon'?><graphml/>", "pass --charset"),
    ],
    ids=short,
)
def test_what_could_mean_two_things_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)


def test_a_named_format_takes_names_as_they_stand():
    assert "NA" in parse(lines("{a},{b}", "from,to\n", "Abe,NA\n"), format="csv").labels
    assert "b;c" in parse("from,to\na,b;c\nb,c\n", format="csv").labels


@pytest.mark.parametrize(
    "content",
    [
        'from,to\nUma,"NA"\nVic,Uma\n',
        "from,to\nNan,Na\nNa,Uma\n",
        'from,to\n"Lee, Uma","Lee, Vic"\n"Lee, Vic","Ito, Wes"\n',
        "from,to\n1.1,1.10\n1.10,1.2\n1.2,1.1\n",
    ],
)
def test_names_that_only_resemble_a_fault_stay(content):
    graph = parse(content)
    assert (graph.vertex_count, graph.edge_count) == (3, content.count("\n") - 1)


@pytest.mark.parametrize(
    "content",
    [
        "from\tto\tn\na\tb\t1,500\nb\tc\t900\n",
        "from;to;n\na;b;1,500\nb;c;900\n",
        'from,to,n\na,b,"1,500"\n',
        "from,to,n\n1,2,900\n2,3,1,500\n",
        "\ta\tb\na\t0\t1,500\nb\t1,500\t0\n",
        json.dumps([{"from": "a", "to": "b", "n": "1,500"}]),
    ],
)
def test_a_comma_that_could_mark_thousands_meets_no_threshold(content):
    with pytest.raises(InputError, match=r"decimals or thousands|comma within a number"):
        parse(content, threshold=1000)


def test_a_comma_that_can_only_mark_decimals_does():
    assert parse("from\tto\tr\na\tb\t1,500\nb\tc\t0,25\n", threshold=1).edge_count == 1


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (
            lines("{a},{b}", "from,to\n", "# 1 fan,Uma\n"),
            "line 9: dropped '# 1 fan,Uma' as a comment",
        ),
        (lines("{u} {v}") * 500 + "% 7 8\n", "line 3501: dropped"),
        (lines("{a},{b}", "from,to\n", "Abe,\n"), "1 rows lack an end"),
        (lines("{u},{v}.0", "from,to\n"), "for one vertex"),
        (lines("{a} {b}", "# Nodes: 8 Edges: 7\n"), "promises 8 vertices and has 6"),
        (
            "<gexf><graph><nodes><node id='a'><spells><spell start='1'/></spells></node></nodes>"
            "</graph></gexf>",
            "dropped its times",
        ),
        (json.dumps({"nodes": [{"id": 1}, {"id": 0}, {"id": 2}], "links": [[0, 2]]}), "positions"),
    ],
    ids=short,
)
def test_what_is_dropped_or_assumed_gets_a_notice(content, notice, caplog):
    parse(content)
    assert notice in caplog.text


def graphml(charset, name):
    content = f"<?xml version='1.0' encoding='{charset}'?><graphml><graph><node id='{name}'/>"
    return f"{content}</graph></graphml>".encode(charset)


@pytest.mark.parametrize(
    ("charset", "name"), [("koi8-r", "да"), ("latin1", "Zoë"), ("utf-16", "雪")]
)
def test_xml_is_read_in_its_declared_encoding(charset, name):
    assert parse(graphml(charset, name)).labels == (name,)


@pytest.mark.parametrize("charset", ["Shift_JIS", "GBK"])
def test_an_encoding_that_the_xml_parser_lacks_is_named_by_the_option(charset):
    with pytest.raises(InputError, match="pass --charset"):
        parse(graphml(charset, "雪"))
    assert parse(graphml(charset, "雪"), charset=charset).labels == ("雪",)


@pytest.mark.parametrize("order", [1, -1])
def test_graph6_and_sparse6_may_be_mixed(order, tmp_path):
    graphs = [("Bw", 3), (":Fa@x^", 3), ("C~", 4), (":An", 2)][::order]
    (tmp_path / "mixed").write_text("".join(f"{line}\n" for line, _ in graphs))
    assert [one.size for one in solve_many(tmp_path / "mixed")] == [size for _, size in graphs]
    assert solve(tmp_path / "mixed").size == graphs[0][1]


def test_weights_come_from_a_spreadsheet(tmp_path):
    weights = pd.DataFrame({"name": NAMES, "weight": [1, 1, 1, 1, 4, 2.5]})
    (tmp_path / "weights.xlsx").write_bytes(workbook(Sheet1=weights))
    assert solve(parse(lines("{a} {b}")), weights=tmp_path / "weights.xlsx").weight == 6.5


SIMILAR = np.where(MATRIX, 0.8, 0.1) + 0.9 * np.eye(6)
LONG_FORM = pd.DataFrame(SIMILAR).stack().rename_axis(["from", "to"]).reset_index(name="r")


@pytest.mark.parametrize(
    ("content", "threshold"),
    [
        (matrix(["", *NAMES], entries=SIMILAR), 0.6),
        (matrix(entries=SIMILAR - np.diag([0.7, 0, 0, 0, 0, 0])), 0.6),
        (matrix(entries=MATRIX + np.eye(6, dtype=int)), None),
        (saved(np.save, SIMILAR), 0.6),
        (saved(scipy.io.mmwrite, SIMILAR), 0.6),
        (saved(scipy.sparse.save_npz, SPARSE + scipy.sparse.eye_array(6)), None),
        (LONG_FORM.to_csv(index=False), 0.6),
        (LONG_FORM.to_parquet(), 0.6),
    ],
    ids=short,
)
def test_a_full_diagonal_is_no_set_of_loops(content, threshold):
    assert len(solve(parse(content, threshold=threshold), vertex_cover=True).cover) == 3
