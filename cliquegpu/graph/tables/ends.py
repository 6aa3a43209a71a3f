"""Decides from the evidence which two columns hold the ends of the edges."""

import itertools
import math

from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.columns import Column, Pair

_FEW_ROWS = 4  # so few may count upwards, or repeat a pattern, by chance
_TELLING_LOOPS = 8  # unrelated columns miss this many expected loops once in 3,000 files
_FAIR_SHARE = 0.25


class UnclearError(Exception):
    """No reading stands out. The message gives the cause."""


def choose_ends(columns: list[Column]) -> Pair:
    usable = _usable(columns)
    header = [column.name or "" for column in columns]
    for one, other in column_names.sure_ends(header):
        if {columns[one].kind, columns[other].kind}.isdisjoint(["date"]):
            return _unless_outdone(Pair(columns[one], columns[other]), usable)
    if len(usable) < 2:
        raise UnclearError("it has no two columns of vertices, only values, dates or row numbers")
    named = [
        Pair(columns[one], columns[other])
        for one, other in column_names.likely_ends(header)
        if columns[one] in usable and columns[other] in usable
    ]
    if len(named) > 1:
        named = [pair for pair in named if pair.shared and pair.avoids_loops] or named
        if not all(pair.renames(named[0]) for pair in named) or (
            len(named) > 1 and named[0].one is not usable[0]
        ):
            raise UnclearError(f"its ends could be columns {named[0]}, or {named[1]}")
    if named:
        pair = named[0]
        return _unless_outdone(pair, usable) if pair.shared else _weigh(pair, usable, is_named=True)
    is_id = column_names.means_id(usable[0].name) and usable[0].is_distinct and usable[0].numbers
    if (usable[0].numbers_the_rows or is_id) and len(usable) > 2:
        return _after_row_numbers(usable)
    return _weigh(Pair(*usable[:2]), usable)


def _usable(columns: list[Column]) -> list[Column]:
    filled = [column for column in columns if column.kind != "empty"]
    if len(filled) > 2 and column_names.means_row_numbers(filled[0].name):
        filled = filled[bool(filled[0].numbers and filled[0].is_distinct) :]
    if len(filled) > 1 and (first := Pair(*filled[:2])).contained > 0.2 and first.avoids_loops:
        for column in filled[:2]:  # names may look like values, as 0704.0001 does
            column.kind = "text" if column.kind in ("real", "date") else column.kind
    return [
        column
        for column in filled
        if column.kind not in ("real", "date") and not column_names.means_no_end(column.name)
    ]


def _rivals(pair: Pair, usable: list[Column]) -> list[Pair]:
    """Other pairs that look like ends, the best first."""
    others = (Pair(*two) for two in itertools.combinations(usable, 2))
    rivals = [
        other
        for other in others
        if set(other.places) != set(pair.places)
        and other.shared
        and not (other.one.place == 0 and other.one.numbers_the_rows and len(other.one.cells) > 2)
        and min(20 * other.names, other.names**3) >= pair.names  # or they are kinds of vertices
        and other.avoids_loops
    ]
    return sorted(rivals, key=lambda rival: -rival.shared)


def _unless_outdone(pair: Pair, usable: list[Column]) -> Pair:
    """Numbers under from and to may be years, if two other columns share their names."""
    if pair.one.is_numeric and pair.other.is_numeric:
        for rival in _rivals(pair, [column for column in usable if column.kind == "text"]):
            if rival.one.place < min(pair.places) and not rival.renames(pair):
                raise _either(pair, rival)
    return pair


def _weigh(pair: Pair, usable: list[Column], is_named: bool = False) -> Pair:
    """`pair` stands unless the evidence is against it."""
    others = [column for column in usable if column.place not in pair.places]
    rivals = _rivals(pair, usable)
    if pair.one.kind != pair.other.kind and not pair.shared:
        return _of_unlike_kinds(pair, others, rivals)
    if pair.one.kind == "text" or pair.other.kind == "text":
        return _of_names(pair, [] if is_named else others, [one for one in rivals if one.is_text])
    return _of_numbers(pair, others, rivals)


def _of_names(pair: Pair, others: list[Column], rivals: list[Pair]) -> Pair:
    if rivals and rivals[0].shared >= 4 * pair.shared and pair.contained < 0.5:
        return _best(rivals)
    for rival in rivals:
        if set(rival.places) & set(pair.places) and 2 * rival.shared >= pair.shared:
            raise UnclearError("more than two of its columns draw on the same names")
    if not pair.shared:
        ends, fewest = (pair.one, pair.other), min(len(pair.one.counts), len(pair.other.counts))
        for column in others:
            is_unlike = all(column.styles.isdisjoint(end.styles) for end in ends)
            is_unlike &= len(column.counts) <= pair.names - fewest
            is_attribute = len(column.counts) < fewest or (
                is_unlike and not pair.one.styles.isdisjoint(pair.other.styles)
            )
            if column.kind == "text" and not is_attribute:
                raise UnclearError("it has several columns of names, and no two share any")
    return pair


