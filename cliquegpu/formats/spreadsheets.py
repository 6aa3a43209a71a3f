"""Excel's and OpenDocument's workbooks. A sheet becomes text, and is read as any other table."""

import csv
import io
import logging
from typing import Any, BinaryIO

from cliquegpu.formats.extra import import_extra
from cliquegpu.graph.tables.spelling import whole_as_int
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_log = logging.getLogger(__name__)


def as_text(name: str, stream: BinaryIO) -> BinaryIO:
    calamine, text = import_extra(name, "python_calamine", "a spreadsheet"), io.StringIO()
    stream.seek(0)
    try:
        book = calamine.CalamineWorkbook.from_filelike(stream)
        sheets = [one for one in map(book.get_sheet_by_name, book.sheet_names) if one.height]
        sheet = _choose(name, sheets)
        require_memory(100 * sheet.height * sheet.width, f"{name}: its cells")
        rows = ([*map(whole_as_int, row)] for row in sheet.to_python())
        csv.writer(text, "excel-tab").writerows(rows)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic of its Rust code is no Exception
        cause = f"is damaged, or is no spreadsheet ({str(error)!r:.120})"
        raise InputError(f"{name}: {cause}; save its table as CSV") from None
    return io.BytesIO(text.getvalue().encode("utf-8-sig", "replace"))


def _choose(name: str, sheets: list[Any]) -> Any:
    if len(sheets) == 1:
        return sheets[0]
    named = [one for one in sheets if one.name.strip().lower() in ("edges", "links")]
    if len(named) != 1:
        found = ", ".join(f"{one.name!r:.40}" for one in sheets[:8]) or "none"
        raise InputError(f"{name}: its sheets with cells are {found}; name the one to read 'edges'")
    _log.warning("%s: read only the sheet %r", name, named[0].name)
    return named[0]
