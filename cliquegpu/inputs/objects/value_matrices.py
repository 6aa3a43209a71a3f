"""What `Graph.from_matrix` takes."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs import matrices
from cliquegpu.inputs.libraries import as_array, is_frame
from cliquegpu.inputs.tables.matrix import entries_of, find_layout
from cliquegpu.inputs.tables.matrix_layout import Layout
from cliquegpu.inputs.tables.table import Origin
from cliquegpu.inputs.tables.typed import frame_table
from cliquegpu.inputs.threshold import Threshold
from cliquegpu.inputs.value_use import ValueUse
from cliquegpu.system.errors import InputError

_NAME = "the matrix"


def graph_of_values(given: Any, at_least: object, at_most: object, absolute: object) -> Graph:
    threshold = Threshold.checked(at_least, at_most, absolute, "at_least")
    if hasattr(given, "tocoo"):
        return _of_sparse(given, threshold)
    matrix, labels = labelled_values(given) if is_frame(given) else (array_of(given), None)
    matrices.check_shape(_NAME, matrix.shape)
    for rows in bitmatrix.row_blocks(len(matrix)) if matrix.dtype.kind == "f" else ():
        np.fill_diagonal((is_nan := np.isnan(matrix[rows]))[:, rows], False)
        for row, column in np.argwhere(is_nan)[:1].tolist() if is_nan.any() else ():
            names = labels or range(len(matrix))
            raise _missing_value(names[rows.start + row], names[column])
    read_rows = matrix.__getitem__ if threshold else lambda rows: (matrix[rows] != 0).view(np.uint8)
    return matrices.of_rows(
        _NAME,
        len(matrix),
        matrix.dtype,
        read_rows,
        ValueUse(threshold or Threshold(1)),
        labels,
        has_loops=False,
    )


def _of_sparse(matrix: Any, threshold: Threshold | None) -> Graph:
    matrices.check_shape(_NAME, matrix.shape)
    entries = matrix.tocoo()
    is_kept = entries.row != entries.col
    for at in np.flatnonzero((entries.data != entries.data) & is_kept)[:1]:
        raise _missing_value(int(entries.row[at]), int(entries.col[at]))
    parts = entries.data[is_kept], (entries.row[is_kept], entries.col[is_kept])
    entries = type(entries)(parts, shape=matrix.shape)
    return matrices.of_sparse(_NAME, entries if threshold else entries != 0, ValueUse(threshold))


def labelled_values(frame: Any) -> tuple[NDArray[Any], Sequence[Hashable]]:
    table = frame_table(Origin(_NAME, is_file=False), frame)
    rows = [*(table.index or range(table.height))]
    layout = Layout(table, 0, rows, rows) if table.header == rows else find_layout(table)
    if not layout:
        raise InputError(
            f"a table of {table.height} rows and {table.width} columns is a matrix of "
            "values only if both name the same vertices, each once"
        )
    entries, labels = entries_of(layout)
    return entries, labels or ()


def array_of(given: Any) -> NDArray[Any]:
    if isinstance(given, np.ma.MaskedArray):
        return np.ma.filled(given.astype(float), np.nan)
    if isinstance(given, list | tuple):
        for place, row in enumerate(given):
            if (length := len(row) if hasattr(row, "__len__") else 1) != len(given):
                raise InputError(f"{_NAME}: row {place} of {len(given)} has {length} entries")
        return np.array(given) if given else np.zeros((0, 0))
    if not hasattr(given, "__array__"):
        raise TypeError(f"expected an array, lists or a frame, not {type(given).__name__}")
    return as_array(given)


def _missing_value(row: object, column: object) -> InputError:
    return InputError(
        f"{_NAME}: row {row!r:.60} has NaN in column {column!r:.60}; fill it in or drop the vertex"
    )
