"""Text, sheets, Parquet and frames give one table, and nothing in it is guessed."""

import csv
import datetime
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from cliquegpu import Graph, InputError, OptionError, solve
from cliquegpu.inputs import source
from cliquegpu.inputs.tables.text import text_table
from helpers import edges_of, parse

CELLS = ["", "0", "7", "007", "12345678901234567890", "-3", "1.5", "1e3", "Ann", "Zoë 雪", "NA"]
AWKWARD = ['say "hi"', "a,b", "a;b", "a\tb", "x|y"]
FRIENDS = [("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Ann"), ("Cy", "Di")]


@pytest.mark.parametrize("chunk", [1, 40, 1000])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
def test_text_gives_the_rows_that_csv_wrote(delimiter, chunk, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_CHARACTERS", chunk)
    for seed in range(30):
        random = np.random.default_rng(seed)
        cells = CELLS + AWKWARD * (seed % 2)
        rows = [["a", "b", "c", "d"]] * 20
        rows += [random.choice(cells, random.integers(1, 6)).tolist() for _ in range(12)]
        rows.insert(25, ["7", "two\n# lines", "8"])
        padding = " " * (seed % 3)
        writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n")
        writer.writerows([padding + cell + padding for cell in row] for row in rows)
        with source.open_source(io.BytesIO(text.getvalue().encode())) as opened:
            table = text_table(opened)
        rows = [row for row in rows if any(row)]
        assert [*table.all_rows()] == rows, seed
        assert table.column(2).texts() == ["".join(row[2:3]) for row in rows], seed


def test_numbers_are_those_of_python():
    random = np.random.default_rng(0)
    reals = (random.normal(size=200) * 10.0 ** random.integers(-9, 9, 200)).tolist()
    for cells in ([*map(repr, reals), "", "5"], [str(2**60 + 1), "-4"], ["NA", "TRUE", "0.25"]):
        content = "".join(f"x,{cell}\n" for cell in cells).encode()
        with source.open_source(io.BytesIO(content)) as opened:
            numbers = text_table(opened).numbers(1).tolist()
        words = {"": "nan", "NA": "nan", "TRUE": "1"}
        expected = [int(one) if one[1:].isdigit() else float(words.get(one, one)) for one in cells]
        np.testing.assert_equal(numbers, expected)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name.startswith("hidden") else "visible"
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def as_files(frame):
    return {
        "g.csv": frame.to_csv(index=False).encode(),
        "g.tsv": frame.to_csv(sep="\t").encode(),
        "g.parquet": frame.to_parquet(),
        "g.xlsx": workbook(Data=[["A title"], [], [*frame], *frame.values.tolist()]),
    }


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(FRIENDS, columns=["from", "to"]),
        pd.DataFrame([(7, *pair, 0.5) for pair in FRIENDS], columns=["n", "u", "v", "score"]),
        pd.DataFrame({"id": [5, 6, 7], "giver": [1, 2, 3], "taker": [2, 3, 1]}),
    ],
)
def test_every_kind_of_table_gives_the_same_edges(frame):
    expected = edges_of(Graph.from_edges(frame))
    assert len(expected) == len(frame)
    for name, content in as_files(frame).items():
        assert edges_of(parse(content, name)) == expected, name


def test_every_kind_of_table_gives_the_same_points(cli):
    frame = pd.DataFrame({"id": [10, 50, 90], "east": [0, 0.5, 7], "north": [1, 1.5, 1]})
    assert edges_of(Graph.from_points(frame, within=1)) == {frozenset((10, 50))}
    for name, content in as_files(frame).items():
        Path(name).write_bytes(content)
        options = "--columns east,north --labels id" * (name == "g.tsv")
        assert cli(f"list {name} --within 1 --min-size 2 {options}").stdout == "10 50\n", name


