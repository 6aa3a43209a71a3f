"""What a user is told of the route."""

import json

import networkx as nx
import pytest
from click.testing import CliRunner

from cliquegpu import read, solve, solve_many
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_cli.main import app
from helpers import FIXTURES, as_lists

DENSE, REDUCIBLE, SPARSE = (
    read(FIXTURES / f"{name}.clq.b") for name in ("dense", "reducible", "sparse")
)


@pytest.mark.parametrize(
    ("graph", "options", "route"),
    [
        (DENSE, {}, ["matrix rules", "portfolio"]),
        (DENSE, {"algorithm": "tabu"}, ["walkers"]),
        (DENSE, {"algorithm": "maxclq"}, ["branch and bound"]),
        (as_lists(DENSE), {"algorithm": "exact"}, ["cores", "branch and bound"]),
        (REDUCIBLE, {"complement": True}, ["presolve", "matrix rules", "portfolio"]),
        (as_lists(REDUCIBLE), {"complement": True, "algorithm": "dls"}, ["pruning", "walkers"]),
        (SPARSE, {"complement": True}, ["presolve", "lists"]),
    ],
)
def test_the_result_and_the_checkpoint_name_the_stages(graph, options, route, tmp_path):
    assert solve(graph, steps=500, checkpoint=tmp_path / "run", **options).route == route
    assert read_checkpoint(tmp_path / "run")["best"]["route"] == route
    assert solve(graph, steps=900, resume=tmp_path / "run", **options).route == route


def test_small_graphs_go_in_batches():
    assert solve_many([nx.path_graph(3)])[0].route == ["batch"]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("reducible", ["presolve: left 170 of 210 vertices", "opening had "]),
        ("sparse", ["presolve: left ", "chains on lists had "]),
    ],
)
def test_verbose_tells_of_presolve_and_of_each_technique(name, lines):
    command = ["run", str(FIXTURES / f"{name}.clq.b"), "--complement", "--steps", "2e5", "--json"]
    quiet, verbose = (CliRunner().invoke(app, command + more) for more in ([], ["--verbose"]))
    assert json.loads(quiet.stdout)["route"][0] == "presolve"
    assert [line in verbose.stderr and line not in quiet.stderr for line in lines] == [True, True]
