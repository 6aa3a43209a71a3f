"""Signs that the cells in the two columns of ends are not simply one name for each vertex."""

import functools
import itertools
import logging
import numbers
import re
from collections import Counter
from collections.abc import Collection, Hashable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.labels import from_text
from cliquegpu.graph.tables.spelling import THOUSANDS
from cliquegpu.system.errors import InputError

_log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{0,30})?([eE][-+]?[0-9]{1,2})?")
_PADDED = re.compile(r"[-+]?0[0-9]")
_LIST_MARKS = (";", "|", "->", "--", ",", " & ", " and ", "+", "/", " ")
_SURE_MARKS = _LIST_MARKS[:4]  # a single name seldom holds these
_PLACEHOLDERS = {"-", "--", "?", ".", "none", "NONE", "missing"}
_EXACT_FLOATS = 2**53

Sides = NDArray[np.bool_]
"""[2, name]: whether it stands in the first column, and in the second."""


class Doubts(NamedTuple):
    name: str
    way_out: str | None
    """How to take the names as they stand. None if the caller has asked for just that."""

    def raise_or_note(self, cause: str, is_serious: bool = True) -> None:
        if self.way_out and is_serious:
            raise InputError(f"{self.name}: {cause}; {self.way_out} takes the names as they stand")
        _log.warning("%s: %s; took the names as they stand", self.name, cause)


def meanings_of(
    names: list[Any], sides: Sides, is_text: bool, doubts: Doubts | None
) -> list[Hashable]:
    """The vertex of each name, with None for none."""
    present = [name for name in names if name is not None]
    if not is_text and len(present) < len(names) and all(map(_is_whole, present)):
        # One missing end turns a column of integers into floats.
        return [None if name is None else _exactly(name) for name in names]
    if not doubts:
        return names
    texts = {at: name for at, name in enumerate(names) if isinstance(name, str)}
    for at in (at for at, text in texts.items() if text in _PLACEHOLDERS):
        cause = f"{texts[at]!r} could stand for a missing end, which is left empty"
        doubts.raise_or_note(cause, is_serious=not sides[:, at].all())
    _check_lists(texts, sides, doubts)
    return _with_one_spelling(names, sides, is_text, doubts) if texts else names


def _is_whole(name: object) -> bool:
    return isinstance(name, int | float | np.number) and name % 1 == 0  # type: ignore[operator]


def _exactly(number: Any) -> int:
    if isinstance(number, float | np.floating) and abs(float(number)) >= _EXACT_FLOATS:
        raise InputError(f"the end {number} is a float, which has lost digits; give integers")
    return int(number)


def _with_one_spelling(
    names: list[Any], sides: Sides, is_text: bool, doubts: Doubts
) -> list[Hashable]:
    """Whole numbers are one vertex however they are written, unless zeros pad them."""
    values = [_number_in(name) for name in names]
    places: dict[Decimal, int] = {}
    twins = [
        (places[value], at)
        for at, value in enumerate(values)
        if value is not None and places.setdefault(value, at) != at
    ]
    if not twins:
        return names
    if is_text and all(
        name is None or (value is not None and _is_plainly_whole(name, value))
        for name, value in zip(names, values, strict=True)
    ):
        one, other = (names[at] for at in twins[0])
        _log.warning("%s: took spellings such as %r and %r for one vertex", doubts.name, one, other)
        return [None if value is None else str(int(value)) for value in values]
    # Where each column keeps to its own spelling, a program has written them so.
    is_by_column = not any((sides[:, one] & sides[:, other]).any() for one, other in twins)
    one, other = (names[at] for at in twins[0])
    doubts.raise_or_note(f"{one!r:.40} and {other!r:.40} may be one vertex", is_by_column)
    return names


class Spellings:
    """If all of a graph's names are whole numbers, another table may write those in its own way."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known

    def as_known(self, name: str) -> str:
        if name in self._known or (value := _whole_in(name)) is None or self._unusual is None:
            return name
        return self._unusual.get(value, str(value))

    @functools.cached_property
    def _unusual(self) -> dict[int, str] | None:
        """The graph's spellings such as 1.0. None if it has a name that is no whole number."""
        names = {}
        for name in (name for name in self._known if isinstance(from_text(name), str)):
            if (value := _whole_in(name)) is None:
                return None
            names[value] = name
        return names


def _whole_in(name: str) -> int | None:
    value = _number_in(name)
    return int(value) if value is not None and _is_plainly_whole(name, value) else None


def _number_in(name: object) -> Decimal | None:
    if not isinstance(name, str):
        return Decimal(str(name)) if isinstance(name, numbers.Real) and _fits(str(name)) else None
    if name[:1] not in "+-0123456789":
        return None
    digits = name.replace(",", "" if THOUSANDS.fullmatch(name) else ".")
    return Decimal(digits) if _fits(digits) else None


def _fits(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def _is_plainly_whole(name: str, value: Decimal) -> bool:
    is_exact = name.lstrip("+-").isdigit() or abs(value) < _EXACT_FLOATS
    is_plain = not (_PADDED.match(name) or THOUSANDS.fullmatch(name))
    return is_exact and is_plain and value == value.to_integral_value()


def _check_lists(texts: dict[int, str], sides: Sides, doubts: Doubts) -> None:
    everything, known = "\0".join(texts.values()), set(texts.values())
    for mark in (mark for mark in (*_LIST_MARKS, "[", "{") if mark in everything):
        marked = [at for at, text in texts.items() if mark in text.strip()]
        cells = [texts[at] for at in marked[:10_000]]
        lists = _lists_among(cells, mark, known, in_both=bool(sides[:, marked].any(axis=1).all()))
        if 2 * len(lists) >= len(cells) > 0:
            cause = f"the cell {lists[0][:40]!r} seems to list several vertices"
            doubts.raise_or_note(f"{cause}, so give each edge its own row")
            return


def _lists_among(cells: list[str], mark: str, known: set[str], in_both: bool) -> list[str]:
    """Names that hold a mark stand in both columns. Lists stand in one, and repeat their parts."""
    is_sure = mark in _SURE_MARKS
    if (in_both and not is_sure) or all(re.fullmatch(r"\d+,0+", cell) for cell in cells):
        return []
    split = [_parts(cell, mark) for cell in cells]
    uses = Counter(itertools.chain.from_iterable(split) if is_sure and not in_both else ())

    def is_list(parts: set[str]) -> bool:
        names = sum(part in known or uses[part] > 1 for part in parts)
        if len(parts) < 1 + (mark not in "[{"):
            return False
        return names == len(parts) if in_both or mark in "+/ " else 2 * names > len(parts)

    return list(itertools.compress(cells, map(is_list, split)))


def _parts(cell: str, mark: str) -> set[str]:
    if mark in "[{" and not cell.startswith(mark):
        return set()
    parts = cell.split("," if mark in "[{" else mark)
    return {part.strip(" []{}'\"") for part in parts} - {""}
