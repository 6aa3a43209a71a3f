"""Graphs from points, from matrices of values and from sets, against all pairs."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cliquegpu import Graph, InputError, OptionError
from cliquegpu.graph.graph import edge_blocks
from cliquegpu.inputs.points import close_pairs
from cliquegpu.inputs.points import joining as points_module


def pairs_of(graph):
    return {
        frozenset(graph.labels[end] for end in pair)
        for ends in edge_blocks(graph)
        for pair in ends.T.tolist()
    }


def pairs_where(count, is_edge):
    return {frozenset(pair) for pair in itertools.combinations(range(count), 2) if is_edge(*pair)}


def haversine(one, other):
    (north, east), (south, west) = np.radians(one), np.radians(other)
    share = math.sin((north - south) / 2) ** 2
    share += math.cos(north) * math.cos(south) * math.sin((east - west) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(share))


DISTANCES = {
    "euclidean": math.dist,
    "manhattan": lambda one, other: abs(one - other).sum(),
    "cosine": lambda one, other: 1 - one @ other / math.hypot(*one) / math.hypot(*other),
    "haversine": haversine,
}


@pytest.mark.parametrize("by_products", [False, True])
@pytest.mark.parametrize(
    ("metric", "dimensions"),
    [("haversine", 2), *itertools.product(["euclidean", "manhattan", "cosine"], [2, 5, 40])],
)
def test_points_are_joined_within_the_radius(monkeypatch, metric, dimensions, by_products):
    monkeypatch.setattr(close_pairs, "_HEIGHT", 17)
    monkeypatch.setattr(close_pairs, "_WIDTH", 29)
    if by_products:
        monkeypatch.setattr(points_module, "pairs_by_tree", close_pairs.pairs_by_products)
    points = np.random.default_rng(dimensions).uniform(-90, 90, (90, dimensions))
    points[:, 1] *= 2
    points[7] = points[3]
    distance = DISTANCES[metric]
    distances = sorted(itertools.starmap(distance, itertools.combinations(points, 2)))
    for within in (0, (distances[200] + distances[201]) / 2, 2 * distances[-1]):
        graph = Graph.from_points(points, within=within, metric=metric)
        expected = pairs_where(90, lambda a, b, r=within: distance(*points[[a, b]]) <= r + 1e-12)
        assert (graph.vertex_count, pairs_of(graph)) == (90, expected)


@pytest.mark.parametrize("dimensions", [2, 20])
def test_points_far_from_the_origin_and_exactly_on_the_radius(dimensions):
    points = np.random.default_rng(0).integers(0, 2, (80, dimensions)) * 3 + 10**9
    within = 3 * int(math.sqrt(dimensions / 2))
    expected = pairs_where(80, lambda a, b: ((points[a] - points[b]) ** 2).sum() <= within**2)
    assert pairs_of(Graph.from_points(points, within=within)) == expected
    assert Graph.from_points([0.1, 0.2, 0.3, 0.4], within=0.1).edge_count == 3


def test_a_frame_of_places_goes_by_its_columns_names():
    places = pd.DataFrame({"lon": [120, 120.1, 121], "lat": [80, 80, 80]}, index=[*"abc"])
    assert pairs_of(Graph.from_points(places, within=3, metric="haversine")) == {frozenset("ab")}
    with pytest.raises(InputError, match="choose the metric"):
        Graph.from_points(places, within=3)


@pytest.mark.parametrize(
    ("points", "metric", "cause"),
    [
        ([(0, 0), (1, math.nan)], "euclidean", "row 1: a coordinate is missing"),
        ([(0, 0), (1, 1), (1,)], "euclidean", "row 2 has 1 coordinates"),
        ([(0, 0), (91, 0)], "haversine", "row 1: the point has a latitude past 90"),
        ([(1, 0), (0, 0)], "cosine", "row 1: the point has the length 0"),
        ([(0, 0), (1, None)], "euclidean", "row 1"),
    ],
)
def test_a_bad_point_is_named(points, metric, cause):
    with pytest.raises(InputError, match=cause):
        Graph.from_points(points, within=1, metric=metric)


def test_a_radius_that_would_not_fit_is_refused_at_once():
    with pytest.raises(MemoryError, match="within this radius"):
        Graph.from_points(np.arange(3_000_000), within=100_000)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, pd.DataFrame, sparse.coo_array])
@pytest.mark.parametrize(
    ("limits", "admits"),
    [
        ({"at_least": 0.6}, lambda value: value >= 0.6),
        ({"at_least": 0.6, "absolute": True}, lambda value: abs(value) >= 0.6),
        ({"at_most": -0.2}, lambda value: value <= -0.2),
        ({"at_least": 0.1, "at_most": 0.5, "absolute": True}, lambda x: 0.1 <= abs(x) <= 0.5),
    ],
)
def test_a_matrix_joins_the_pairs_within_its_limits(form, limits, admits):
    values = np.triu(np.random.default_rng(1).uniform(-1, 1, (70, 70)).round(1))
    values += values.T
    np.fill_diagonal(values, math.nan)
    graph = Graph.from_matrix(form(values), **limits)
    assert pairs_of(graph) == pairs_where(70, lambda a, b: admits(values[a, b]))


def test_a_stored_distance_of_0_is_an_edge_and_a_missing_one_is_not():
    distances = sparse.coo_array(([0.0, 0.0, 5, 5], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(4, 4))
    assert pairs_of(Graph.from_matrix(distances, at_most=1)) == {frozenset({0, 1})}


def test_unclear_matrices_are_refused():
    with pytest.raises(InputError, match="row 0 has NaN in column 1"):
        Graph.from_matrix([[0, math.nan], [1, 0]], at_least=1)
    with pytest.raises(InputError, match="row 1 of 2 has 1 entries"):
        Graph.from_matrix([[0, 1], [1]], at_least=1)
    with pytest.raises(InputError, match="not symmetric, and a 0 makes an edge"):
        Graph.from_matrix([[0, 9], [0, 0]], at_most=1)
    with pytest.raises(OptionError, match="absolute applies only"):
        Graph.from_matrix([[0]], absolute=True)


@pytest.mark.parametrize("seed", range(5))
def test_sets_that_share_an_item_are_joined(monkeypatch, seed):
    monkeypatch.setattr("cliquegpu.inputs.objects.item_sets._BLOCK_PAIRS", 7)
    rng = np.random.default_rng(seed)
    sets = [rng.integers(0, 30, rng.integers(0, 5)) for _ in range(40)]
    graph = Graph.from_sets(sets)
    assert graph.vertex_count == 40
    assert pairs_of(graph) == pairs_where(40, lambda a, b: {*sets[a]} & {*sets[b]})


def test_a_string_is_no_set():
    with pytest.raises(InputError, match="the set 'b' must be a collection"):
        Graph.from_sets({"a": ["north"], "b": "north"})


@pytest.mark.parametrize("form", [list, np.array])
def test_mutual_keeps_the_pairs_given_both_ways_and_all_vertices(form):
    arcs = [*map(tuple, np.random.default_rng(0).integers(0, 30, (200, 2)).tolist()), (30, 1)]
    graph = Graph.from_edges(form(arcs), mutual=True)
    assert graph.vertex_count == 31
    assert pairs_of(graph) == pairs_where(31, lambda a, b: (a, b) in arcs and (b, a) in arcs)


def test_a_series_of_vectors_keeps_its_index():
    vectors = pd.Series([[1, 0], [2, 0.1], [0, 1]], index=[*"abc"])
    assert pairs_of(Graph.from_points(vectors, within=0.1, metric="cosine")) == {frozenset("ab")}
