"""Each reduction, alone and with the others, against brute force."""

from copy import deepcopy

import networkx as nx
import numpy as np
import pytest

from cliquegpu.heuristics.regions import solve_region
from cliquegpu.presolve import editor, elimination, flow
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.editor import Editor
from cliquegpu.presolve.stages import RULE_SETS, Budget, Presolve
from cliquegpu.run import costs
from cliquegpu.run.search import Round
from cliquegpu_kernels.cpu.presolve.editable_layout import RULES
from oracles.independent_sets import as_conflicts, heaviest_set, weight_of_set, weights_for


def finished(stages):
    try:
        while True:
            next(stages)
    except StopIteration as end:
        return end.value


def small_graphs(count):
    """Sparse and dense ones, with copies of vertices for domination."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        size = int(random.integers(1, 17))
        graph = nx.gnp_random_graph(size, random.choice([0.15, 0.25, 0.4, 0.7]), seed)
        if seed % 7 == 0:
            graph = nx.random_regular_graph(3, 2 * size + 2, seed)
        for original in random.integers(size, size=seed % 3).tolist():
            around = [*graph[original], *[original] * (seed % 2)]
            graph.add_node(copy := len(graph))
            graph.add_edges_from((copy, other) for other in around)
        yield as_conflicts(graph, weights_for(len(graph), seed))


def assert_keeps_the_optimum(graph, reduced):
    weight, chosen = heaviest_set(reduced.graph)
    assert (
        weight_of_set(graph, reduced.lift(chosen))
        == weight + reduced.offset
        == heaviest_set(graph)[0]
    )
    assert weight_of_set(graph, reduced.lift(chosen[::2])) == reduced.offset + weight_of_set(
        reduced.graph, chosen[::2]
    )


@pytest.mark.parametrize("rule", [*RULES, "all"])
def test_a_rule_fires_and_keeps_the_optimum(rule):
    rules, fired = RULE_SETS["all rules"] if rule == "all" else 1 << RULES.index(rule), 0
    for graph in small_graphs(400):
        edited = Editor(graph)
        finished(edited.apply(rules, edges_for_a_vertex=16))
        fired += edited.tally[: len(RULES)]
        assert_keeps_the_optimum(graph, edited.reduced())
    assert [count > 0 for count in fired] == [rule in (one, "all") for one in RULES]


@pytest.mark.parametrize("dense_degree", [0, 10])
@pytest.mark.parametrize("stages_to_a_resume", [2, 7, 10**6])
def test_all_stages_together_with_resumes_and_little_room(
    dense_degree, stages_to_a_resume, monkeypatch
):
    monkeypatch.setattr("cliquegpu.presolve.conflicts.DENSE_DEGREE", dense_degree)
    copy = editor.editable_copy
    monkeypatch.setattr(editor, "editable_copy", lambda graph, *_: copy(graph, 0, 0))
    monkeypatch.setattr("cliquegpu.presolve.stages.MAX_VERTICES_TO_PROVE", 3)
    monkeypatch.setattr("cliquegpu.presolve.stages.FOR_A_PROOF", Budget((0,), 8))
    monkeypatch.setattr("cliquegpu.run.costs.STAGE_EFFORT", 300)
    for graph in small_graphs(300):
        presolve, stages = Presolve.of_problem(graph, None), stages_to_a_resume
        while not (reduced := presolve.result):
            presolve, stages = Presolve.of_problem(graph, presolve.snapshot()), stages + 1
            presolve.advance(Round(effort=stages * costs.STAGE_EFFORT))
        assert_keeps_the_optimum(graph, reduced)
        left = reduced.graph
        assert reduced.is_halved
        assert reduced.bounds(left.components()).sum() >= heaviest_set(left)[0]


def test_a_resume_goes_on_in_mid_flow(monkeypatch):
    monkeypatch.setattr("cliquegpu.run.costs.STAGE_EFFORT", 300)
    graph = as_conflicts(nx.bipartite.gnmk_random_graph(300, 300, 2500, 1), np.arange(600) % 97 + 1)
    whole, stages = Presolve.of_problem(graph, None), 0
    while not whole.snapshot()["flow"]:
        whole.advance(Round(effort=1))
    resumed = Presolve.of_problem(graph, deepcopy(whole.snapshot()))
    while not whole.result:
        whole.advance(Round(effort=1))
        stages += 1
    assert stages > 3
    for _ in range(stages):  # a flow that began afresh each time would get nowhere
        resumed = Presolve.of_problem(graph, resumed.snapshot())
        resumed.advance(Round(effort=1))
    resumed.advance(Round(effort=1))
    assert (resumed.result.offset, resumed.result.graph.size) == (whole.result.offset, 0)


def test_the_flow_takes_part_of_a_heaviest_set_and_leaves_half_as_a_bound():
    taken_in_all = 0
    for graph in small_graphs(300):
        taken = np.flatnonzero(finished(flow.take_by_flow(flow.new_flow(graph))))
        gone = np.append(taken, graph.lists.entries(taken)[1])
        left = graph.among(np.delete(np.arange(graph.size), gone))
        assert weight_of_set(graph, taken) + heaviest_set(left)[0] == heaviest_set(graph)[0]
        assert 2 * heaviest_set(left)[0] <= int(left.weights.sum())
        taken_in_all += len(taken)
    assert taken_in_all > 300


@pytest.mark.parametrize("most_entries", [64, 1 << 20])
def test_tables_solve_the_components_that_fit(most_entries):
    outcomes = set()
    wide = [nx.gnp_random_graph(26, 0.3, seed) for seed in range(12)]  # tables of many blocks
    for graph in [
        *small_graphs(150),
        *(as_conflicts(g, weights_for(26, at)) for at, g in enumerate(wide)),
    ]:
        chosen, solved = finished(elimination.solve_narrow(graph, graph.components(), most_entries))
        assert (
            weight_of_set(graph, np.flatnonzero(chosen))
            == heaviest_set(graph.among(np.flatnonzero(solved)))[0]
        )
        outcomes.add(bool(solved.all()))
    assert outcomes == ({True, False} if most_entries == 64 else {True})


def test_a_cover_bounds_every_component_at_every_stage(monkeypatch):
    monkeypatch.setattr("cliquegpu.presolve.conflicts._COVER_ENTRIES", 15)
    for graph in small_graphs(200):
        for stages in (graph.cover_in_stages(), graph.partition_in_stages()):
            assert min(shares().sum() for shares in stages) >= heaviest_set(graph)[0]
        components = graph.components()
        for label, bound in enumerate(components.sums(graph.cover_shares())):
            assert bound >= heaviest_set(graph.among(np.flatnonzero(components.labels == label)))[0]


def test_a_hub_costs_no_more_than_its_edges():
    graph = nx.windmill_graph(10_000, 3)
    edited = Editor(as_conflicts(graph, [10**6, *[7] * 20_000]))
    assert sum(edited.apply(RULE_SETS["all rules"], 0)) < 100 * costs.ENTRY_COST * len(graph)
    assert (edited.reduced().offset, edited.reduced().graph.size) == (10**6, 0)


def test_regions_and_merges_only_improve_a_set():
    gains = 0
    for centre, graph in enumerate(small_graphs(150)):
        chosen = np.zeros(graph.size, bool)
        for size in (3, 6, 9):
            before = weight_of_set(graph, np.flatnonzero(chosen))
            other, _ = solve_region(graph, chosen, size, (centre + size) % graph.size)
            assert weight_of_set(graph, np.flatnonzero(other)) >= before
            gains += weight_of_set(graph, np.flatnonzero(other)) > before
            chosen = other
        fresh, _ = solve_region(graph, np.zeros(graph.size, bool), 5, 0)
        weights = [weight_of_set(graph, np.flatnonzero(one)) for one in (chosen, fresh)]
        ComponentSets(graph, chosen, None).merge(fresh, None)
        assert weight_of_set(graph, np.flatnonzero(chosen)) >= max(weights)
    assert gains > 150
