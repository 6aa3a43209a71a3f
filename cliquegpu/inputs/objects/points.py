"""What `Graph.from_points` takes."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import checked_labels
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.libraries import as_array, is_frame, type_names
from cliquegpu.inputs.points.joining import equally_long, holds_vectors, join_points
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.points import graph_of_table
from cliquegpu.inputs.tables.table import Origin, Table
from cliquegpu.inputs.tables.typed import frame_table
from cliquegpu.system.errors import InputError, OptionError

_ORIGIN = Origin("the points", is_file=False)


def graph_of_points(
    given: Any, within: object, metric: object, labels: Iterable[Hashable] | None
) -> Graph:
    if within is None:
        raise OptionError("within must be a number, not None")
    choices = Choices.checked(None, None, None, within=within, metric=metric)
    if is_frame(given):
        table = frame_table(_ORIGIN, given)
        names = table.index if labels is None else checked_labels(labels, table.height, table.name)
        return graph_of_table(table, choices._replace(skips_weights=True), 0, names)
    edges = join_points(_ORIGIN.name, _columns_of(given), choices)
    if labels is None:
        labels = given.index if "pandas.Series" in type_names(given) else range(edges.vertices)
    return graph_of(edges, labels=checked_labels(labels, edges.vertices, _ORIGIN.name))


def _columns_of(given: Any) -> list[NDArray[Any]]:
    if hasattr(given, "tocoo") or isinstance(given, str | bytes | dict | set):
        raise TypeError(
            f"expected points as an array, lists or a frame, not {type(given).__name__}"
        )
    if isinstance(given, np.ma.MaskedArray):
        given = np.ma.filled(given.astype(float), np.nan)
    if hasattr(given, "__array__"):
        points = as_array(given)
    else:
        points = as_array(rows := equally_long(_ORIGIN.name, given, "row {}".format))
        if points.dtype == float and (abs(points) >= 2**53).any():  # integers may have lost digits
            points = np.array(rows, object)
    if holds_vectors(points):
        return _columns_of(points.tolist())
    if points.ndim not in (1, 2):
        raise InputError(f"the points must have the shape (n, dimensions), not {points.shape}")
    points = points if points.ndim == 2 else points[:, None]
    if points.dtype.kind in "biuf" or not points.size:
        return [points]
    table = Table(_ORIGIN, [*map(Cells, points.T)])
    return [*map(table.numbers, range(table.width))]