def _of_numbers(pair: Pair, others: list[Column], rivals: list[Pair]) -> Pair:
    if names := [rival for rival in rivals if rival.is_text and not rival.renames(pair)]:
        if not pair.shared and (pair.one.is_distinct or pair.other.is_distinct):
            return _best(names)
        if names[0].names > 4 and not (pair.avoids_loops and pair.names > 2 * names[0].names):
            raise _either(pair, names[0])
    rows, wholes = len(pair.one.cells), [column for column in others if column.numbers]
    if wholes and pair.one.numbers and pair.other.numbers:
        later = Pair(pair.other, wholes[0])
        if _is_before_the_ends(pair, later):
            return later
        for rival in rivals:
            is_unsorted = not any(one.is_sorted for one in wholes if one.place in rival.places)
            is_sounder = not rival.flaws and pair.flaws > max(1, rows // 20) and is_unsorted
            is_telling = rival.loops_by_chance >= _TELLING_LOOPS and not pair.avoids_loops
            if rival.shared >= pair.shared / 2 and (is_sounder or is_telling):
                raise _either(pair, rival)
    if others and rows > _FEW_ROWS and pair.loops >= 0.4 * rows:
        raise UnclearError(f"columns {pair} are equal in {pair.loops} of its first {rows} rows")
    return pair


def _is_before_the_ends(pair: Pair, later: Pair) -> bool:
    """Whether the first column holds times or ids, which have nothing to do with the next two."""
    first, highest = pair.one, max(later.one.numbers + later.other.numbers)
    is_apart = min(first.numbers) > highest
    if later.shared >= _FAIR_SHARE and later.avoids_loops:
        if later.loops_by_chance >= _TELLING_LOOPS and pair.contained < 0.2:
            return True
        if is_apart and first.is_sorted:
            return True
    is_time = first.is_sorted and first.numbers[0] > max(10**8, 1000 * highest)
    is_as_likely = not later.flaws and (later.shared or len(first.cells) > _FEW_ROWS)
    is_off_scale = first.is_sorted and _step(first) > 1 == _step(later.one)
    if is_time or (is_as_likely and (is_apart or is_off_scale)):
        raise _either(pair, later)
    return False


def _step(column: Column) -> int:
    """What all its differences are multiples of, as with times. Few values show nothing."""
    numbers = column.numbers
    return math.gcd(*(one - numbers[0] for one in numbers)) if len(column.counts) > 4 else 1


def _of_unlike_kinds(pair: Pair, others: list[Column], rivals: list[Pair]) -> Pair:
    """Names against numbers are a bipartite graph only if nothing else explains them."""
    words = [column for column in (pair.one, pair.other) if column.kind == "text"]
    rows = len(pair.one.cells)
    is_one_word = not words or (len(words[0].counts) == 1 and rows > 1)
    are_few_words = is_one_word or 2 * len(words[0].counts) <= min(rows, 40)
    if sure := [
        rival
        for rival in rivals
        if rival.is_text
        or is_one_word
        or (are_few_words and not rival.flaws and rival.shared >= _FAIR_SHARE)
    ]:
        return _best(sure)
    if not words:
        raise UnclearError(f"columns {pair} write their numbers differently, as 1 and 1.0")
    has_ids = column_names.means_id(pair.one.name) and pair.one.is_distinct
    if (words[0].is_distinct or has_ids) and rows > 2:
        raise UnclearError("it looks like a table of vertices, with one row for each name")
    if rivals and rivals[0].shared >= _FAIR_SHARE:
        raise _either(pair, rivals[0])
    numbers = pair.other if words[0] is pair.one else pair.one
    for rival in (Pair(numbers, column) for column in others[:1] if column.kind == numbers.kind):
        if are_few_words and not rival.flaws and max(rival.other.numbers, default=0) < 10**8:
            raise _either(pair, rival)
    if any(column.kind == "text" or len(words[0].counts) == 1 for column in others):
        raise UnclearError(f"columns {pair} hold unlike things, and no other two share names")
    return pair


def _after_row_numbers(usable: list[Column]) -> Pair:
    """A first column that counts upwards numbers the rows, or else each vertex has one row."""
    first, later = Pair(*usable[:2]), Pair(*usable[1:3])
    if first.other.kind != "whole" and not first.shared:
        if not (pair := _weigh(later, usable[1:])).shared:
            return _weigh(first, usable)
        return pair
    if later.other.kind != "whole":
        return _weigh(first, usable)
    rows, is_id = len(first.one.cells), column_names.means_id(first.one.name)
    is_apart = later.shared or min(first.other.numbers, default=0) > 10 * rows
    is_doubtful = is_id or first.loops > later.loops == 0 or bool(is_apart and not first.shared)
    is_doubtful |= len(usable) > 3 and rows > 2 and bool(later.shared) and not later.flaws
    if rows <= _FEW_ROWS and not is_doubtful:
        return first
    rivals = [one for one in _rivals(later, usable[1:]) if not one.is_text]
    is_alone = not any(2 * one.shared >= later.shared for one in rivals)
    is_better = later.shared >= 2 * first.shared or 2 * first.loops > rows
    is_better |= is_id and later.shared >= first.shared
    if later.avoids_loops and later.shared >= _FAIR_SHARE and is_alone and is_better:
        return later
    values = len(later.other.counts)
    is_value = not later.avoids_loops or 10 * values <= len(first.other.counts) or values == 1
    is_chain = first.other.is_distinct and first.shared >= 0.6 and later.shared < first.shared - 0.2
    if not (first.loops or rivals or is_id) and first.shared and (is_value or is_chain):
        return first
    raise UnclearError(
        "its first column may number the rows, or its rows may be lists of neighbours "
        "(--format adjlist)"
    )


def _best(rivals: list[Pair]) -> Pair:
    for other in rivals[1:]:
        if 2 * other.shared > rivals[0].shared and not other.renames(rivals[0]):
            raise _either(rivals[0], other)
    return rivals[0]


def _either(one: Pair, other: Pair) -> UnclearError:
    return UnclearError(f"its ends could be columns {one}, or {other}")
