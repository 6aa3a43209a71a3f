"""A distance that misses the radius only by the rounding of coordinates counts, and no other."""

import json

import numpy as np
import pandas as pd
import pytest

from cliquegpu import Graph
from cliquegpu.inputs.points import close_pairs
from cliquegpu.inputs.points import joining as points

GRID = np.indices((30, 30)).reshape(2, -1).T


@pytest.fixture(params=["tree", "products"], autouse=True)
def _either_search(request, monkeypatch):
    if request.param == "products":
        monkeypatch.setattr(points, "pairs_by_tree", close_pairs.pairs_by_products)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize(
    ("kind", "origin", "step"),
    [
        (np.float32, 0, 0.1),
        (np.float32, -1.5, 0.1),
        (np.float32, 4000, 0.3),
        (np.float64, 5_400_000, 0.1),
        (np.float64, 1.7e9, 0.001),
        (np.float32, 5_400_000, 1),
    ],
)
def test_a_grid_has_all_its_edges_and_no_diagonal(kind, origin, step, metric):
    grid = (origin + step * GRID).astype(kind)
    assert Graph.from_points(grid, within=step, metric=metric).edge_count == 1740
    assert Graph.from_points(grid, within=0.98 * step, metric=metric).edge_count == 0


def test_a_distant_point_loosens_no_other_pair():
    near = np.array([[0.5, 0], [1.501, 0], [0.5, 1], [1e30, 0.5]], np.float32)
    assert Graph.from_points(near, within=1).edge_count == 1


@pytest.mark.parametrize(
    "shaped",
    [
        np.array,
        np.ndarray.tolist,
        lambda times: [(0.5, time) for time in times.tolist()],
        lambda times: times.astype(object),
        lambda times: pd.DataFrame({"time": times, "height": 0.25}),
        lambda times: np.append(times, -(2**63) + 1),
    ],
)
def test_integers_are_exact(shaped):
    times = 1_700_000_000_000_000_001 + 1000 * np.arange(1000)
    assert Graph.from_points(shaped(times), within=1000).edge_count == 999
    assert Graph.from_points(shaped(times), within=999.9).edge_count == 0


def test_integers_in_text_are_exact(cli):
    text = "x,y\n" + "".join(f"{2**62 + 3 * at},0.5\n" for at in range(50))
    assert json.loads(cli("info - --within 3 --json", stdin=text).stdout)["edges"] == 49


def test_angles_in_single_precision():
    places = np.array([(0, 100 + 0.01 * at) for at in range(200)], np.float32)
    step = 6371.0088 * np.radians(0.01)
    assert Graph.from_points(places, within=step, metric="haversine").edge_count == 199
    rays = (np.array([0.1, 0.7, 0.3]) * np.linspace(1, 9, 20)[:, None]).astype(np.float32)
    assert Graph.from_points(rays, within=0, metric="cosine").edge_count == 190