def test_a_frame_with_more_numbers_than_coordinates_is_refused():
    frame = pd.DataFrame({"x": [0, 1], "y": [0, 0], "score": [5, 90]})
    with pytest.raises(InputError, match="which columns are coordinates"):
        Graph.from_points(frame, within=1)
    assert Graph.from_points(frame.rename(columns={"x": "a", "y": "b"}), within=86).edge_count == 1


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("BRCA1,TP53\nEGFR,KRAS\nKRAS,MYC\n", "", 2),
        ("giver\ttaker\nAnn\tBo\nBo\tCy\n", "", 2),
        ("Ann,Bo,met\nCy,Di\nDi,Ed\n", "", 2),
        ("200 900\n1 2\n2 3\n", "", 3),
        ("1700 1 2\n1800 2 3\n1900 1 3\n", "", 3),
        ("from,to,dist,p\na,b,0.1,0.9\nb,c,0.8,0.7\n", "--at-most 0.5", 1),
        ("from,to,weight,p\na,b,9,0.01\nb,c,1,0.7\n", "--threshold 5", 1),
        ("from,to,r,significant\na,b,0.9,TRUE\nb,c,0.1,FALSE\n", "", 1),
        ("from,to,linked\na,b,yes\nb,c,no\n", "", 1),
        ("a\tb\tT\nb\tc\tF\nc\ta\tT\n", "--format csv", 1),
        ("source_id,target_id,source_name,target_name\n1,2,a,b\n2,3,b,c\n", "", 2),
    ],
)
def test_a_refusal_shows_the_table_and_an_option_that_settles_it(content, options, edges, cli):
    refusal = cli(f"info - {options}", stdin=content)
    assert refusal.exit_code == 1
    for cell in re.split(r"[,\s]", content)[:2]:
        assert repr(cell) in refusal.stderr
    pasted = re.search(r"--(format \w+|columns [\d,]*\d( --threshold 1)?)", refusal.stderr)[0]
    assert (
        json.loads(cli(f"info - --json {options} {pasted}", stdin=content).stdout)["edges"] == edges
    )


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("from,to\nAnn,Bo\n#N/A,Bo\n", "", "#N/A could be a name"),
        ("from,to\nNaN,NaN\nNULL,NULL\n", "", "no row has two ends"),
        ("from,to,n\nAnn,,1\nBo,,2\n", "", "no row has two ends"),
        ('from,to,note\na,b,"x\nb,c,y\nc,d,3"\n', "", "could be rows"),
        ("1 2\n2 3\n3 4\n4 5\n5 6\n6 7\nTotal 6\n", "", "'Total' stands among numbers"),
        ("a,b,0.5\nb,c,high\nc,a,0.2\n", "--threshold 0", "line 2: in column 3, expected a"),
        ("a b\nb c\n", "--at-most 1", "no column of values for --at-most"),
        ("p edge 2 1\ne 1 2\n", "--at-most 1", "--at-most does not apply"),
        ("\n\n", "", "is empty"),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "", "could be labels or entries"),
        ("name,x,y\na,0,0\nb,1,1\nTotal,1,1\n", "--within 1", "line 4: 'Total' may sum up"),
        ("height,weight\n1.5,60\n1.8,80\n", "--within 1", "which columns are coordinates"),
        ("from,to\nAnn,Bo\nBo,Cy\nTotal,2\n", "", "line 4: 'Total 2' may sum up"),
        ("from,to,w\nname,name,kg\na,b,1\nb,c,2\n", "", "line 2: 'name name kg' may give the"),
        ("from;to;n\na;b;1.500\nb;c;900\n", "--threshold 1000", "decimals or thousands"),
        ("from,to,share\na,b,10%\n", "--threshold 1", "expected a number, not '10%'"),
        ("from to\nAnn Lee Bo Lee\nBo Lee Cy Lee\n", "", "line 2 has 4 cells"),
        ("id,x,y\np,high,0\nq,1,1\nr,2,2\n", "--within 1", "line 2: in column 2 ('x'), exp"),
        ("id,x,y\n,m,m\nq,1,1\nr,2,2\n", "--within 1", "line 2: in column 2 ('x'), exp"),
        ("id,age\n1,30\n2,41\n3,30\n", "", "a table of vertices"),
        ("userId,movieId\n1,1\n1,2\n2,1\n", "", "two kinds of vertices"),
        ("1 2\n", "--sheet edges", "applies only to a workbook"),
    ],
)
def test_a_message_names_its_own_cause(content, options, cause, cli):
    run = cli(f"info - {options}", stdin=content)
    assert run.exit_code != 0
    assert cause in run.stderr


