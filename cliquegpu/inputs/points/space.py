"""The space in which close points are sought. A miss by the rounding of coordinates is no miss."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.inputs.points.close_pairs import Space

EARTH_RADIUS = 6371.0088  # kilometres; the mean one
_DOUBT = 4 * float(np.finfo(float).eps)  # of our own arithmetic
_MOST_SLACK = 0.4  # of the radius, so that no diagonal of a grid is ever joined
_BLOCK_NUMBERS = 1 << 20

Parts = Sequence[NDArray[Any]]
"""Columns side by side, as arrays of [n, dimensions] that each keep their own type."""


def space_of(parts: Parts, within: float, metric: str) -> Space:
    """Angles become chords of the unit sphere."""
    count, dimensions = len(parts[0]), sum(part.shape[1] for part in parts)
    if metric in ("euclidean", "manhattan"):
        flat = _Flat(parts, within, norm := 1 if metric == "manhattan" else 2)
        return Space(count, dimensions, flat.coordinates, flat.radius, norm, flat.sift)

    def plain(rows: Any) -> NDArray[np.float64]:
        return np.hstack([part[rows] for part in parts], dtype=float)

    def directions(rows: Any) -> NDArray[np.float64]:
        scaled = plain(rows)
        scaled /= abs(scaled).max(axis=1, keepdims=True)
        scaled /= np.sqrt(np.einsum("ij,ij->i", scaled, scaled))[:, None]
        return scaled

    def on_the_globe(rows: Any) -> NDArray[np.float64]:
        north, east = np.radians(plain(rows)).T
        return np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )

    rounding = np.concatenate([*map(_rounding_of, parts)])
    if metric == "cosine":
        chord = math.sqrt(2 * (within + _DOUBT)) + float(rounding.max())
        return Space(count, dimensions, directions, chord, 2)
    chord = 2 * math.sin(min(within / EARTH_RADIUS, math.pi) / 2)
    slack = float(np.linalg.norm(rounding * np.radians(abs(plain(slice(None))).max(axis=0))))
    return Space(count, 3, on_the_globe, chord + min(slack, _MOST_SLACK * chord) + _DOUBT, 2)


class _Flat:
    """Where some coordinates are far larger than the radius, each pair gets a slack of its own.

    Otherwise one distant point would loosen the radius for all.
    """

    def __init__(self, parts: Parts, within: float, norm: int) -> None:
        self._parts, self._within, self._norm = parts, within, norm
        self._origins = [part.min(axis=0) if part.dtype.kind in "iu" else None for part in parts]
        ranges = np.hstack([[part.min(axis=0), part.max(axis=0)] for part in parts], dtype=float)
        sizes = abs(ranges).max(axis=0)
        self._rounding = np.concatenate([*map(_rounding_of, parts)])
        # A small coordinate may be what is left of a larger one, and keep that one's error.
        self._least_sizes = np.minimum(sizes, within * np.maximum(self._rounding, _DOUBT) ** -0.4)
        is_integer = np.concatenate([[one.dtype.kind in "iu"] * one.shape[1] for one in parts])
        spans = np.where(is_integer, ranges[1] - ranges[0], 0)
        lost = _DOUBT * float(spans[spans > 2**52].sum())  # as these integers become floats
        self.radius = float(self._reach(sizes[None])[0]) + lost
        self._is_even = self.radius == self._reach(self._least_sizes[None])[0]

    def coordinates(self, rows: Any) -> NDArray[np.float64]:
        moved = [
            part[rows] if origin is None else _distances(part[rows], origin)
            for part, origin in zip(self._parts, self._origins, strict=True)
        ]
        return np.hstack(moved, dtype=float)

    def sift(self, ends: Ends) -> Ends:
        if self._is_even:
            return ends
        blocks = np.array_split(ends, ends.size * len(self._rounding) // _BLOCK_NUMBERS + 1, axis=1)
        return np.hstack([block[:, self._are_close(*block)] for block in blocks])

    def _are_close(self, ones: NDArray[Any], others: NDArray[Any]) -> Any:
        distances = np.hstack([_distances(part[ones], part[others]) for part in self._parts])
        sizes = np.maximum(abs(self.coordinates(ones)), abs(self.coordinates(others)))
        reach = self._reach(np.maximum(sizes, self._least_sizes))
        return np.linalg.norm(distances, self._norm, axis=1) <= reach

    def _reach(self, sizes: NDArray[np.float64]) -> Any:
        slack = np.linalg.norm(sizes * self._rounding, self._norm, axis=1)
        return self._within * (1 + _DOUBT) + np.minimum(slack, _MOST_SLACK * self._within)


def _distances(ones: NDArray[Any], others: NDArray[Any]) -> NDArray[np.float64]:
    """Along each axis. Integers are subtracted before they lose any digit."""
    if ones.dtype.kind not in "iu":
        return np.array(abs(np.subtract(ones, others, dtype=float)))
    high, low = (pick(ones, others).astype(np.uint64) for pick in (np.maximum, np.minimum))
    return np.array(high - low, float)


def _rounding_of(part: NDArray[Any]) -> NDArray[np.float64]:
    """For each column, how far a difference may be off, as a share of the coordinates."""
    is_whole = np.ones(part.shape[1], bool)
    if part.dtype.kind != "f":
        return np.zeros(part.shape[1])
    for block in np.array_split(part, part.size // _BLOCK_NUMBERS + 1):
        if is_whole.any():
            is_whole &= (block == np.rint(block)).all(axis=0)
    return np.where(is_whole, 0, max(2 * float(np.finfo(part.dtype).eps), _DOUBT))
