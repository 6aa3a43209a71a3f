"""Which two columns of a table hold the ends of its edges."""

import itertools
import re

import numpy as np

from cliquegpu.inputs.spelling import as_text, whole_in
from cliquegpu.inputs.tables import headings
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.headings import means
from cliquegpu.inputs.tables.table import MOST_COLUMNS, Table
from cliquegpu.system.errors import InputError

Pair = tuple[int, int]

_JOINED = re.compile(r"(.+?) \((.+?)\) (.+)", re.S)  # as Cytoscape names an edge
_LIKELY_COLUMNS = 6
_MOST_BARE_NUMBERS = 4  # columns; more could be a matrix or lists


def find_ends(table: Table) -> Pair:
    """Those that the header names, or else the first two that can hold names.

    All other evidence can only refuse that pair, and never picks another.
    """
    usable = [at for at in range(min(table.width, MOST_COLUMNS)) if _can_hold_names(table, at)]
    named = [
        pair
        for pair in headings.named_ends(table.headings)
        if "date" not in (table.column(at).kind for at in pair)
    ]
    if not table.height:
        return named[0] if named else (0, 1)
    if len(named) > 1:
        raise unclear(table, "its header names several pairs", named[0])
    if not named and len(usable) < 2:
        raise unclear(table, "it has no two columns of vertices, only values or attributes")
    if len(usable) == 3 and not named:
        usable = _without_a_bystander(table, usable)
    pair = named[0] if named else (usable[0], usable[1])
    _refuse_times(table, pair, usable, is_named=bool(named))
    _refuse_name_parts(table, pair)
    if not named:
        _refuse_vertices(table, pair)
        if len(usable) > 2:
            _refuse_other_shapes(table, usable)
            _require_shared_names(table, usable)
    return pair


def unclear(table: Table, cause: str, pair: Pair = (0, 1)) -> InputError:
    """`pair` is the likeliest reading, for the option that the message shows."""
    way_out = "Pass only the two columns of the ends"
    if table.origin.is_file:
        ends = f"{pair[0] + 1},{pair[1] + 1}"
        way_out = f"If it lists edges, name the two ends, as in --columns {ends}"
    return table.refusal(f"cannot tell how to read it: {cause}", way_out)


def holds_row_numbers(table: Table, at: int) -> bool:
    """By its heading. That of pandas and R is empty."""
    is_headed = at < len(table.header or ()) and (at == 0 or table.headings[at])
    pattern = f"{headings.ROW_NUMBERS}|{headings.KEY}"
    return bool(is_headed) and means(pattern, table.headings[at]) and table.column(at).is_distinct


def _can_hold_names(table: Table, at: int) -> bool:
    kind, others = table.column(at).kind, f"{headings.VALUE}|{headings.TIME}|{headings.ATTRIBUTE}"
    if means(others, table.headings[at]) or (table.width > 2 and holds_row_numbers(table, at)):
        return False
    if at < 2 and kind in ("real", "date") and table.column(1 - at).kind == kind:
        return bool(_overlap(table, (0, 1))) and not _has_loops(table, (0, 1))  # as 0704.0001 is
    return kind in ("whole", "text")


def _without_a_bystander(table: Table, three: list[int]) -> list[int]:
    """One column of numbers beside two of text holds no names, nor does one word between two."""
    texts, middle = [at for at in three if table.column(at).kind == "text"], table.column(three[1])
    if len(texts) == 2 and (texts == three[:2] or _overlap(table, (texts[0], texts[1]))):
        return texts
    is_one_word = middle.kind == "text" and len(middle.coded.words) == 1
    return three[::2] if is_one_word and _overlap(table, (three[0], three[2])) else three


def _refuse_times(table: Table, pair: Pair, usable: list[int], is_named: bool) -> None:
    """The numbers under from and to may be years, and two columns of times may share values."""
    if table.column(pair[0]).is_numeric and not means("(source|src).*", table.headings[pair[0]]):
        texts = [at for at in usable if table.column(at).kind == "text"]
        for rival in itertools.combinations(texts, 2):
            if not (is_named and rival[0] > pair[0]) and _overlap(table, rival):
                raise unclear(table, "two columns of text share their names as well", rival)


def _refuse_vertices(table: Table, pair: Pair) -> None:
    """A row may describe one vertex, or join two kinds of them that are numbered apart."""
    (one, other), names = map(table.column, pair), [table.headings[at] for at in pair]
    if one.is_numeric and other.is_numeric:
        if means("xy", "".join(names)):
            raise unclear(table, "x and y may be the positions of points, for --within", pair)
        if all(means(headings.KIND_OF_VERTEX, name) for name in names) and _overlap(table, pair):
            cause = "it may number two kinds of vertices apart, so that equal numbers are not one"
            raise unclear(table, cause, pair)
    is_keyed = means("id|name", names[0]) and one.is_distinct
    if one.kind != other.kind:
        is_keyed = one.is_distinct or other.is_distinct
    elif table.header and one.kind == "text":
        is_keyed |= one.is_distinct and other.is_distinct
    if is_keyed and table.height > 2 and not _overlap(table, pair):
        cause = "it looks like a table of vertices, with a row for each"
        raise unclear(table, cause, _likeliest(table, pair))