def test_the_names_of_sif_may_hold_commas():
    assert parse("1,2-diol pp 1,3-diol\n", "net.sif").labels == ("1,2-diol", "1,3-diol")


def test_a_matrix_without_its_last_row_has_no_column_of_labels():
    with pytest.raises(InputError, match="2 rows and 3 columns"):
        parse("0 0.5 0.7\n0.5 0 0.2\n", format="matrix")


def test_a_matrix_may_have_its_labels_last_and_in_other_capitals():
    assert edges_of(parse("C,B,A,\n0,1,0,a\n0,0,1,b\n0,0,0,c\n")) == {frozenset("ab")}


@pytest.mark.parametrize(
    "content",
    [
        "# edge weight list\n1 2 3\n2 3 3\n3 1 2\n",
        "0 1\n1 x\nx 0\n",
        "\t0\t1\n\t1\t2\n\t2\t0\n",
        "#w u v\n9 1 2\n9 2 3\n8 1 3\n",
    ],
)
def test_prose_and_a_first_edge_are_no_header(content):
    graph = parse(content)
    assert (graph.vertex_count, graph.edge_count) == (3, 3)


def test_sets_may_have_a_title_above_their_header():
    assert parse("Our auction\nbid,item\na,x\nb,x\n", format="sets").labels == ("a", "b")


def test_a_row_may_end_in_an_empty_cell():
    assert parse("a,b,1,x\nb,c,2,\nc,a,,\na,d,3,y\n").edge_count == 4


def test_a_late_row_counts_as_much_as_the_first():
    rows = "".join(f"v{at},v{at + 1},1\n" for at in range(3000))
    assert parse(rows).edge_count == 3000
    with pytest.raises(InputError, match="which pairs are edges"):
        parse(rows + "v1,v7,0\n")


@pytest.mark.parametrize(
    ("content", "options", "named"),
    [
        ("from,to,km\na,b,2\n", "info --at-most 5", "up to 5.0 in column 3 ('km')"),
        ("from,to,km\na,b,2\n", "run --edge-weights file", "from column 3 ('km')"),
        ("a b {'weight': 2}\n", "info --threshold 1", "in the attribute 'weight'"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]",
            "info --threshold 1",
            "in the attribute 'value'",
        ),
    ],
)
def test_a_value_that_decides_is_named(content, options, named, cli):
    assert named in cli(f"{options} -", stdin=content).output


@pytest.mark.parametrize("charset", ["cp1251", "utf-16", "utf-16-le"])
def test_other_bytes_than_utf8_need_their_charset_for_all_files(charset, cli):
    files = {"g.csv": "from,to\nши,щит\n", "v.txt": "ши\nдым\n", "w.csv": "ши,1\nщит,2\nдым,4\n"}
    for name, text in files.items():
        Path(name).write_text(text, charset)
    command = "run g.csv --vertices v.txt --weights w.csv --complement --json"
    assert "--charset" in cli(command).stderr
    assert json.loads(cli(f"{command} --charset {charset}").stdout)["clique"] == ["щит", "дым"]


@pytest.mark.parametrize(
    "times",
    [
        pa.array([1, 2**62], pa.timestamp("ms")),
        pa.array([1, 2], pa.timestamp("ns", "Mars/Olympus")),
        pa.array([1, 2], pa.time64("ns")),
        pa.array([1, None], pa.duration("ns")),
        pa.array([1, 2**30], pa.date32()),
    ],
    ids=lambda times: str(times.type),
)
def test_a_column_of_times_does_no_harm(times):
    table = pa.table({"seen": times, "giver": ["a", "b"], "taker": ["b", "c"]})
    pyarrow.parquet.write_table(table, buffer := io.BytesIO())
    assert parse(buffer.getvalue()).labels == Graph.from_edges(table).labels == ("a", "b", "c")


