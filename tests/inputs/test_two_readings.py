"""Tables that could be read in two ways are refused, and the way out that is named works."""

import json

import pandas as pd
import pytest

import cliquegpu
from cliquegpu import Graph, InputError
from helpers import edges_of, parse

FAMILIES = [[f"p{at}", f"p{at}", f"q{at}", f"q{at}"] for at in range(1200)]
FAMILIES += [["f", "1", "p0", "p0"], ["g", "1", "p1", "p1"]]
PLINK = ["FID1", "IID1", "FID2", "IID2"]


def text(rows):
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "options", "cause", "way_out", "edges"),
    [
        (
            "from,to,dist,pvalue\na,b,0.1,0.9\nb,c,0.8,0.7\n",
            {"threshold": 0.5},
            "several columns of numbers",
            {"columns": "from,to,dist"},
            1,
        ),
        ("from,to,on\na,b,1\nb,c,0\n", {}, "which pairs are edges", {"threshold": 1}, 1),
        ("from,to,on\na,b,TRUE\nb,c,FALSE\n", {}, "which pairs are edges", {"columns": "1,2"}, 2),
        ("Id,Label\nx,x\ny,Why\nz,Zed\n", {}, "no two columns of vertices", {"columns": "1,2"}, 2),
        ("0,1\n0,2\n1,2\n2,3\n", {}, "a header or an edge", {"format": "edges"}, 4),
        ("0,1\n0,2\n1,2\n2,3\n", {}, "a header or an edge", {"format": "csv"}, 3),
        ("FID,ID1,ID2\nf,1,2\nf,2,3\ng,1,2\n", {}, "two-part names", {"columns": "2,3"}, 2),
        (text([PLINK, *FAMILIES]), {}, "two-part", {"columns": "IID1,IID2"}, 1202),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_two_readings_are_refused_until_an_option_picks_one(
    content, options, cause, way_out, edges
):
    with pytest.raises(InputError, match=cause):
        parse(content, "net.csv", **options)
    assert parse(content, "net.csv", **options, **way_out).edge_count == edges


def test_a_late_row_of_a_frame_shows_two_part_names():
    assert Graph.from_edges(pd.DataFrame(FAMILIES[:-1], columns=PLINK)).edge_count == 1201
    with pytest.raises(InputError, match="two-part names"):
        Graph.from_edges(pd.DataFrame(FAMILIES, columns=PLINK))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            'from\tto\tnote\na\tb\t"x\nb\tc\ty\nc\td\t3"\n',
            "line 2: the lines up to 4 could be rows",
        ),
        ("3\n5 9 7\n0 1 1\n1 0 0\n1 0 0\n", "line 2: .* labels or vertex weights"),
    ],
)
def test_lines_that_could_be_two_things_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        parse(content)


@pytest.mark.parametrize(
    "content",
    [
        "| from | to |\n|:--|:-:|\n| a | b |\n| b | c |\n",
        "#3 2\na b\nb c\n",
        'from\tto\tnote\na\tb\t"two\nlines"\nb\tc\tone\n',
        "From,To,Kind\na , b   ,met\nb , c   ,met\n",
    ],
)
def test_decoration_is_no_data(content):
    graph = parse(content)
    assert (graph.labels, graph.edge_count) == (("a", "b", "c"), 2)


def test_sizes_under_an_empty_comment_are_no_loop():
    assert edges_of(parse("%\n4 4 2\n2 1\n3 1\n")) == edges_of(parse("1 2\n1 3\n"))
    assert parse("%\n4 4 2\n2 1\n3 1\n").vertex_count == 4


def test_padded_numbers_can_head_a_matrix():
    graph = parse("007,008,009\n0,0.5,0\n0.5,0,0.2\n0,0.2,0\n")
    assert (graph.labels, graph.edge_count) == (("007", "008", "009"), 2)


@pytest.mark.parametrize("in_graph", ["{}", "{}.0", "{}.00e+00"])
@pytest.mark.parametrize("beside", ["{}", "{}.0", "{}.00e+00"])
def test_other_tables_may_spell_whole_numbers_their_own_way(in_graph, beside, tmp_path, cli):
    graph, weights, vertices = (tmp_path / name for name in ("g.txt", "w.txt", "v.txt"))
    graph.write_text("".join(f"{in_graph.format(u)} {in_graph.format(u + 1)}\n" for u in (1, 2, 3)))
    weights.write_text("".join(f"{10 * u} {beside.format(u)}\n" for u in (4, 3, 2, 1)))
    vertices.write_text("".join(f"{beside.format(u)}\n" for u in range(1, 7)))
    assert cliquegpu.solve(graph, weights=weights).weight == 70
    run = cli(f"run {graph} --vertices {vertices} --json")
    assert json.loads(run.stdout)["vertices"] == 6


def test_an_unknown_first_word_of_a_table_of_vertices_is_refused(tmp_path, cli):
    (vertices := tmp_path / "v.csv").write_text("patient\na\nb\nc\n")
    run = cli(f"run - --vertices {vertices}", stdin=b"a b\n")
    assert run.exit_code == 1
    assert "'patient' could be a header or a vertex" in run.stderr


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("X,Y\n10,60\n10.04,60\n", "--metric haversine", "x is usually a longitude"),
        ("place\n0,0\n0,1\n1,0\n", "", "'place' could be a title or data"),
    ],
)
def test_points_that_could_be_others_are_refused(content, options, cause, cli):
    run = cli(f"run - --within 3 {options}", stdin=content.encode())
    assert run.exit_code == 1
    assert cause in run.stderr


def test_the_weights_of_points_may_have_decimal_commas(cli):
    run = cli("run - --within 1 --json", stdin=b"x;y;weight\n0,5;0;1,5\n1,5;0;2,25\n9;9;3,5\n")
    assert json.loads(run.stdout)["weight"] == 3.75
