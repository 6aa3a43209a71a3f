"""How tables spell numbers, names, and the lack of a value."""

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

NO_NAME = frozenset(
    [
        *("NA", "NaN", "nan", "N/A", "n/a", "<NA>", "NULL", "null", "None", r"\N"),
        *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"),
    ]
)
"""As programs write a gap, and spreadsheets an error. Nan and Na are names."""
_NO_VALUE = frozenset(["", "-", *(word.lower() for word in NO_NAME if word[-1] not in "!?")])
FLAGS = [{"false": 0, "true": 1}, {"no": 0, "yes": 1}, {"f": 0, "t": 1}, {"n": 0, "y": 1}]
"""Only the first are numbers wherever they stand. The others need a whole column."""

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
GROUPED_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?([eE][-+]?[0-9]{1,2})?")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # a spreadsheet would run such a cell


def as_number(cell: str) -> float:
    return float(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    """nan, inf and 1_2 can be names."""
    return (value := as_value(cell)) is not None and value == value


def as_value(cell: str) -> float | None:
    """NaN if it is missing, and None if it is something else than a number."""
    try:
        number = as_number(cell)
    except ValueError:
        return math.nan if cell.lower() in _NO_VALUE else None
    is_plain = cell[-1] in "0123456789." and "_" not in cell
    return number if is_plain or number != number else None


def exact_value(cell: object) -> float | None:
    """Like `as_value`, for any object. A whole number of up to 64 bits is an int."""
    if isinstance(cell, str):
        if (value := as_value(cell)) is None:
            return FLAGS[0].get(cell.lower())
        is_long = 2**53 <= abs(value) < 2**63
        if is_long and cell.strip().lstrip("+-").isdecimal():
            return int(cell)
        return int(value) if abs(value) < 2**53 and value % 1 == 0 else value
    if isinstance(cell, numbers.Integral | np.bool_):
        return int(cell) if abs(int(cell)) < 2**63 else float(min(max(int(cell), -1e308), 1e308))
    if isinstance(cell, numbers.Real | Decimal):
        return float(cell)
    return math.nan if is_missing(cell) else None


def is_missing(value: object) -> bool:
    """Of an object: None, NaN, and the NA and NaT of pandas."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def whole_as_int(value: object) -> object:
    """Spreadsheets and JSON may keep any number as a float, a vertex's name too."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value


def as_text(value: object) -> str:
    """As a file would spell it."""
    if isinstance(value, str):  # JSON can spell half a character, which nothing could print
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return "" if is_missing(value) else str(value)


def number_in(name: str) -> Decimal | None:
    """The exact number that a name spells, if any."""
    if name[:1] not in "+-0123456789":
        return None
    digits = name.replace(",", "" if THOUSANDS.fullmatch(name) else ".")
    return Decimal(digits) if _NUMBER.fullmatch(digits) else None


def whole_in(name: str) -> int | None:
    """Of a name such as 1.0 or 1e+05. Padding, as in 007, makes another name."""
    value = number_in(name)
    if value is None or value != value.to_integral_value() or THOUSANDS.fullmatch(name):
        return None
    is_exact = name.lstrip("+-").isdigit() or abs(value) < 2**53
    return int(value) if is_exact and not re.match(r"[-+]?0[0-9]", name) else None


def mark_in_doubt(cells: Sequence[object], delimiter: str | None) -> tuple[int, str] | None:
    """The place of a number whose comma or point could mark thousands, and what to say."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    commas = {text for text in texts if "," in text and is_number(text)}
    points = {text for text in texts if "." in text}
    doubtful = {text for text in commas if THOUSANDS.fullmatch(text)}
    has_hundreds = any(len(text) == 3 and text.isdigit() for text in texts)
    if commas and (points or not (doubtful < commas or (delimiter == ";" and not has_hundreds))):
        doubtful = doubtful or commas
    else:  # where semicolons part the cells, 1.500 beside 900 may be German
        are_grouped = has_hundreds and all(map(GROUPED_BY_POINTS.fullmatch, points))
        doubtful = points if delimiter == ";" and are_grouped else set()
    for at in (at for at, cell in enumerate(cells if doubtful else ()) if cell in doubtful):
        cause = f"the mark in {cells[at]!r:.40} could be for decimals or thousands"
        return at, f"{cause}; write decimals with a point, and thousands with nothing"
    return None


def as_cell(label: object) -> str:
    text = str(label)
    if isinstance(label, int) or (re.fullmatch(r"\w+", text) and text not in NO_NAME):
        return text
    escaped = "'" * bool(_FORMULA.match(text)) + text.replace('"', '""')
    return f'"{escaped}"'


def from_cells(names: list[str]) -> list[str]:
    """Without the apostrophes of `as_cell`, unless that would make two names one."""
    bare = [name[1:] if name[:1] == "'" and _FORMULA.match(name) else name for name in names]
    return bare if bare != names and len(set(bare)) == len(names) else names