def _refuse_other_shapes(table: Table, usable: list[int]) -> None:
    """Those of whole numbers, which share their values by chance."""
    one, other, third = map(table.column, usable[:3])
    if not (one.is_numeric and other.is_numeric and third.is_numeric):
        return
    pair, later = (usable[0], usable[1]), (usable[1], usable[2])
    if table.height == 2:
        numbers = {number for at in usable for number in table.column(at).extremes()}
        is_range = max(numbers, default=0) - min(numbers, default=0) < len(numbers)
        if is_range or len(usable) > _MOST_BARE_NUMBERS or _has_loops(table, pair):
            raise unclear(table, "it may be a row of sources above a row of targets; transpose it")
    elif len(usable) > _MOST_BARE_NUMBERS or {*one.sample, *other.sample} <= {"0", "1"}:
        shape = f"{table.height} rows and {table.width} columns"
        raise unclear(table, f"it may be a matrix that is cut off, with {shape}", pair)
    elif one.counts_the_rows:
        is_a_path = other.is_distinct and not _has_loops(table, pair)
        if not is_a_path or _overlap(table, later) >= _overlap(table, pair):
            cause = "its first column may number the rows, or own lists (--format adjlist)"
            raise unclear(table, cause, later)


def _require_shared_names(table: Table, usable: list[int]) -> None:
    """The first two must share theirs, with no third column of text, and no pair twice as well."""
    pair, texts = (usable[0], usable[1]), [at for at in usable if table.column(at).kind == "text"]
    overlap = _overlap(table, pair)
    for rival in itertools.combinations(usable, 2):
        is_third = {*rival} <= {*texts} and len({*rival, *pair}) == 3
        limit = overlap / 2 if is_third else 2 * overlap
        if not overlap or (rival != pair and limit < 1 and _overlap(table, rival) > limit):
            cause = "more than two of its columns could hold vertices"
            if texts and table.origin.is_file and not (table.origin.delimiter or table.header):
                cause += ", or its names hold spaces and need quotes"
            raise unclear(table, cause, _likeliest(table, pair))


def _likeliest(table: Table, first: Pair) -> Pair:
    """Only for the option that a refusal shows."""
    usable = [at for at in range(min(table.width, _LIKELY_COLUMNS)) if _can_hold_names(table, at)]
    return max([first, *itertools.combinations(usable, 2)], key=lambda two: _overlap(table, two))


def _names(column: Cells) -> set[object]:
    texts = {as_text(word) for word in column.coded.words} - {""}
    names = {text if (whole := whole_in(text)) is None else whole for text in texts}
    return {*names, *column.whole_numbers.tolist()}


def _overlap(table: Table, pair: Pair) -> float:
    """The share of their names that both have, or 0 if that is under a quarter of either's."""
    one, other = map(table.column, pair)
    if one.coded.words or other.coded.words:
        ones, others = _names(one), _names(other)
        common, sizes = len(ones & others), (len(ones), len(others))
    else:
        numbers = one.whole_numbers, other.whole_numbers
        common = len(np.intersect1d(*numbers, assume_unique=True))
        sizes = len(numbers[0]), len(numbers[1])
    return common / (sum(sizes) - common) if 4 * common >= min(sizes) > 0 else 0


def _has_loops(table: Table, pair: Pair) -> bool:
    one, other = (table.column(at).texts() for at in pair)
    return any(map(str.__eq__, one, other))


def _refuse_name_parts(table: Table, pair: Pair) -> None:
    """In PLINK's tables, a person is a family and a number that need not be unique."""
    families = [(at, at) for at, name in enumerate(table.headings) if means(headings.FAMILY, name)]
    for parts in families + headings.twins(table.headings, headings.NAME_PART):
        part_of: dict[str, str] = {}
        for end, part in zip(pair, parts, strict=True):
            cells = zip(table.column(end).texts(), table.column(part).texts(), strict=True)
            if any(name and part_of.setdefault(name, rest) != rest for name, rest in cells):
                cause = f"its vertices have two-part names, with column {table.column_name(part)}"
                raise unclear(table, f"{cause}, so join the parts in one cell", pair)


def with_split_ends(table: Table) -> Table:
    """Cytoscape's table of edges holds both ends in one cell. They become two first columns."""
    names = [heading.lower() for heading in table.headings]
    places = [names.index(name) for name in ("shared name", "name") if name in names]
    for at in () if headings.named_ends(names) else places:
        if (sample := table.column(at).sample) and all(map(_JOINED.fullmatch, sample)):
            pairs = [_split(table, row, cell) for row, cell in enumerate(table.column(at).texts())]
            columns = [*map(Cells.of_objects, zip(*pairs, strict=True))]
            columns += map(table.column, range(table.width))
            return Table(table.origin, columns, ["source", "target", *table.headings])
    return table


def _split(table: Table, row: int, cell: str) -> tuple[str, ...]:
    """A name may have brackets too. The kind of the edge then stands in another cell as well."""
    kinds = table.row(row) if cell.count(" (") > 1 else [one[1] for one in _JOINED.findall(cell)]
    pairs = {tuple(ends) for kind in kinds if len(ends := cell.split(f" ({kind}) ")) == 2}
    if len(pairs) != 1:
        raise table.error(row, f"expected 'VERTEX (KIND) VERTEX', not {cell!r:.60}")
    return pairs.pop()
