"""Files that are not yet graphs, plain solutions, and `info`."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

PLACES = "name,lon,lat,score\nOslo,10.75,59.91,3\nBærum,10.5,59.89,5\nBergen,5.32,60.39,1\n"
CORRELATIONS = ",a,b,c\na,1,-0.79,0.1\nb,-0.79,1,0.7\nc,0.1,0.7,1\n"


def maximal_cliques(cli, options, text):
    result = cli(f"list - --json {options}", stdin=text)
    assert result.exit_code == 0, result.stderr
    return sorted(sorted(json.loads(line)) for line in result.stdout.splitlines())


@pytest.mark.parametrize(
    ("options", "text", "expected"),
    [
        ("--within 20 --metric haversine", PLACES, [["Bergen"], ["Bærum", "Oslo"]]),
        ("--within 1 --columns lat", PLACES, [["Bergen", "Bærum", "Oslo"]]),
        ("--within 5", "id,x,y\np,0,0\nq,3,4\nr,9,9\n", [["p", "q"], ["r"]]),
        ("--within 6 --metric manhattan", "id,x,y\np,0,0\nq,3,4\n", [["p"], ["q"]]),
        ("--threshold 0.6", CORRELATIONS, [["a"], ["b", "c"]]),
        ("--threshold 0.6 --absolute", CORRELATIONS, [["a", "b"], ["b", "c"]]),
        ("--at-most 0.2 --absolute", CORRELATIONS, [["a", "c"], ["b"]]),
        ("--at-most 1", "source,target,km\na,b,0\nb,c,7\n", [["a", "b"], ["c"]]),
        ("--format sets", "a: x y\nb: y z\nc: w\nd:\n", [["a", "b"], ["c"], ["d"]]),
        ("--format sets", "bid,item\na,x\nb,y\na,y\nc,z\n", [["a", "b"], ["c"]]),
        ("--mutual", "source,target\na,b\nb,a\nb,c\n", [["a", "b"], ["c"]]),
    ],
)
def test_what_is_joined(cli, options, text, expected):
    assert maximal_cliques(cli, options, text) == expected


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        ("--within 20", PLACES, "metric"),
        ("--within 1", "id,x,y\np,0,0\nq,3,\nr,1,1\n", "line 3"),
        ("--within 1", "id,x,y\np,0,0\nq,3\nr,1,1\n", "3"),
        ("--within 1 --metric haversine", "lat,lon\n0,0\n95,0\n", "line 3: the point has a lat"),
        ("--metric cosine", PLACES, "within"),
        ("--format sets", "bid,price,item\na,5,x\n", "'price' would be read as items"),
        ("--format sets", 'a,"x,y"\nb,y\n', "one item or several"),
        ("--format sets", "item,bid\nx,a\n", "put the names of the sets first"),
        ("--format sets", "bid,item,remark\na,x,late\n", "'remark' would be read as items"),
        ("--mutual", "p edge 2 1\ne 1 2\n", "mutual"),
    ],
)
def test_what_is_refused(cli, options, text, cause):
    result = cli(f"info - {options}", stdin=text)
    assert result.exit_code != 0
    assert cause in result.stderr


def test_a_column_of_the_points_gives_weights(cli):
    options = "--within 20 --metric haversine --weights score --complement --json"
    assert json.loads(cli(f"run - {options}", stdin=PLACES).stdout)["clique"] == ["Bærum", "Bergen"]


@pytest.mark.parametrize("listed", ["1\n2\n3\n7\n", "id,age\n3,40\n7,41\n1,42\n"])
def test_vertices_without_edges_are_added(cli, listed):
    Path("all.txt").write_text(listed)
    edges = "source,target\n1,3\n2,3\n"
    assert maximal_cliques(cli, "--vertices all.txt", edges) == [[1, 3], [2, 3], [7]]


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ("--size 2 --require 4", ["2 4", "3 4", "4 5"]),
        ("--size 3 --complement", ["1 3 5"]),
        ("--size 2 --count", ["5"]),
        ("--size all --count", ["1 5", "2 5", "3 1"]),
    ],
)
def test_cliques_of_one_size(cli, options, lines):
    assert sorted(cli(f"list g.clq {options}").stdout.splitlines()) == lines


@pytest.mark.parametrize(
    "text", ["2\n3\n4\n", "# best\n4 2 3", "0\n1\n1\n1\n0\n", "01110", "x#2 1\nx#3 1\nx#4 1\nx#5 0"]
)
def test_plain_solutions_are_verified(cli, text):
    Path("plain").write_text(text)
    assert json.loads(cli("verify g.clq plain --json").stdout)["size"] == 3
    assert "not" in cli("verify g.clq plain --complement").stderr


@pytest.mark.parametrize(("form", "text"), [("vertices", "2 3 4"), ("flags", "0 1 1 1 0")])
def test_plain_solutions_are_written_and_start_a_run(cli, form, text):
    cli(f"run g.clq --output plain --output-format {form}")
    assert Path("plain").read_text().split() == text.split()
    assert cli("run g.clq --initial plain").exit_code == 0


def test_a_plain_solution_that_reads_two_ways_is_refused(cli):
    Path("pair.csv").write_text("source,target\n0,1\n")
    Path("plain").write_text("0\n1\n")
    assert "--solution-format" in cli("verify pair.csv plain").stderr
    for form, size in (("vertices", 2), ("flags", 1)):
        result = cli(f"verify pair.csv plain --json --solution-format {form}")
        assert json.loads(result.stdout)["size"] == size


def test_flags_that_are_cut_off_are_refused(cli):
    Path("plain").write_text("0\n1\n1\n1\n")
    assert "each of 5 vertices; it has 4" in cli("verify g.clq plain").stderr


@pytest.mark.parametrize(("count", "edges"), [(60, 50), (60, 900), (6000, 9000)])
def test_info_agrees_with_networkx(cli, count, edges):
    graph = nx.gnm_random_graph(count, edges, seed=1)
    text = f"p edge {count} {edges}\n" + "".join(f"e {a + 1} {b + 1}\n" for a, b in graph.edges)
    facts = json.loads(cli("info - --json --weights mod200", stdin=text).stdout)
    assert (facts["format"], facts["vertices"], facts["edges"]) == ("dimacs", count, edges)
    assert facts["density"] == pytest.approx(nx.density(graph))
    assert facts["degrees"]["max"] == max(dict(graph.degree).values())
    assert facts["components"] == nx.number_connected_components(graph)
    assert facts["degeneracy"] == max(nx.core_number(graph).values())
    assert facts["weights"]["max"] == min(count + 1, 200)


def test_info_says_what_was_dropped_and_compiles_nothing(cli, monkeypatch):
    monkeypatch.setattr("cliquegpu.backends.cpu_kernel.CpuKernel.__call__", None)
    lines = cli("info -", stdin="source,target,weight\na,b,1\nb,b,2\n").stdout.splitlines()
    assert {"vertices: 2", "edges: 1", "self loops: 1"} <= {*lines}
    assert any(line.startswith("notice:") and "weight" in line for line in lines)


def test_parquet_may_hold_a_vector_in_each_cell(cli):
    table = pd.DataFrame({"id": [*"abc"], "embedding": [[1, 0], [2, 0.1], [0, 1]], "year": 2020})
    table.to_parquet("all.parquet")
    output = cli("list all.parquet --within 0.1 --metric cosine").stdout
    assert sorted(output.splitlines()) == ["a b", "c"]
    table.assign(embedding=[[1, 0], [1], [0, 1]]).to_parquet("ragged.parquet")
    assert "row 2 has 1 coordinates" in cli("list ragged.parquet --within 1").stderr
