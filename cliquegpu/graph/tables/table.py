"""A table of typed columns, from a data frame, records or rows. No library is imported."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.tables.columns import Column, columns_of
from cliquegpu.graph.tables.spelling import as_text
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_SAMPLED_ROWS, _SAMPLED_COLUMNS = 1000, 60
_FRAMES = {"pandas.DataFrame", "polars.DataFrame", "pyarrow.Table", "pyarrow.RecordBatch"}


def type_names(given: object) -> set[str]:
    """Of its class and the bases, each as "library.Class"."""
    return {f"{one.__module__.partition('.')[0]}.{one.__name__}" for one in type(given).__mro__}


def is_frame(given: object) -> bool:
    return not _FRAMES.isdisjoint(type_names(given))


class Table(NamedTuple):
    header: list[Hashable] | None
    columns: list[NDArray[Any]]
    """Each holds numbers, or else objects."""
    row_labels: list[Hashable] | None = None
    """Where they are no column."""

    @classmethod
    def of_frame(cls, frame: Any) -> Self:
        if hasattr(frame, "iloc"):
            columns = [_array(column) for _, column in frame.items()]
            return cls(frame.columns.tolist(), columns, frame.index.tolist())
        header = list(frame.schema.names if hasattr(frame, "column_names") else frame.columns)
        return cls(
            header, [*map(_array, frame.columns if hasattr(frame, "column_names") else frame)]
        )

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]], header: list[Hashable] | None = None) -> Self:
        width = max(map(len, rows), default=2)
        require_memory(8 * width * len(rows), f"a table of {len(rows):,} by {width:,} cells")
        cells = ([row[at] if at < len(row) else None for row in rows] for at in range(width))
        return cls(header, [*map(objects, cells)])

    @classmethod
    def of_records(cls, records: Sequence[Mapping[Any, Any]]) -> Self:
        keys = [*dict.fromkeys(key for record in records for key in record)]
        require_memory(8 * len(keys) * len(records), f"{len(records):,} records")
        return cls(keys, [objects([record.get(key) for record in records]) for key in keys])

    @classmethod
    def of_columns(cls, columns: Mapping[Any, Any]) -> Self:
        """Each is a sequence, or a mapping from the labels of the rows."""
        index = None
        if all(isinstance(column, Mapping) for column in columns.values()):
            index = [*dict.fromkeys(key for column in columns.values() for key in column)]
            require_memory(8 * len(index) * len(columns), f"{len(columns):,} columns")
            arrays = [objects([*map(column.get, index)]) for column in columns.values()]
        else:
            arrays = [*map(_array, columns.values())]
        if len({len(array) for array in arrays}) > 1:
            raise InputError("the columns of the table differ in length")
        return cls([*columns], arrays, index)

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else len(self.row_labels or ())

    def sample(self) -> list[Column]:
        """Its first rows, as the text that a file would have."""
        cells = [column[:_SAMPLED_ROWS].tolist() for column in self.columns[:_SAMPLED_COLUMNS]]
        header = [*map(as_text, self.header or ())] or None
        rows = [[*map(as_text, row)] for row in zip(*map(_without_points, cells), strict=True)]
        return columns_of(rows, header, _SAMPLED_COLUMNS)


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, object)


def _array(column: Any) -> NDArray[Any]:
    if not hasattr(column, "__array__"):
        return objects(column)
    array = np.asarray(column)
    is_plain = array.dtype.kind in "biu" or (array.dtype.kind == "f" and not np.isnan(array).any())
    if is_plain and array.ndim == 1:
        return array
    # Integers beside a missing value would come as floats, and lose digits.
    name = next((name for name in ("to_pylist", "to_list") if hasattr(column, name)), None)
    return objects(getattr(column, name)() if name else array.tolist())


def _without_points(cells: list[Any]) -> list[Any]:
    """A missing value has made floats of what were integers."""
    if any(cell != cell for cell in cells if isinstance(cell, float)):
        return [
            int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells
        ]
    return cells
