"""Which columns of a table hold the ends and the value: as a caller says, or by the evidence."""

import re
from collections.abc import Iterable, Sequence

from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.columns import Column, Pair
from cliquegpu.graph.tables.ends import UnclearError, choose_ends
from cliquegpu.graph.tables.spelling import as_text
from cliquegpu.graph.value_use import ValueUse
from cliquegpu.system.errors import InputError

WAY_OUT = "if it is a list of edges, --columns A,B picks the two ends"

_FLAGS = [{"0", "1"}, {"0.0", "1.0"}, {"false", "true"}]
_JOINED = re.compile(r"(.+?) \((.+?)\) (.+)", re.S)  # as Cytoscape names an edge


def place_of(name: str, header: Sequence[str]) -> int | None:
    """Capitals, and the mark that makes a header a comment, count only between equal names."""
    for spell in (str, lambda text: text.lstrip("#% ").casefold()):
        if spell(name) in (names := [spell(cell) for cell in header]):
            return names.index(spell(name))
    return None


def stated_places(name: str, chosen: Sequence[int | str], columns: list[Column]) -> list[int]:
    header, places = [one.name or "" for one in columns], []
    for column in chosen:
        if (place := column if isinstance(column, int) else place_of(column, header)) is None:
            known = ", ".join(f"{cell!r:.40}" for cell in header[:12] if cell)
            cause = f"its header has {known}" if known else "no header has the names given"
            raise InputError(f"{name}: has no column {column!r:.40}; {cause}")
        places.append(place)
    return places


def evident_ends(columns: list[Column]) -> Pair:
    """Raises UnclearError unless one pair stands out, and each of its cells is a whole name."""
    pair = choose_ends(columns)
    names = [column.name or "" for column in columns]
    if column_names.are_coordinates(*(names[at] for at in pair.places)) and pair.one.is_numeric:
        has_ids = any(one.is_distinct for one in columns[: min(pair.places)] if one.name)
        if has_ids or pair.shared < 0.5 or any(name.lower() == "z" for name in names):
            raise UnclearError(f"columns {pair} may be the positions of points")
    is_keyed = column_names.means_id(pair.one.name) and pair.one.is_distinct
    if is_keyed and (pair.other.name or "").lower() in ("label", "name"):
        raise UnclearError("it looks like a table of vertices, with one row for each name")
    NameParts(columns, pair).check(zip(*(column.cells for column in columns), strict=True))
    return pair


class NameParts:
    """Columns that may hold a part of each name, as a family does. Any row may show that."""

    def __init__(self, columns: list[Column], ends: Pair) -> None:
        places = column_names.qualifiers([column.name or "" for column in columns], *ends.places)
        self._ends, self._seen = ends, dict[tuple[Pair, str], str]()
        self.pairs = [Pair(columns[one], columns[other]) for one, other in places]

    def check(self, rows: Iterable[Sequence[object]]) -> None:
        """Raises UnclearError if one end comes with two different parts."""
        for row in rows if self.pairs else ():
            for parts in self.pairs:
                for places in zip(self._ends.places, parts.places, strict=True):
                    end, part = (as_text(row[at]) if at < len(row) else "" for at in places)
                    if end and self._seen.setdefault((parts, end), part) != part:
                        raise UnclearError(
                            f"its vertices seem to have two-part names, in columns {self._ends} "
                            f"with {parts}, so join the parts in one cell"
                        )


def check_flags(columns: list[Column], ends: Pair) -> None:
    """For a table whose values nobody has asked for. Raises UnclearError."""
    others = [one for one in columns if one.place not in ends.places and one.counts]
    others = [one for one in others if not (one.place == 0 and one.numbers_the_rows)]
    if len(others) == 1 and {cell.lower() for cell in others[0].counts} in _FLAGS:
        raise UnclearError(
            f"column {others[0]} may say which pairs are edges, and as 0 and 1 it does so with "
            "--threshold 1"
        )


def value_places(columns: list[Column], ends: Sequence[int]) -> list[int]:
    """The columns that could hold the value of an edge. A part of a name decides nothing."""
    values = [
        column
        for column in columns
        if column.is_numeric
        and column.place not in ends
        and not column_names.means_row_numbers(column.name)
        and not (column.place == 0 and column.numbers_the_rows)
    ]
    values = [one for one in values if not column_names.means_time_or_key(one.name)] or values
    values = [one for one in values if column_names.means_the_value(one.name)] or values
    return [column.place for column in values]


def headed_as_values(columns: list[Column], ends: Sequence[int]) -> list[int]:
    """Whatever they hold. Reading one as the weights then names the cell that is no number."""
    others = (column for column in columns if column.place not in ends)
    return [column.place for column in others if column_names.means_value(column.name)]


def named_value(name: str, column: str, columns: list[Column], places: Sequence[int]) -> int:
    """`places` are those of the ends, and of the value if the caller has stated one."""
    is_place = column.isdecimal() and len(column) < 10 and 0 < int(column) <= len(columns)
    [place] = stated_places(name, [int(column) - 1 if is_place else column], columns)
    if place in places[:2] or any(place != other for other in places[2:]):
        cause = "holds an end" if place in places[:2] else "is not the value that --columns names"
        raise InputError(f"{name}: the column {column!r:.40} of the edge weights {cause}")
    return place


def no_value_error(name: str, places: list[int], use: ValueUse) -> InputError:
    cause = "several columns of numbers" if places else "no column of values"
    way_out = "--edge-weights COLUMN" if use.weights else "--columns A,B,VALUE"
    return InputError(f"{name}: has {cause} for {use.option}; {way_out} picks one")


def joined_place(columns: list[Column]) -> int | None:
    """Of a column that holds both ends, as 'A (kind) B', in a table that names no ends."""
    names = [(column.name or "").lower() for column in columns]
    places = (names.index(name) for name in ("shared name", "name") if name in names)
    found = (at for at in places if all(map(_JOINED.fullmatch, columns[at].cells or [""])))
    return None if column_names.sure_ends(names) else next(found, None)


def split_joined(cell: str, row: Sequence[object]) -> list[str]:
    """The two ends, or nothing if they are unclear. A name may have brackets of its own."""
    if cell.count(" (") > 1:
        splits = {tuple(cell.split(f" ({kind}) ")) for kind in row}
        pairs = [list(ends) for ends in splits if len(ends) == 2]
        return pairs[0] if len(pairs) == 1 else []
    return [found[1], found[3]] if (found := _JOINED.fullmatch(cell)) else []