def test_the_sheet_is_the_only_one_shown_or_the_one_named(caplog):
    one, two = [["from", "to"], *FRIENDS], [["from", "to", "on"], [1, 2, datetime.date.today()]]
    assert parse(workbook(hidden=two, Shown=one, Blank=[])).edge_count == 4
    content = workbook(One=one, Two=two, hidden=[[5, 6]])
    with pytest.raises(InputError, match="'One', 'Two'; --sheet NAME"):
        parse(content)
    assert [parse(content, sheet=name).labels[0] for name in ("one", "Two", "hidden")] == [
        "Ann",
        1,
        5,
    ]
    with pytest.raises(InputError, match="its sheets are"):
        parse(content, sheet="Three")
    with pytest.raises(OptionError, match="only to a workbook"):
        parse("1 2\n", sheet="One")
    assert parse(workbook(One=[*one, ["#N/A", "Ed"]])).vertex_count == 5
    assert "1 rows lack an end" in caplog.text


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 2\n*Edges\n1 2 1 [3-5]\n",
        '*Vertices 2\n1 "a" [1,4-*]\n2 "b"\n*Edges\n1 2\n',
        "<gexf><graph><nodes><node id='a'/><node id='b'/></nodes><edges>"
        "<edge source='a' target='b'><attvalues><attvalue for='weight' value='1' start='1'/>"
        "</attvalues></edge></edges></graph></gexf>",
    ],
)
def test_times_that_are_dropped_get_a_notice(content, caplog):
    assert parse(content).edge_count == 1
    assert "dropped its times" in caplog.text


def test_a_weight_that_changes_over_time_is_no_weight():
    values = "".join(f"<attvalue for='weight' value='{at}' start='{at}'/>" for at in (1, 2))
    content = f"<gexf><graph><node id='a'><attvalues>{values}</attvalues></node></graph></gexf>"
    with pytest.raises(InputError, match="several values over time"):
        parse(content)


def test_keys_that_differ_in_capitals_stay_apart():
    def data(small, capital):
        return f"<data key='w'>{small}</data><data key='W'>{capital}</data>"

    graph = parse(
        "<graphml><key id='w' attr.name='weight'/><key id='W' attr.name='Weight'/><graph>"
        f"<node id='a'>{data(1, 10)}</node><node id='b'>{data(2, 20)}</node>"
        f"<edge source='a' target='b'>{data(100, 1000)}</edge></graph></graphml>"
    )
    assert solve(graph, edge_weights="file").weight == 103
    assert solve(graph, weights="Weight", edge_weights="Weight").weight == 1030


def test_a_road_network_has_arcs():
    graph = parse("c roads\np sp 3 4\na 1 2 5\na 2 1 5\na 2 3 9\na 3 2 9\n")
    assert (graph.edge_count, solve(graph, edge_weights="file").weight) == (2, 9)


def test_a_dimacs_file_loads_only_its_own_reader():
    code = (
        "import io, sys, cliquegpu; cliquegpu.read(io.BytesIO(b'p edge 2 1\\ne 1 2\\n'));"
        "print(*(name for name in sys.modules if name.count('.') > 2 and '.inputs.' in name))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {name.rpartition(".")[2] for name in loaded.split()} == {
        "dimacs_ascii",
        "dimacs_lines",
        "edge_text",
    }


@pytest.mark.parametrize("kind", [int, float, np.int64, np.float32, np.float64])
@pytest.mark.parametrize("vertices", [range(4), range(6, -1, -1)])
def test_a_range_of_vertices_acts_as_its_list(kind, vertices):
    pairs = [(kind(0), kind(1)), (kind(1), kind(3))]
    graph, listed = (Graph.from_edges(pairs, vertices=one) for one in (vertices, [*vertices]))
    assert (list(graph.labels), edges_of(graph)) == (list(listed.labels), edges_of(listed))


@pytest.mark.parametrize("stray", [1.5, 4, -1, "1", float("inf")])
def test_a_range_of_vertices_refuses_a_stray_end(stray):
    with pytest.raises(InputError, match="not in `vertices`"):
        Graph.from_edges([(0, stray)], vertices=range(4))


@pytest.mark.parametrize(
    "text", ["# Nodes: 5\n", "# a remark\n" * 300 + "# Nodes: 5 Edges: 0\n"], ids=["half", "late"]
)
def test_counts_that_are_not_read_give_no_empty_graph(text):
    with pytest.raises(InputError, match="only comments"):
        parse(text)
