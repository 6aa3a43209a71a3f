import csv
import json
import shutil
import statistics
import sys

import pytest

import cliquegpu
from cliquegpu.graph.generators import gnp
from cliquegpu_cli.plot import History
from helpers import ctrl_c


def rows_of(result):
    return json.loads(result.stdout)["rows"]


def test_the_figures_are_those_of_the_single_runs(cli):
    cli("generate gnp 200 0.9 --seed 1 -o dense.clq")
    common = "dense.clq --steps 400 --walkers 3 --json"
    dls, lbs = rows_of(cli(f"bench {common} --runs 6 --seed 5 -a dls -a lbs -p penalty_delay=2"))
    sizes = [
        json.loads(cli(f"run {common} --seed {seed} -a dls -p penalty_delay=2").stdout)["size"]
        for seed in range(5, 11)
    ]
    assert (dls["algorithm"], dls["runs"], dls["seed"], dls["best"]) == ("dls", 6, 5, max(sizes))
    assert dls["mean"] == pytest.approx(statistics.mean(sizes))
    assert dls["std"] == pytest.approx(statistics.stdev(sizes)) != 0
    assert dls["success_rate"] == sizes.count(max(dls["best"], lbs["best"])) / 6
    assert 0 < dls["seconds_to_best"] <= dls["search_seconds"]


def test_success_is_measured_against_a_target_if_there_is_one(cli):
    (row,) = rows_of(cli("bench g.clq --runs 1 --target 4 --steps 5000 --json"))
    assert (row["best"], row["std"], row["success_rate"]) == (3, None, 0)


def test_failures_cost_only_their_own_rows(cli, tmp_path):
    (tmp_path / "bad.clq").write_text("p edge 2 1\ne 1 9\n")
    result = cli(
        "bench bad.clq absent.clq g.clq --runs 2 -a kls -a exact --weights mod200 -o t.json"
    )
    rows = json.loads((tmp_path / "t.json").read_text())["rows"]
    assert result.exit_code == 1
    assert [row["runs"] for row in rows] == [0, 0, 0, 0, 0, 2]
    assert "line 2" in rows[0]["error"]
    assert rows[2]["error"] == "absent.clq: No such file or directory"
    assert "kls cannot honour weights" in rows[4]["error"]
    assert result.stdout.splitlines()[-1].split()[:7] == [
        "g.clq",
        "exact",
        "2",
        "12",
        "12.00",
        "0.00",
        "100%",
    ]


def test_names_stay_text_in_every_format(cli, tmp_path):
    name = "=SUM(1,2)|*$x^$.clq"
    shutil.copy(tmp_path / "g.clq", tmp_path / name)
    assert cli("bench --runs 2 -o t.csv -o t.md -o t.json --plot t.png", name).exit_code == 0
    with (tmp_path / "t.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert (row["graph"], row["best"], row["error"]) == (f"'{name}", "3", "")
    assert "\n| =SUM(1,2)\\|\\*\\$x^\\$.clq | auto | 2 | 3 |" in (tmp_path / "t.md").read_text()
    assert json.loads((tmp_path / "t.json").read_text())["rows"][0]["graph"] == name
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_keeps_the_finished_runs(cli, tmp_path, monkeypatch):
    cli("generate gnp 200 0.9 --seed 1 -o dense.clq")
    real = cliquegpu.solve

    def interrupt_the_third(graph, seed, **options):
        if seed == 3:
            options["progress"] = lambda _: ctrl_c()
        return real(graph, seed=seed, **options)

    monkeypatch.setattr(cliquegpu, "solve", interrupt_the_third)
    result = cli("bench dense.clq g.clq --seed 1 --steps 9999 -a dls -a lbs --json -o t.json")
    assert result.exit_code == 130
    assert [(row["algorithm"], row["runs"]) for row in rows_of(result)] == [("dls", 2)]
    assert (tmp_path / "t.json").read_text() == result.stdout


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("bench g.clq -a magic", 2, "unknown algorithm"),
        ("bench g.clq -a dls -a lbs -p alpha=1", 2, "none of dls, lbs has a parameter 'alpha'"),
        ("bench g.clq -a ant -p rho=7", 2, "rho must be from 0 to 1"),
        ("bench g.clq --walkers 0", 2, "walkers must be at least 1"),
        ("bench g.clq -o table.xls", 2, "must end in .csv, .json, .md"),
        ("bench g.clq -o absent/t.csv", 1, "No such file or directory"),
        ("bench g.clq --plot picture.bmp", 2, "must end in .png, .svg, .pdf"),
        ("run g.clq --plot absent/p.png", 1, "No such file or directory"),
    ],
)
def test_mistakes_are_caught_before_any_search(cli, command, status, message):
    result = cli(command)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_a_plot_without_matplotlib_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = cli("run g.clq --plot p.png")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "pip install 'cliquegpu[plot]'" in result.stderr


@pytest.mark.parametrize(
    ("graph", "file", "start"), [("g.clq", "p.svg", b"<?xml"), ("none.clq", "p.PDF", b"%PDF")]
)
def test_run_draws_a_plot(cli, tmp_path, graph, file, start):
    (tmp_path / "none.clq").write_text("p edge 0 0\n")
    assert cli(f"run {graph} --plot {file}").exit_code == 0
    assert (tmp_path / file).read_bytes().startswith(start)


def test_a_history_holds_each_gain_and_the_end():
    history, graph = History(), gnp(200, 0.9, seed=1).graph
    result = cliquegpu.solve(graph, algorithm="dls", steps=10**5, progress=history.record)
    *gains, last = history.ended_by(result).weights
    assert (gains, last) == (sorted(set(gains)), result.size)
    assert history.seconds[-2:] == [result.seconds_to_best, result.search_seconds]
