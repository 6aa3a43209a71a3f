"""Graphs that join the points that lie close together."""

import importlib.util
import logging
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.points.close_pairs import pairs_by_products, pairs_by_tree
from cliquegpu.inputs.points.space import Parts, space_of
from cliquegpu.inputs.tables.headings import means
from cliquegpu.system.errors import InputError

_MOST_TREE_DIMENSIONS = 10  # in more, a tree looks at nearly all pairs, and more slowly
_MOST_WITHOUT_A_TREE = 50_000  # points, whose products take a few seconds
_BLOCK_NUMBERS = 1 << 20
_X_AND_Y = r"(|pos|position|coord)x(|pos|coord)\1y\2"
_LATITUDE = re.compile(r"(?i)(.*[\W_]|decimal|)lat(itude)?([\W_].*)?")
_LONGITUDE = re.compile(r"(?i)(.*[\W_]|decimal|)(lon|lng|long|longitude)([\W_].*)?")

_log = logging.getLogger(__name__)


def join_points(
    name: str,
    columns: Parts,
    choices: Choices,
    row_name: Callable[[int], str] = "row {}".format,
) -> EdgeSet:
    """Each of the `columns` is [n] or [n, dimensions]. `name` and `row_name` are for messages."""
    assert choices.within is not None
    within, metric = choices.within, choices.metric or "euclidean"
    parts = [column if column.ndim == 2 else column[:, None] for column in columns]
    _check_points(name, parts, metric, row_name)
    edges = EdgeSet(name, count := len(parts[0]))
    if count > 1:
        space, has_tree = space_of(parts, within, metric), importlib.util.find_spec("scipy")
        suits_tree = space.dimensions <= _MOST_TREE_DIMENSIONS or metric == "manhattan"
        if suits_tree and not has_tree and count > _MOST_WITHOUT_A_TREE:
            _log.warning(
                "%s: this is far faster with SciPy; pip install 'cliquegpu[formats]'", name
            )
        (pairs_by_tree if suits_tree and has_tree else pairs_by_products)(name, space, edges)
    return edges


def order_of_coordinates(name: str, header: Sequence[object], metric: str | None) -> list[int]:
    """A latitude comes before a longitude, whichever way round the columns are."""
    places = geographic_places(header)
    if places and len(header) == 2 and metric is None:
        raise InputError(
            f"{name}: its columns look like a latitude and a longitude; choose the metric "
            "haversine for kilometres, or euclidean for degrees"
        )
    if metric == "haversine" and len(header) == 2 and means(_X_AND_Y, "".join(map(str, header))):
        raise InputError(
            f"{name}: x is usually a longitude, and the latitude must come first; "
            "give y before x, or name the columns lat and lon"
        )
    return places if places and len(header) == 2 else [*range(len(header))]


def geographic_places(header: Sequence[object]) -> list[int]:
    """Of the one latitude and the one longitude, or nothing."""
    found = [
        [at for at, name in enumerate(header) if pattern.fullmatch(str(name))]
        for pattern in (_LATITUDE, _LONGITUDE)
    ]
    return (
        found[0] + found[1] if len(found[0]) == len(found[1]) == 1 and found[0] != found[1] else []
    )


def holds_vectors(column: NDArray[Any]) -> bool:
    """As a column of embeddings does, with a whole point in each cell."""
    cells = column[:100] if column.ndim == 1 and column.dtype == object else ()
    return any(isinstance(cell, list | tuple | np.ndarray) for cell in cells)


def equally_long(name: str, given: Any, row_name: Callable[[int], str]) -> list[Any]:
    rows = list(given)
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for at in (at for at, length in enumerate(lengths) if length != lengths[0]):
        found = f"{row_name(at)} has {lengths[at]} coordinates"
        raise InputError(f"{name}: {found}, and {row_name(0)} has {lengths[0]}")
    return rows


def _check_points(name: str, parts: Parts, metric: str, row_name: Callable[[int], str]) -> None:
    count, dimensions = len(parts[0]), sum(part.shape[1] for part in parts)
    if count and (not dimensions or (metric == "haversine" and dimensions != 2)):
        wanted = "a latitude and a longitude" if metric == "haversine" else "a coordinate"
        raise InputError(f"{name}: each point needs {wanted}, and has {dimensions} numbers")
    height = _BLOCK_NUMBERS // (dimensions + 1) + 1
    for first in range(0, count, height):
        block = np.hstack([part[first : first + height] for part in parts])
        with np.errstate(over="ignore"):
            is_sound = abs(block) < np.float64(1e150)
        faults: dict[str, Any] = {"is missing, NaN, infinite or past 1e150": ~is_sound}
        if metric == "cosine":
            faults["has the length 0, and so no direction"] = ~block.any(axis=1, keepdims=True)
        if metric == "haversine":
            faults["has a latitude past 90; the latitude comes first"] = abs(block[:, :1]) > 90
            faults["has a longitude past 360"] = abs(block[:, 1:]) > 360
        for fault, flags in faults.items():
            if flags.any():
                row = first + int(flags.any(axis=1).argmax())
                subject = "a coordinate" if fault.startswith("is") else "the point"
                raise InputError(f"{name}: {row_name(row)}: {subject} {fault}")
