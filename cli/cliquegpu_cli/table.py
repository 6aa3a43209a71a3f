"""The table of `cliquegpu bench`: as aligned text, Markdown, CSV or JSON."""

import csv
import dataclasses
import io
import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from cliquegpu.system.errors import OptionError
from cliquegpu.system.notices import printable
from cliquegpu_cli.run_statistics import Row

_HEADINGS = (
    "graph",
    "algorithm",
    "runs",
    "best",
    "mean",
    "std",
    "success",
    "s to best",
    "s in all",
)
_TEXT_COLUMNS = 2
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_text(rows: Sequence[Row]) -> str:
    table = [[*_HEADINGS, ""], *map(_cells, rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  ".join(
            cell.rjust(width) if _TEXT_COLUMNS <= place < len(_HEADINGS) else cell.ljust(width)
            for place, (cell, width) in enumerate(zip(cells, widths, strict=True))
        ).rstrip()
        for cells in table
    ]
    return "\n".join(lines) + "\n"


def to_markdown(rows: Sequence[Row]) -> str:
    rule = ["---"] * _TEXT_COLUMNS + ["--:"] * (len(_HEADINGS) - _TEXT_COLUMNS) + ["---"]
    body = [[re.sub(r"([\\`*_|<>\[\]$~&])", r"\\\1", cell) for cell in _cells(row)] for row in rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [[*_HEADINGS, "note"], rule, *body])


def to_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in dataclasses.fields(Row))
    writer.writerows(map(_as_spreadsheet_value, dataclasses.astuple(row)) for row in rows)
    return text.getvalue()


def to_json(rows: Sequence[Row]) -> str:
    return json.dumps({"rows": [dataclasses.asdict(row) for row in rows]}) + "\n"


def format_for(path: str) -> Callable[[Sequence[Row]], str]:
    formats = {".csv": to_csv, ".json": to_json, ".md": to_markdown}
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise OptionError(f"{path}: a table's name must end in {', '.join(formats)}")
    return formats[suffix]


def _as_spreadsheet_value(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _cells(row: Row) -> list[str]:
    fine = "#.4g" if row.best and row.best < 1 else ".2f"
    figures = [
        (row.runs, "d"),
        (row.best, ""),
        (row.mean, fine),
        (row.std, fine),
        (row.success_rate, ".0%"),
        (row.seconds_to_best, ".3f"),
        (row.search_seconds, ".3f"),
    ]
    note = f"failed: {row.error}" if row.error else "proved" if row.proved else ""
    cells = ["-" if figure is None else format(figure, style) for figure, style in figures]
    return [printable(cell) for cell in (row.graph, row.algorithm, *cells, note)]
