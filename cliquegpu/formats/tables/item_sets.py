"""A row for each set: its name, maybe a colon, and its items. Sets that share one are joined."""

import re
from collections import Counter, defaultdict

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.adjacency_list import named_rows
from cliquegpu.formats.tables.cells import from_cells
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.item_sets import join_sets
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.spelling import NO_NAME

_HEADS = re.compile(r"(?i)(set|bid|route|bundle|group|tour|pattern)s?[ _]?(id|name)?")
_NO_ITEMS = re.compile(r"(?i)price|cost|weight|value|profit|score|amount")
_SEVERAL = re.compile(r"[,;|]|^[\[{(]|^\w+( \w*\d\w*)+ \w*\d\w*$|^\d+ \d+$")


def read(source: Source) -> Graph:
    """Rows with one name add up, so a table of names and single items will do too."""
    sets, rows = defaultdict[str, set[str]](set), [*named_rows(source)]
    uses = Counter(cell for _, row in rows for cell in set(row))
    if rows and _is_header(rows[0][1], uses):
        line, header = rows.pop(0)
        _check_header(source, line, header)
        source.note(f"line {line}: skipped {quote(' '.join(header))} as a header")
    if not rows:
        raise source.error(1, "the file holds no sets")
    for line, (name, *cells) in rows:
        items = [cell for cell in cells if cell]
        if not name:
            raise source.error(line, "the set has no name")
        if len(items) == 1 and _SEVERAL.search(items[0]):
            cause = f"{quote(items[0])} could be one item or several"
            raise source.error(line, f"{cause}; give each item a cell of its own")
        for item in NO_NAME.intersection(items):
            raise source.error(line, f"{item} could be an item or a gap; leave a gap empty")
        sets[name].update(items)
    names = [*sets]
    return graph_of(
        join_sets(source.name, [*sets.values()]), labels=as_numbers(names) or from_cells(names)
    )


def _check_header(source: Source, line: int, header: list[str]) -> None:
    """All columns after the first must hold items, as `item1` and `item2` do."""
    stems = [re.sub(r"[\W\d_]|s$", "", name.lower()) for name in header[1:]]
    for name, stem in zip(header[1:], stems, strict=True):
        if _NO_ITEMS.fullmatch(name):
            way_out = "remove it, and give it by --weights FILE"
        elif _HEADS.fullmatch(name) and not _HEADS.fullmatch(header[0]):
            way_out = "put the names of the sets first"
        elif stem not in ("", stems[0]):
            way_out = "remove it or, if it does hold items, the header"
        else:
            continue
        raise source.error(line, f"the column {quote(name)} would be read as items; {way_out}")


def _is_header(row: list[str], uses: Counter[str]) -> bool:
    is_heading = _HEADS.fullmatch(row[0]) or (
        len(row[0]) != 1 and column_names.means_vertex(row[0])
    )
    return bool(is_heading or not row[0]) and all(
        uses[cell] == 1 for cell in row if cell and not cell.isdigit()
    )
