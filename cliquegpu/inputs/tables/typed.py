"""Turns a frame, Parquet, a sheet, rows or records into a table. Cells keep their types."""

import functools
import itertools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from cliquegpu.inputs.libraries import import_extra
from cliquegpu.inputs.source import Source
from cliquegpu.inputs.spelling import whole_as_int
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.table import Origin, Rows, RowTable, Table
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory


def frame_table(origin: Origin, frame: Any) -> Table:
    """Of pandas, Polars or Arrow."""
    if hasattr(frame, "iloc"):
        columns = [_cells(column) for _, column in frame.items()]
        is_numbered = type(frame.index).__name__ == "RangeIndex" and frame.index.equals(
            type(frame.index)(len(frame))
        )
        index = None if is_numbered and columns else frame.index.tolist()
        return Table(origin, columns, frame.columns.tolist(), index)
    if hasattr(frame, "column_names"):
        return Table(origin, [*map(_arrow_cells, frame.columns)], [*frame.column_names])
    return Table(origin, [*map(_cells, frame)], [*frame.columns])


def rows_table(
    origin: Origin, rows: Sequence[Sequence[Any]], header: list[Hashable] | None = None
) -> Table:
    width = max(lengths := {*map(len, rows)}, default=len(header or range(2)))
    require_memory(8 * width * len(rows), f"a table of {len(rows):,} by {width:,} cells")
    rows = rows if len(lengths) < 2 else [(*row, *[None] * (width - len(row))) for row in rows]
    cells = np.fromiter(itertools.chain.from_iterable(rows), object, width * len(rows))
    return Table(origin, [Cells(cells[at::width]) for at in range(width)], header)


def records_table(origin: Origin, records: Sequence[Mapping[Any, Any]]) -> Table:
    keys = [*dict.fromkeys(key for record in records for key in record)]
    require_memory(8 * len(keys) * len(records), f"{len(records):,} records")
    columns = [Cells.of_objects(record.get(key) for record in records) for key in keys]
    return Table(origin, columns, keys)


def columns_table(origin: Origin, columns: Mapping[Any, Any]) -> Table:
    """Each is a sequence, or a mapping from the labels of the rows."""
    index = None
    if all(isinstance(column, Mapping) for column in columns.values()):
        index = [*dict.fromkeys(key for column in columns.values() for key in column)]
        require_memory(8 * len(index) * len(columns), f"{len(columns):,} columns")
        cells = [Cells.of_objects(map(column.get, index)) for column in columns.values()]
    else:
        cells = [*map(_cells, columns.values())]
    if len({*map(len, cells)}) > 1:
        raise InputError(f"{origin.name}: the columns of the table differ in length")
    return Table(origin, cells, [*columns], index)


def parquet_table(source: Source) -> Table:
    arrow, parquet = (
        import_extra(source.name, one, "Parquet") for one in ("pyarrow", "pyarrow.parquet")
    )
    with source.unzipping("the table"):
        content = source.stream.read()
    try:
        file = parquet.ParquetFile(arrow.BufferReader(content))
        cells = file.metadata.num_rows * file.metadata.num_columns
        require_memory(24 * cells, f"{source.name}: a table of {cells:,} cells")
        (frame := file.read(use_threads=False)).validate(full=True)
        return frame_table(Origin(source.name), frame)
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{source.name}: the Parquet is damaged: {str(error)!r:.120}") from None


def sheet_table(source: Source, usual_names: Sequence[str]) -> RowTable:
    calamine = import_extra(source.name, "python_calamine", "a spreadsheet")
    try:
        sheet = _chosen_sheet(source, calamine, usual_names)
        require_memory(100 * sheet.height * sheet.width, f"{source.name}: its cells")
        cells = [[*map(_sheet_cell, row)] for row in sheet.to_python()]
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of its Rust code is no Exception
        cause = f"is damaged, or is no spreadsheet ({str(error)!r:.120})"
        raise InputError(f"{source.name}: {cause}; save its table as CSV") from None
    kept = [at for at, row in enumerate(cells) if any(cell != "" for cell in row)]
    rows = Rows(
        Cells.of_objects(itertools.chain.from_iterable(cells[at] for at in kept)),
        np.full(len(kept), sheet.width),
        np.array(kept, int) + (sheet.start or [0])[0] + 1,
    )
    return RowTable(Origin(source.name), rows, "row")


def _chosen_sheet(source: Source, calamine: Any, usual_names: Sequence[str]) -> Any:
    book, wanted = calamine.CalamineWorkbook.from_filelike(source.stream), source.choices.sheet
    load = functools.lru_cache(maxsize=1)(book.get_sheet_by_name)
    if wanted is not None:
        sheets, usual_names = book.sheet_names, [wanted.lower()]
    else:
        visible = calamine.SheetVisibleEnum.Visible
        sheets = [one.name for one in book.sheets_metadata if one.visible == visible]
        sheets = [name for name in sheets if load(name).height] or sheets[:1]
        if len(sheets) == 1:
            return load(sheets[0])
    named = [name for name in sheets if name.strip().lower() in usual_names]
    if len(named) != 1:
        found = ", ".join(f"{name!r:.40}" for name in sheets[:8])
        is_graph = wanted is not None or "edges" in usual_names
        way_out = "--sheet NAME picks one" if is_graph else f"name one {usual_names[0]!r}"
        raise InputError(f"{source.name}: its sheets are {found}; {way_out}")
    if wanted is None:
        source.note(f"read only the sheet {named[0]!r}")
    return load(named[0])


def _sheet_cell(cell: object) -> object:
    return cell.strip() if isinstance(cell, str) else whole_as_int(cell)


def _arrow_cells(column: Any) -> Cells:
    """Python's own types cannot hold every time that Arrow's can."""
    if str(column.type).startswith(("time32", "time64")):
        return _cells(column.cast("string"))
    is_time = str(column.type).startswith(("timestamp", "date", "duration"))
    return Cells(np.asarray(column)) if is_time else _cells(column)


def _cells(column: Any) -> Cells:
    if not hasattr(column, "__array__"):
        return Cells.of_objects(column)
    array = np.asarray(column)
    is_plain = array.dtype.kind in "biu" or (array.dtype.kind == "f" and not np.isnan(array).any())
    if is_plain and array.ndim == 1:
        return Cells(array)
    # Integers beside a missing value would come as floats, and lose digits.
    name = next((name for name in ("to_pylist", "to_list") if hasattr(column, name)), None)
    return Cells.of_objects(getattr(column, name)() if name else array.tolist())
