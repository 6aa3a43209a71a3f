"""Finds the pairs of points within a radius, by a tree or by blocks of matrix products."""

import logging
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, require_room_for_graph, suits_lists
from cliquegpu.system.machine import require_memory

_SAMPLE = 256  # points, whose neighbours foretell the number of edges
_HEIGHT, _WIDTH = 1024, 4096  # of a block of products; a smaller one slows the multiplication
_EXACT_NUMBERS = 1 << 20  # that are converted to double precision at a time
_SECONDS_BETWEEN_REPORTS = 2

_log = logging.getLogger(__name__)


class Space(NamedTuple):
    count: int  # type: ignore[assignment]
    dimensions: int
    coordinates: Callable[[Any], NDArray[np.float64]]
    """Of some rows, in double precision. All at once might take too much memory."""
    radius: float
    norm: int
    sift: Callable[[Ends], Ends] = lambda ends: ends
    """Which of some pairs within the radius are edges."""

    @property
    def sample(self) -> NDArray[np.int64]:
        return np.random.default_rng(0).choice(self.count, min(self.count, _SAMPLE), replace=False)

    def edges_by_sample(self, name: str, pairs: int) -> int:
        """Refuses a graph that would not fit. The sample's `pairs` include each with itself."""
        size = min(self.count, _SAMPLE)
        edges = max(pairs - size, 0) * self.count // size // 2
        require_room_for_graph(f"{name}: within this radius", self.count, edges)
        return edges


def pairs_by_tree(name: str, space: Space, edges: EdgeSet) -> None:
    """A dense graph is left to the products, since a list of its pairs is far larger than it."""
    from scipy.spatial import cKDTree

    points = space.coordinates(slice(None))
    tree = cKDTree(points, balanced_tree=False)
    counts = tree.query_ball_point(
        points[space.sample], space.radius, space.norm, return_length=True
    )
    expected = space.edges_by_sample(name, int(counts.sum()))
    if expected > 1 << 22 and not suits_lists(space.count, expected):
        pairs_by_products(name, space, edges)
        return
    if expected > 1 << 23:
        _log.info("%s: joining about %s pairs of points", name, f"{expected:,}")
    edges.add(space.sift(tree.query_pairs(space.radius, space.norm, output_type="ndarray").T))


def pairs_by_products(name: str, space: Space, edges: EdgeSet) -> None:
    products, count, reported_at = _Products(name, space), space.count, time.monotonic()
    space.edges_by_sample(name, sum(one.shape[1] for one in products.pairs(space.sample, count)))
    for first in range(0, count, _HEIGHT):
        end = min(first + _HEIGHT, count)
        for ends in products.pairs(np.arange(first, end), end):
            edges.add(space.sift(ends[:, ends[0] > ends[1]]))
        if time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            reported_at = time.monotonic()
            _log.info("%s: compared %d%% of the pairs of points", name, 100 * (end / count) ** 2)


class _Products:
    """Single precision sorts out nearly all pairs. The doubtful ones are measured again."""

    def __init__(self, name: str, space: Space) -> None:
        count, dimensions = space.count, space.dimensions
        require_memory(4 * count * (dimensions + 2), f"{name}: comparing {count:,} points")
        self._space, self._at_once = space, _EXACT_NUMBERS // dimensions + 1
        sample = space.coordinates(space.sample)
        centre, blocks = sample.mean(axis=0), range(0, count, self._at_once)
        scale = max(float(abs(sample - centre).max()), space.radius) or 1.0
        # With two more columns, the product of two points is minus half their squared distance.
        self._table = table = np.ones((count, dimensions + 2), np.float32)
        for rows in (slice(first, first + self._at_once) for first in blocks):
            moved = ((space.coordinates(rows) - centre) / scale).clip(-1e15, 1e15)
            table[rows, :-2], table[rows, -1] = moved, np.einsum("ij,ij->i", moved, moved) / -2
        limit, longest = (space.radius / scale) ** 2 / 2, -float(table[:, -1].min())
        doubt = 4 * (dimensions + 8) * float(np.finfo(np.float32).eps) * (longest + limit)
        self._possible, self._sure = -limit - doubt, -limit + doubt if space.norm == 2 else np.inf

    def pairs(self, rows: NDArray[np.int64], end: int) -> Iterator[Ends]:
        """Between those rows and all before `end`."""
        left, room = self._table[rows], np.empty(len(rows) * _WIDTH, np.float32)
        left[:, [-2, -1]] = left[:, [-1, -2]]
        for first in range(0, end, _WIDTH):
            right = self._table[first : min(first + _WIDTH, end)]
            block = room[: len(left) * len(right)].reshape(len(left), -1)
            np.matmul(left, right.T, out=block)
            places = np.flatnonzero(block >= self._possible)
            ones, others = np.divmod(places, len(right))
            ends, is_close = np.stack([rows[ones], first + others]), room[places] > self._sure
            doubtful = np.flatnonzero(~is_close)
            for some in np.array_split(doubtful, len(doubtful) // self._at_once + 1):
                is_close[some] = self._are_close(ends[:, some])
            yield ends[:, is_close]

    def _are_close(self, ends: Ends) -> Any:
        space = self._space
        differences = space.coordinates(ends[0]) - space.coordinates(ends[1])
        return np.linalg.norm(differences, space.norm, axis=1) <= space.radius
