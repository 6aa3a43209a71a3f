"""Turns the cells that name vertices into labels and indices."""

import re
from collections.abc import Callable, Collection, Hashable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.labels import as_numbers, from_text
from cliquegpu.inputs import spelling
from cliquegpu.inputs.numbering import Numbering, distinct_ids, places_among
from cliquegpu.inputs.spelling import as_text, is_missing, whole_as_int, whole_in
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.table import Table
from cliquegpu.system.errors import InputError

Names = dict[Any, Hashable]
"""The vertex of each word, with None for none."""

_PLACEHOLDERS = {"-", "--", "?", ".", "none", "NONE", "missing"}
_LIST_MARKS = (";", "|", ",", "->", "--", " & ", " and ", "+", "/", " ")


class Vertices(NamedTuple):
    labels: Sequence[Hashable]
    indices: NDArray[Any]
    """[column, row], with -1 for a cell that names none."""


def vertices_in(table: Table, columns: Sequence[Cells], way_out: str | None = None) -> Vertices:
    """Numbers are sorted, and names stay as first met.

    With a `way_out`, which says how to take them as they stand, doubtful names are refused.
    """
    words = {word for column in columns for word in column.coded.words}
    names = _of_a_file(words) if table.origin.is_file else _of_an_object(words)
    if way_out and "" in names:  # as a frame has it that was read from text
        names[""] = None

    def doubt(cause: str) -> None:
        if way_out:
            raise InputError(f"{table.name}: {cause}; {way_out} takes the names as they stand")

    if (table.origin.is_file or way_out) and str in map(type, names.values()):
        if table.origin.is_file:
            _find_missing(table, columns, names, doubt)
        _unify_spellings(table, columns, names, doubt)
        if way_out:
            _check_texts(columns, names, doubt)
    vertices = _numbered(columns, names)
    if table.origin.is_file and str in map(type, names.values()):
        return vertices._replace(labels=[*map(str, vertices.labels)])
    return vertices


def as_labels(texts: list[str]) -> Sequence[Hashable]:
    """For names that each stand once, as those of the rows of a matrix do."""
    return as_numbers(texts) or spelling.from_cells(texts)


def _of_a_file(words: Collection[object]) -> Names:
    texts = ((word, as_text(whole_as_int(word)).strip()) for word in words)
    return {word: _as_id(text) if text else None for word, text in texts}


def _as_id(text: str) -> int | str:
    name = from_text(text) if text[0] in "-0123456789" else text
    return name if isinstance(name, int) and abs(name) < 2**63 else text


def _of_an_object(words: Collection[Any]) -> Names:
    """One missing end turns a column of integers into floats."""
    if {*map(type, words)} <= {int, str}:
        return dict(zip(words, words, strict=True))
    names: Names = {word: None if is_missing(word) else word for word in words}
    present = [word for word in words if names[word] is not None]
    if len(present) < len(words) and all(
        isinstance(word, int | np.integer)
        or (isinstance(word, float | np.floating) and word.is_integer())
        for word in present
    ):
        for word in present:
            if isinstance(word, float | np.floating) and abs(float(word)) >= 2**53:
                raise InputError(f"the end {word} is a float, which has lost digits; give integers")
            names[word] = int(word)
    return names


def _find_missing(
    table: Table, columns: Sequence[Cells], names: Names, doubt: Callable[[str], None]
) -> None:
    """NA is no name among numbers, nor where it stands bare and names are quoted, as by R."""
    for word in sorted(spelling.NO_NAME & names.keys()):
        others = (one for one in names.values() if isinstance(one, str))
        uses, quoted = sum(column.count(word) for column in columns), table.origin.quoted[word]
        if quoted >= uses:
            continue
        if not quoted and (
            table.origin.quotes_names
            or all(one in spelling.NO_NAME or spelling.is_number(one) for one in others)
        ):
            names[word] = None
        else:
            doubt(f"{word} could be a name, which needs quotes, or a missing end, left empty")


def _sides(columns: Sequence[Cells], names: Names) -> list[set[Hashable]]:
    return [
        {*map(names.get, column.coded.words), *column.whole_numbers.tolist()} - {None}
        for column in columns
    ]


def _unify_spellings(
    table: Table, columns: Sequence[Cells], names: Names, doubt: Callable[[str], None]
) -> None:
    """Where all names are whole numbers, 1 and 1.0 are one vertex. Otherwise they are two."""
    texts = [name for name in names.values() if isinstance(name, str)]
    if all(spelling.number_in(text) is None for text in texts):
        return
    sides, spellings = _sides(columns, names), dict[Decimal | None, list[Hashable]]()
    for name in sorted(set().union(*sides), key=str):
        spellings.setdefault(spelling.number_in(str(name)), []).append(name)
    twins = [some for value, some in spellings.items() if value is not None and some[1:]]
    if not twins:
        return
    example = " and ".join(f"{str(name)!r:.40}" for name in twins[0][:2])
    if table.origin.is_file and None not in map(whole_in, texts):
        table.note(f"took spellings such as {example} for one vertex")
        names.update({word: whole_in(one) for word, one in names.items() if isinstance(one, str)})
        return
    # Where each column keeps to its own spelling, a program has written them so.
    if all(len(side.intersection(some)) < 2 for some in twins for side in sides):
        doubt(f"{example} may be one vertex")
    table.note(f"took spellings such as {example} for two vertices")


