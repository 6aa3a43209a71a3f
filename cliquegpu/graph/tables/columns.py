"""What the sampled cells of a column, or of two, say about their meaning."""

import functools
import operator
import re
from collections import Counter
from typing import Literal

from cliquegpu.graph.tables.spelling import MISSING, as_number, is_number

_DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?:\d\d)([ T:.].*)?")
_WHOLE = re.compile(r"-?[0-9]{1,30}")

Kind = Literal["empty", "whole", "whole with a point", "real", "date", "text"]


def style_of(name: str) -> str:
    """Ann and Bo have one style, and so have v7 and v12."""
    marks = (
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in name
    )
    style = re.sub(r"(.)\1+", r"\1", "".join(marks))
    return f"one {style}" if len(name) == 1 and name.isalpha() else style


class Column:
    def __init__(self, place: int, name: str | None, cells: list[str]) -> None:
        self.place, self.name, self.cells = place, name, cells
        self.counts = Counter(cell for cell in cells if cell)
        self.kind = _kind_of([cell for cell in self.counts if cell.lower() not in MISSING])
        if self.kind == "empty" and self.counts:
            self.kind = "text"

    def __str__(self) -> str:
        return f"{self.place + 1}" + (f" ({self.name[:40]!r})" if self.name else "")

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole", "whole with a point", "real")

    @property
    def is_distinct(self) -> bool:
        return len(self.counts) == len(self.cells)

    @functools.cached_property
    def numbers(self) -> list[int]:
        """Its cells, if all are whole numbers."""
        is_whole = self.kind == "whole" and all(map(_WHOLE.fullmatch, self.cells))
        return list(map(int, self.cells)) if is_whole else []

    @property
    def is_sorted(self) -> bool:
        return bool(self.numbers) and self.numbers == sorted(self.numbers)

    @property
    def numbers_the_rows(self) -> bool:
        steps = set(map(operator.sub, self.numbers[1:], self.numbers))
        return steps == {1}

    @functools.cached_property
    def styles(self) -> set[str]:
        return {style_of(cell[:40]) for cell in self.counts}


def _kind_of(cells: list[str]) -> Kind:
    if not cells:
        return "empty"
    if all(map(_WHOLE.fullmatch, cells)):
        return "whole"
    if all(map(is_number, cells)):
        return "whole with a point" if all(as_number(c).is_integer() for c in cells) else "real"
    return "date" if all(map(_DATE.fullmatch, cells)) else "text"


def columns_of(rows: list[list[str]], header: list[str] | None, most: int = 60) -> list[Column]:
    width = min(max(map(len, [*rows, header or []])), most)
    names: list[str | None] = [*(header or []), *[None] * width]
    return [
        Column(at, names[at], [row[at] if at < len(row) else "" for row in rows])
        for at in range(width)
    ]


class Pair:
    """Two columns, taken as the ends of edges."""

    def __init__(self, one: Column, other: Column) -> None:
        self.one, self.other, self.places = one, other, (one.place, other.place)
        self._common = one.counts.keys() & other.counts.keys()
        self.names = len(one.counts) + len(other.counts) - len(self._common)

    def __str__(self) -> str:
        return f"{self.one} and {self.other}"

    @property
    def shared(self) -> float:
        """The share of all their names that both use."""
        return len(self._common) / max(self.names, 1)

    @property
    def contained(self) -> float:
        """The same of the poorer column's names, since a sorted list starts with few sources."""
        return len(self._common) / max(min(len(self.one.counts), len(self.other.counts)), 1)

    @property
    def is_text(self) -> bool:
        return self.one.kind == self.other.kind == "text"

    @functools.cached_property
    def loops(self) -> int:
        return sum(a == b != "" for a, b in zip(self.one.cells, self.other.cells, strict=True))

    @functools.cached_property
    def loops_by_chance(self) -> float:
        """As many rows would have equal cells, were the columns unrelated."""
        meetings = sum(self.one.counts[name] * self.other.counts[name] for name in self._common)
        return meetings / max(len(self.one.cells), 1)

    @property
    def avoids_loops(self) -> bool:
        """The ends of edges do so. Values that merely have the same range do not."""
        return 4 * self.loops <= self.loops_by_chance

    @functools.cached_property
    def flaws(self) -> int:
        """The rows that would be loops or repeats."""
        rows = zip(self.one.cells, self.other.cells, strict=True)
        return len(self.one.cells) - len({(a, b) for a, b in rows if a != b})

    def renames(self, pair: "Pair") -> bool:
        """Whether both give the same graph, as a pair of ids and a pair of names do."""
        ours, theirs = self.one.cells + self.other.cells, pair.one.cells + pair.other.cells
        return len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs))
