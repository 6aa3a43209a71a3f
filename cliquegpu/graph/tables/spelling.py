"""How tables spell numbers, and the lack of a value."""

import math
import numbers
import re
from decimal import Decimal

import numpy as np

from cliquegpu.system.errors import InputError

NO_NAME = frozenset(
    ["NA", "NaN", "nan", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", r"\N"]
)
"""As programs write it. Nan and Na are names."""
MISSING = frozenset(["", "none", *map(str.lower, NO_NAME)])
"""In lower case, for a number."""

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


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
        return math.nan if cell.lower() in MISSING else None
    is_plain = cell[-1] in "0123456789." and "_" not in cell
    return number if is_plain or number != number else None


def exact_value(cell: object) -> float | None:
    """Like `as_value`, for any object. A whole number of up to 64 bits is an int."""
    if isinstance(cell, str):
        value = as_value(cell)
        is_long = value is not None and 2**53 <= abs(value) < 2**63
        if is_long and cell.strip().lstrip("+-").isdecimal():
            return int(cell)
        return int(value) if value is not None and abs(value) < 2**53 and value % 1 == 0 else value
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


class Commas:
    """Finds out whether the commas in some numbers can only mark decimals."""

    def __init__(self, delimiter: str | None = None) -> None:
        self._is_european, self._examples = delimiter == ";", dict[str, tuple[int, str]]()

    def see(self, line: int, cell: str) -> None:
        if "," in cell:
            kind = "either" if THOUSANDS.fullmatch(cell) else "sure"
        else:
            kind = "point" if "." in cell else "hundreds" if len(cell) == 3 else "other"
        if kind not in self._examples and (kind != "hundreds" or cell.isdigit()):
            self._examples[kind] = line, cell

    @property
    def doubt(self) -> tuple[int, str] | None:
        """The line and the text of a cell whose comma could mark thousands."""
        seen = self._examples
        is_sure = "sure" in seen or (self._is_european and "hundreds" not in seen)
        return None if is_sure and "point" not in seen else seen.get("either") or seen.get("sure")

    def check(self, name: str, unit: str = "line") -> None:
        if found := self.doubt:
            raise InputError(
                f"{name}: {unit} {found[0]}: the comma in {found[1][:40]!r} could mark decimals "
                "or thousands; write decimals with a point, and thousands with nothing"
            )
