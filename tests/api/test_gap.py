"""`gap`: a run stops once its answer is proved to be close enough."""

import json

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

from cliquegpu import Graph, OptionError, solve, write
from cliquegpu.api.progress import as_percentage
from cliquegpu_cli.main import app

DISKS = Graph.from_edges(nx.random_geometric_graph(3000, 0.045, seed=1).edges, vertices=range(3000))


@pytest.mark.parametrize("weights", [None, np.arange(3000) % 7 / 10 + 1])
def test_it_stops_at_the_first_round_within_the_gap(weights):
    seen = []
    result = solve(
        DISKS, complement=True, weights=weights, gap=0.07, time_limit=100, progress=seen.append
    )
    assert (result.stop_reason, result.optimal) == ("gap", False)
    assert result.weight >= 0.93 * result.upper_bound
    assert [one.gap <= 0.07 for one in seen] == [False] * (len(seen) - 1) + [True]
    assert seen[-1].gap == pytest.approx(1 - result.weight / result.upper_bound)


def test_the_gap_of_a_cover_is_that_of_the_cover():
    result = solve(DISKS, vertex_cover=True, gap=0.02, time_limit=100)
    assert result.stop_reason == "gap"
    assert result.cover_weight <= 1.02 * (3000 - result.upper_bound)
    assert result.weight < 0.98 * result.upper_bound


def test_required_vertices_count_toward_the_weight():
    weights = np.append(10**6, np.ones(2999, int))
    result = solve(DISKS, complement=True, weights=weights, required=[0], gap=0.01, steps=10**9)
    assert (result.stop_reason, result.steps < 1000) == ("gap", True)


def test_a_gap_of_0_is_a_proof():
    assert solve(nx.gnp_random_graph(80, 0.7, 1), gap=0).stop_reason == "optimal"


def test_a_resume_keeps_the_gap_unless_it_gets_limits_of_its_own(tmp_path):
    def stop(_):
        raise StopIteration

    file, options = tmp_path / "run", {"complement": True}
    solve(DISKS, gap=0.07, time_limit=100, checkpoint=file, progress=stop, **options)
    assert solve(DISKS, resume=file, **options).stop_reason == "gap"
    assert solve(DISKS, resume=file, steps=10**6, **options).stop_reason == "steps"


@pytest.mark.parametrize("gap", [-0.1, 1, 5, float("nan"), "2%", True])
def test_a_gap_that_is_no_share_is_refused(gap):
    with pytest.raises(OptionError, match="must be a share"):
        solve(DISKS, gap=gap)


def test_a_listing_takes_no_gap():
    with pytest.raises(OptionError, match="takes no gap"):
        solve(DISKS, gap=0.1, all_cliques=True)


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.0123, "1.3%"), (0.02, "2%"), (0.5, "50%"), (1, "100%"), (1.01e-7, "0.000011%")],
)
def test_a_percentage_is_never_rounded_down(share, text):
    assert as_percentage(share) == text


def test_the_command_takes_a_percentage_and_shows_the_gap(tmp_path):
    write(DISKS, file := tmp_path / "disks.clq")

    def run(*options):
        return CliRunner().invoke(app, ["run", str(file), "--complement", "--gap", *options])

    assert "stopped: came within the gap" in (text := run("9%").stdout)
    assert float(text.split("gap: ")[1].split("%")[0]) <= 9
    assert json.loads(run("0.09", "--json").stdout)["stop_reason"] == "gap"
    for wrong in ("2", "two", "nan"):
        assert (run(wrong).exit_code, "as in 0.02 or 2%" in run(wrong).stderr) == (2, True)
