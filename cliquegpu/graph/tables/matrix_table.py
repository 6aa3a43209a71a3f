"""Adjacency matrices with labels on one side or on both."""

import contextlib
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.tables.column_names import sure_ends
from cliquegpu.graph.tables.spelling import as_text, is_missing
from cliquegpu.graph.tables.table import Table


class Match(NamedTuple):
    places: list[int]
    """For each row, the column of its vertex, or -1."""
    are_rows_named: bool
    """Whether the rows have the better labels."""


def match_labels(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Match:
    """By their labels or, if one side only counts, by their order."""
    texts, heads = [*map(as_text, rows)], [*map(as_text, columns)]
    by_order = list(range(len(rows)))
    by_text = _places(rows, columns) if set(rows) <= set(columns) else _places(texts, heads)
    if -1 not in by_text:
        return Match(by_text, True)
    if count_up(texts):
        return Match(by_order, False)
    if -1 not in (by_key := _places([*map(label_key, texts)], [*map(label_key, heads)])):
        return Match(by_key, True)
    is_unnamed = count_up([re.sub("^(V|X|column_)", "", head) for head in heads])
    return Match(by_order if is_unnamed and max(by_text) < 0 else by_text, True)


def _places(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int]:
    places = {name: at for at, name in enumerate(columns)}
    return [places.get(name, -1) for name in rows]


def label_key(name: str) -> str:
    """As R's make.names changes the name of a column."""
    name = re.sub(r"[^\w.]", ".", re.sub(r"^X(?=[\W\d_])|(?<=\d)\.0$", "", name))
    return name.removesuffix(".")


def count_up(cells: Sequence[str]) -> bool:
    return any([*cells] == [str(at) for at in range(low, low + len(cells))] for low in (0, 1))


def could_be_edges(square: NDArray[Any], is_array: bool = False) -> bool:
    """Whether a tiny square of numbers could as well be pairs, or pairs with values."""
    if not 2 <= len(square) <= 4 - is_array or square.dtype.kind not in "iuf":
        return False
    ends, diagonal = square[:, :2], square.diagonal()
    if not (np.isfinite(ends).all() and (ends % 1 == 0).all()):
        return False
    if len(square) > 2 and (np.modf(square[:-1, -1])[0] > 0).any():  # only its values are real
        return True
    if (ends < 0).any():
        return False
    is_even = len(set(diagonal.tolist())) == 1 or (is_array and len(square) > 2)
    is_symmetric = is_even and (square == square.T).all()
    is_hollow = not diagonal.any() and (is_array or len(square) > 2)
    return not (is_symmetric or is_hollow or np.isin(square, (0, 1)).all())


def matrix_in(table: Table) -> tuple[NDArray[Any], list[Hashable]] | None:
    """The entries and the labels, if it is a matrix. Missing entries are NaN."""
    header, columns, index = table
    header, size = header or list(range(len(columns))), table.height
    if len(columns) == size + 1 and (index is None or count_up([*map(as_text, index)])):
        is_last = str(header[-1]).startswith("__index") or _numbers(columns[-1]).dtype == object
        at = -1 if is_last else 0  # in Parquet, pandas puts its index last
        index, rest = columns[at].tolist(), slice(1, None) if at == 0 else slice(-1)
        header, columns = header[rest], columns[rest]
    index = list(range(size)) if index is None else index
    try:
        if len(columns) != size or min(len(set(header)), len(set(index))) < size:
            return None
    except TypeError:
        return None
    places, are_rows_named = match_labels(index, header)
    if -1 in places or len(set(places)) < size:
        return None
    ordered = [_numbers(columns[place]) for place in places]
    matrix = np.array(ordered).T if size else np.zeros((0, 0), bool)
    if {*map(as_text, index)} == {*map(as_text, header)}:
        is_clear = not (count_up([*map(as_text, header)]) and could_be_edges(matrix, is_array=True))
    else:
        is_clear = matrix.dtype != object and not sure_ends([*map(as_text, table.header or ())])
        is_clear = is_clear and size > 1 + len(table.columns) - size and not could_be_edges(matrix)
        is_clear = is_clear and (size > 4 or _has_the_look(matrix))
    if not is_clear:
        return None
    return matrix, index if are_rows_named else header


def _has_the_look(matrix: NDArray[Any]) -> bool:
    entries = np.nan_to_num(matrix)
    is_plain = np.isin(entries, (0, 1)).all() or not entries.diagonal().any()
    return bool(is_plain or (entries == entries.T).all())


def _numbers(column: NDArray[Any]) -> NDArray[Any]:
    """It stays as it is if it holds anything else."""
    if column.dtype != object:
        return column
    values = [np.nan if is_missing(one) else one for one in column]
    if all(isinstance(one, int | float | np.number | np.bool_) for one in values):
        with contextlib.suppress(OverflowError):
            return np.array(values, float)
    return column
