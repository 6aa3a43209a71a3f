"""The benchmark command itself. No test here depends on a time."""

import json
import sys

import pytest

import cliquegpu
from benchmarks import ablation, peers
from benchmarks.__main__ import main
from benchmarks.cases import SUITES
from benchmarks.graphs import Instance, Named
from benchmarks.measuring import OURS, Case, Settings, measure
from benchmarks.sides import Printed, Solve
from cliquegpu.graph.generators import gnp
from helpers import SHARED_GRAPHS, needs_shared


@pytest.fixture
def run_cases(monkeypatch, tmp_path):
    def run(cases, *words):
        monkeypatch.setitem(SUITES, "quick", cases)
        output = tmp_path / "record.json"
        status = main(["quick", "--graphs", str(tmp_path), "--output", str(output), *words])
        return status, json.loads(output.read_text())

    return run


def test_what_is_absent_is_left_out_and_named(run_cases, capsys):
    sides = {OURS: Solve(), "MoMC": peers.momc}
    cases = [Case("here", "gnp 20 1", sides, figures="weight"), Case("gone", "benchmark/x", sides)]
    status, record = run_cases(cases)
    [row] = record["suites"]["quick"]["rows"]
    assert (status, row["samples"], row["is_met"]) == (0, {OURS: [20] * 3}, None)
    assert record["versions"]["cliquegpu"] == cliquegpu.__version__
    printed = capsys.readouterr().out
    assert "left out MoMC: no --peer momc=PATH" in printed
    assert "left out gone: there is no graph" in printed


@pytest.mark.parametrize(("printed", "status"), [(19, 0), (20, 1)])
def test_a_goal_is_judged_against_the_best_other_side(run_cases, printed, status):
    sides = {OURS: Solve(), "low": Printed(weight=1), "high": Printed(weight=printed)}
    case = Case("case", "gnp 20 1", sides, figures="weight", goal=1.04)
    assert run_cases([case])[0] == status


def test_sides_that_contradict_each_other_stop_the_run(run_cases):
    with pytest.raises(SystemExit, match="WRONG"):
        run_cases([Case("case", "gnp 20 1", {OURS: Solve(), "liar": Printed(weight=21)})])


def test_another_installation_gets_the_same_graph(run_cases):
    case = Case("case", "gnp 30 0.5 200", {OURS: Solve()}, figures="weight", runs=2)
    status, record = run_cases([case], "--against", sys.executable)
    ours, theirs = record["suites"]["quick, against another release"]["rows"][0]["samples"].values()
    assert (status, ours) == (0, theirs)
    assert ours[0] != ours[1]


def test_a_record_of_another_commit_is_not_added_to(run_cases, tmp_path):
    (tmp_path / "record.json").write_text(json.dumps(run_cases([])[1] | {"commit": "other"}))
    with pytest.raises(SystemExit, match="another machine, version or commit"):
        run_cases([])


def test_the_ablation_counts_where_a_run_is_worse_without_a_technique(tmp_path):
    [case] = [one for one in ablation.cases(tmp_path, []) if one.name == "a small call"]
    rows = measure(case._replace(options={"steps": 10**4}), Settings(tmp_path), set())
    [weights] = [row["samples"] for row in rows if row["figure"] == "weight"]
    assert {"opening", "light vertices", ablation.CONTROL} < weights.keys()
    assert "anneal" not in weights
    weights["opening"], weights["light vertices"] = [1], [10**6]
    table = ablation.summary(rows)
    assert "| opening | 1 | 1 | 0 | a small call |" in table
    assert "| light vertices | 1 | 0 | 1 |  |" in table


def test_weights_follow_their_vertices_through_the_relabelling(tmp_path):
    cliquegpu.write(graph := gnp(40, 0.5, seed=1).graph, tmp_path / "g.clq")
    best = cliquegpu.solve(graph, weights="mod200", edge_weights="mod200")
    instance = Instance(Named("g", "mod200", "mod200"), tmp_path, 1, tmp_path)
    for relabelled in (instance.graph, instance.dimacs):
        result = cliquegpu.solve(relabelled, edge_weights="file")
        assert result.weight == best.weight
        assert result.clique != best.clique


@needs_shared
def test_every_case_names_a_graph_that_exists():
    names = {getattr(case.graph, "name", case.graph) for cases in SUITES.values() for case in cases}
    files = {name.split()[-1] for name in names if "/" in name and "family/" not in name}
    assert len(files) > 50
    assert [name for name in files if not any(SHARED_GRAPHS.glob(f"{name}.*"))] == []
