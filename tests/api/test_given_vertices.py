"""`initial` and `required`, against brute force."""

import numpy as np
import pytest

from cliquegpu import Graph, InputError, OptionError, solve
from cliquegpu.backends.batch import best_of
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.kls import Kls
from cliquegpu.heuristics.lbs import Lbs
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for
from helpers import (
    as_lists,
    heaviest_clique_weight,
    is_clique,
    packed_graph,
    random_matrix,
    to_graph,
    to_matrix,
)

PATH = Graph.from_edges([("a", "b"), ("b", "c"), ("c", "d")])


def random_clique(matrix, rng, size):
    members = []
    for vertex in rng.permutation(len(matrix)).tolist():
        if len(members) < size and matrix[vertex, members].all():
            members.append(vertex)
    return members


@pytest.mark.parametrize("seed", range(96))
def test_the_optimum_holds_the_required_vertices_whatever_the_start(seed, monkeypatch):
    monkeypatch.setattr("cliquegpu.graph.graph.ALWAYS_A_MATRIX", 0)
    rng, complement = np.random.default_rng(seed), bool(seed & 1)
    matrix = random_matrix(18, rng.uniform(0.2, 0.8), seed)
    searched = ~matrix & ~np.eye(18, dtype=bool) if complement else matrix
    weights = rng.integers(-2, 9, 18) if seed & 2 else np.ones(18, int)
    initial = random_clique(searched, rng, rng.integers(8))
    required = initial[: rng.integers(3)]
    rest = np.flatnonzero(searched[required].all(axis=0))
    best = weights[required].sum() + heaviest_clique_weight(
        searched[np.ix_(rest, rest)], weights[rest]
    )
    graph, scale = (
        as_lists(to_graph(matrix)) if seed & 4 else to_graph(matrix),
        0.25 if seed & 8 else 1,
    )
    result = solve(
        graph,
        algorithm="exact" if seed & 16 else "auto",
        all_cliques=seed >= 80,
        weights=weights * scale,
        complement=complement,
        initial=np.array(initial, int) + 1,
        required={vertex + 1 for vertex in required},
    )
    assert (result.weight, result.upper_bound, result.optimal) == (best * scale, best * scale, True)
    for clique in result.cliques or [result.clique]:
        assert is_clique(searched, clique)
        assert {vertex + 1 for vertex in required} <= set(clique)
    assert (result.vertices, result.edges) == (18, graph.edge_count)


@pytest.mark.parametrize("seed", range(6))
def test_an_initial_set_passes_through_the_reductions(seed):
    graph = gnp(150, 0.04 + 0.01 * (seed % 3), seed=seed, max_weight=[None, 20][seed % 2]).graph
    best = solve(graph, complement=True, algorithm="exact")
    for initial in (best.clique[1:], best.clique):
        result = solve(graph, complement=True, initial=initial, steps=10**7)
        assert (result.weight, result.optimal) == (best.weight, True)
    assert (result.clique, result.strategy) == (best.clique, "initial")


@pytest.mark.parametrize(
    "algorithm", ["auto", "dls", "cdls", "tabu", "kls", "lbs", "ant", "dynamic-ant"]
)
def test_walkers_complete_a_hidden_clique_from_most_of_it(algorithm):
    graph, planted = gnp(4200 if algorithm == "auto" else 900, 0.5, seed=3, plant=20)
    options = {"algorithm": algorithm, "walkers": 4, "seed": 1, "steps": 400}
    if algorithm == "ant":  # it follows the trail, and its first vertex is any
        options["params"] = {"pheromone": "vertices"}
        options["steps"] = 3000
    assert solve(graph, **options).size < 20
    assert solve(graph, initial=planted[:15], **options).clique == planted


@pytest.mark.parametrize("size", [1, 5, 99])
@pytest.mark.parametrize(
    "kind", ["dls", "penalties", "tabu", "weighted", "two-stage", "kick", "kls", "lbs"]
)
def test_walkers_that_start_from_a_clique_meet_only_cliques(kind, size):
    graph = gnp(600, 0.9, seed=size, max_weight=99 if kind in ("weighted", "kick") else None).graph
    matrix, packed = to_matrix(graph), packed_graph(graph, graph.weights)
    named = {"dls": Dls(), "penalties": Dls(3), "kick": Kick(), "kls": Kls(), "lbs": Lbs()}
    heuristic = named.get(
        kind, TwoStageTabu(settings_for(packed)) if kind == "two-stage" else Tabu()
    )
    walkers = heuristic.create_walkers(backend := CpuBackend(4, 1), packed, 1)
    walkers.start_from(packed, random_clique(matrix, np.random.default_rng(1), size))
    checked = 0
    for _ in range(150):
        backend.forget_best()
        walkers.run_round(2, 2**62)
        for bits, counters in zip(*backend.state()[:2], strict=True):
            if counters["best_weight"] > 0:
                assert is_clique(matrix, np.array(best_of(bits)) + 1)
                assert packed.vertex_weights[best_of(bits)].sum() == counters["best_weight"]
                checked += 1
    assert checked


@pytest.mark.parametrize("algorithm", ["auto", "exact", "tabu"])
def test_a_checkpoint_keeps_the_initial_clique(algorithm, tmp_path):
    graph, path = gnp(130, 0.8, seed=2, max_weight=50).graph, tmp_path / "run"
    best = solve(graph, required=[7], algorithm="exact")
    options = {"required": [7], "algorithm": algorithm, "walkers": 2}
    assert not solve(graph, initial=best.clique, steps=4, checkpoint=path, **options).optimal
    resumed = solve(graph, resume=path, steps=200_000, **options)
    assert (resumed.clique, resumed.optimal) == (best.clique, algorithm != "tabu")
    with pytest.raises(InputError, match="--require"):
        solve(graph, resume=path)


def test_the_target_and_the_progress_count_the_required_vertices():
    graph, seen = gnp(300, 0.9, seed=1).graph, []
    result = solve(graph, algorithm="dls", required=[9], target=10, progress=seen.append)
    assert (result.size, result.stop_reason, seen[-1].size, seen[-1].weight) == (
        10,
        "target",
        10,
        10,
    )


def test_a_cover_takes_both():
    assert solve(PATH, vertex_cover=True, required=["a", "d"]).cover_weight == 3
    assert solve(PATH, vertex_cover=True, initial=["b", "d"]).cover == ["b", "d"]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"initial": ["a", "c"]},
            InputError,
            "initial set is no clique: vertices 'a' and 'c' are not",
        ),
        ({"required": ["a", "b"], "complement": True}, InputError, "'a' and 'b' are adjacent"),
        ({"initial": ["a", "b"], "required": ["c"]}, InputError, "with the required is no clique"),
        ({"initial": ["b"], "vertex_cover": True}, InputError, "lacks both 'c' and 'd'"),
        ({"required": ["e"]}, InputError, "required: the graph has no vertex 'e'"),
        ({"required": [["a"]]}, InputError, "no vertex"),
        ({"required": "ab"}, OptionError, "must be a list of vertices"),
        ({"initial": np.array([True, True, False, False])}, OptionError, "not flags"),
    ],
)
def test_a_wrong_set_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        solve(PATH, **options)