def _check_texts(columns: Sequence[Cells], names: Names, doubt: Callable[[str], None]) -> None:
    texts = {name for name in names.values() if isinstance(name, str)}
    for text in sorted(texts & _PLACEHOLDERS):
        doubt(f"{text!r} could stand for a missing end, which is left empty")
    if 0 < len(texts) <= 2 and not any(map(spelling.is_number, texts)):
        uses = sum(column.count(text) for column in columns for text in texts)
        if uses <= 2 < len(set().union(*_sides(columns, names))) - 4:
            doubt(f"{min(texts)!r:.40} stands among numbers, so its row may be no edge")
    everything = "\n".join(texts)
    if not re.search(r"[^\w\n]", everything):
        return
    sides = [{*map(str, side)} for side in _sides(columns, names)]
    known = set().union(*sides)
    for mark in (mark for mark in _LIST_MARKS if mark in everything):
        marked = sorted(text for text in texts if mark in text)
        lists = [text for text in marked if known >= {*map(_bare, text.split(mark))}]
        is_in_one_column = any(side.isdisjoint(marked) for side in sides)
        if mark == ";" and is_in_one_column:
            lists = marked
        elif mark not in ";|" and not is_in_one_column:  # names that hold it stand in both
            continue
        if 2 * len(lists) >= len(marked):
            doubt(f"{lists[0]!r:.40} seems to list several vertices, each of which needs a row")
    if len(sides) == 2 and sides[0].isdisjoint(sides[1]):
        ones, others = ({*map(_bare, side)} for side in sides)
        if ones & others or all(one.count("(") > one.count(")") for one in sides[0] or [""]):
            example = f"{min(sides[0])!r:.40} and {min(sides[1])!r:.40}"
            doubt(f"brackets or other marks stand around the names, as in {example}")


def _bare(name: str) -> str:
    return name.strip(" .,;:()[]{}'\"")


def _numbered(columns: Sequence[Cells], names: Names) -> Vertices:
    present: list[Any] = [name for name in names.values() if name is not None]
    are_integers = all(issubclass(kind, int | np.integer) for kind in {*map(type, present)})
    if are_integers and -(2**63) < min(present, default=0) <= max(present, default=0) < 2**63:
        return _by_number(columns, names)
    numbering, codes = Numbering({None: 0}), np.empty((len(columns[0]), len(columns)), np.int64)
    for at, column in enumerate(columns):
        ids, words = column.coded
        numbers = column.whole_numbers
        indices = numbering.indices([*map(names.get, words), *numbers.tolist()])
        places = (
            np.where(ids < 0, ~ids, len(words) + numbers.searchsorted(ids))
            if len(numbers)
            else ~ids
        )
        codes[:, at] = indices[places]
    first_uses = np.full(len(numbering), codes.size)
    np.minimum.at(first_uses, codes.ravel(), np.arange(codes.size))
    known = [*numbering]
    order = 1 + first_uses[1:].argsort()
    if are_integers:  # past 64 bits
        order = np.array(sorted(order.tolist(), key=known.__getitem__))
    indices = np.full(len(known), -1, np.int32)
    indices[order] = np.arange(len(order))
    return Vertices([known[at] for at in order.tolist()], indices[codes.T])


def _by_number(columns: Sequence[Cells], names: Names) -> Vertices:
    in_words = np.array([name for name in names.values() if name is not None], np.int64)
    every = distinct_ids(np.concatenate([in_words, *(one.whole_numbers for one in columns)]))
    indices = np.empty((len(columns), len(columns[0])), np.int32)
    for row, column in zip(indices, columns, strict=True):
        ids, words = column.coded
        if not words:
            row[:] = places_among(every, ids)
            continue
        values = [*map(names.get, words)]
        places = every.searchsorted([value or 0 for value in values])  # type: ignore[arg-type]
        places[[value is None for value in values]] = -1
        row[:] = places.take(~ids, mode="clip")
        if len(column.whole_numbers):
            row[ids >= 0] = places_among(every, ids[ids >= 0])
    is_range = len(every) and int(every[-1]) - int(every[0]) < len(every)
    return Vertices(range(every[0], int(every[-1]) + 1) if is_range else every.tolist(), indices)


class Lookup:
    """Finds a graph's vertices in another table, which may spell whole numbers in its own way."""

    def __init__(self, labels: Sequence[object]) -> None:
        self.indices = {str(label): at for at, label in enumerate(labels)}
        self._labels, self._by_value = labels, dict[int | None, str]()

    def spelled(self, name: str) -> str:
        """As the graph would spell it, if all of its names are whole numbers."""
        if name in self.indices or (value := whole_in(name)) is None:
            return name if name in self.indices else spelling.from_cells([name])[0]
        if not self._by_value:
            texts = [label for label in self._labels if not isinstance(label, int)]
            self._by_value = {whole_in(str(text)): str(text) for text in texts} or {0: "0"}
        return name if None in self._by_value else self._by_value.get(value, str(value))

    def count_in(self, column: Cells) -> int:
        """How many of the vertices it names."""
        return len(self.indices.keys() & map(self.spelled, {*column.texts()}))
