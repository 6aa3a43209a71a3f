import itertools
import json

import numpy as np
import pytest
from click.testing import CliRunner

from cliquegpu import Graph, OptionError, solve
from cliquegpu_cli.main import app
from helpers import parse

PACE = "p td 5 5\n1 2\n2 3\n3 4\n2 4\n5 5\n"


def test_covers_agree_with_brute_force():
    for seed in range(40):
        random = np.random.default_rng(seed)
        edges = random.integers(8, size=(random.integers(14), 2)).tolist()
        weights = [np.ones(8, int), random.integers(-2, 9, 8), random.integers(9, size=8) / 4][
            seed % 3
        ]
        lightest = min(
            weights[list(flags)].sum()
            for flags in itertools.product([False, True], repeat=8)
            if all(flags[u] or flags[v] for u, v in edges)
        )
        graph = Graph.from_edges(edges, vertices=range(8), weights=weights if seed % 3 else None)
        result = solve(graph, vertex_cover=True)
        assert (result.cover_weight, result.optimal, result.vertices) == (lightest, True, 8)
        assert all(u in result.cover or v in result.cover for u, v in edges)
        assert sorted(result.cover + result.clique) == list(range(8))


@pytest.mark.parametrize(
    "graph",
    [
        parse("a a\nb c\n", format="edges"),
        parse("3 2\n1\n3\n2\n", format="metis"),
        parse("graph [ node [ id 1 ] edge [ source 1 target 1 ] ]"),
        np.diag([1, 0]),
    ],
)
def test_a_vertex_with_a_self_loop_is_in_the_cover(graph):
    assert solve(graph, vertex_cover=True, algorithm="dls", steps=50).cover[0] in ("a", 0, 1)


def test_a_target_is_the_most_that_the_cover_may_weigh():
    ring = Graph.from_edges([(at, (at + 1) % 30) for at in range(30)])
    result = solve(ring, vertex_cover=True, algorithm="tabu", target=25, walkers=1)
    assert (result.stop_reason, result.cover_weight) == ("target", 25)
    assert solve(ring).cover is None
    with pytest.raises(OptionError, match="cannot be asked for with"):
        solve(ring, vertex_cover=True, complement=True)


@pytest.mark.parametrize("name", ["best.vc", "best.sol", "best.json"])
def test_the_command_writes_a_cover_that_verifies(name, tmp_path):
    (graph := tmp_path / "graph.gr").write_text(PACE)
    run = CliRunner().invoke(app, ["run", str(graph), "--vertex-cover", "-o", str(tmp_path / name)])
    assert "size: 3\nvertex cover: 2 " in run.stdout
    text = (tmp_path / name).read_text()
    assert name != "best.vc" or text.startswith("s vc 5 3\n2\n")
    assert name != "best.json" or json.loads(text)["cover_weight"] == 3
    checked = CliRunner().invoke(app, ["verify", str(graph), str(tmp_path / name)])
    assert checked.stdout == "valid vertex cover of size 3\n"


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("s vc 5 2\n2\n5\n", "neither end of the edge between 3 and 4"),
        ("c a comment\ns vc 5 2\n2\n3\n", "lacks 5, which has a self-loop"),
        ("s vc 6 3\n2\n3\n5\n", "is for 6 vertices"),
        ("s vc 5 4\n2\n3\n5\n", "claims 4 vertices but lists 3"),
    ],
)
def test_verify_names_the_fault_of_a_cover(content, fault, tmp_path):
    (graph := tmp_path / "graph.gr").write_text(PACE)
    (cover := tmp_path / "wrong.vc").write_text(content)
    checked = CliRunner().invoke(app, ["verify", str(graph), str(cover)])
    assert checked.exit_code == 1
    assert fault in checked.stderr
