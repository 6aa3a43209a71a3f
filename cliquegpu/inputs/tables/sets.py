"""A row for each set: its name, maybe a colon, and its items. Sets that share one are joined."""

import re
from collections import defaultdict

from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.inputs.objects.item_sets import join_sets
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, quote
from cliquegpu.inputs.spelling import NO_NAME
from cliquegpu.inputs.tables import headings
from cliquegpu.inputs.tables.header import skip_title, table_of
from cliquegpu.inputs.tables.headings import means
from cliquegpu.inputs.tables.lists import without_colons
from cliquegpu.inputs.tables.names import as_labels
from cliquegpu.inputs.tables.table import RowTable

_SET = r"(set|bid|route|bundle|group|tour|pattern)s?(id|name)?"
_SEVERAL = re.compile(r"[,;|]|^[\[{(]|^\w+( \w*\d\w*)+ \w*\d\w*$|^\d+ \d+$")


def read(source: Source) -> Graph:
    """Rows with one name add up, so a table of names and single items will do too."""
    table = without_colons(table_of(source, has_lists=True))
    for at in range(min(table.height, MAX_TITLE_LINES + 1)):
        if _is_header(table, at):
            for title in range(at):
                skip_title(table, title)
            found = quote(" ".join(table.row(at)))
            source.note(f"{table.row_name(at)}: skipped {found} as a header")
            table = table[at + 1 :]
            break
    if not table.height:
        raise source.fault("holds no sets")
    sets = defaultdict[str, set[str]](set)
    for row, (name, *cells) in enumerate(table.all_rows()):
        items = [cell for cell in cells if cell]
        if not name:
            raise table.error(row, "the set has no name")
        if len(items) == 1 and _SEVERAL.search(items[0]):
            cause = f"{quote(items[0])} could be one item or several"
            raise table.error(row, f"{cause}; give each item a cell of its own")
        for item in NO_NAME.intersection(items):
            raise table.error(row, f"{item} could be an item or a gap; leave a gap empty")
        sets[name].update(items)
    return graph_of(join_sets(source.name, [*sets.values()]), labels=as_labels([*sets]))


def _is_header(table: RowTable, at: int) -> bool:
    """If so, all columns after the first must hold items, as `item1` and `item2` do."""
    first, *others = table.row(at)
    is_heading = not first or (first[1:] and means(f"{_SET}|{headings.VERTEX}", first))
    if at and not (means(_SET, first) and others):  # below a title, it must be plainer
        return False
    words = [cell for cell in (first, *others) if cell and not cell.isdigit()]
    if not is_heading or any(table.rows.cells.count(word) > 1 for word in words):
        return False
    stems = [re.sub(r"[\W\d_]|s$", "", name.lower()) for name in others]
    for name, stem in zip(others, stems, strict=True):
        if means(headings.VALUE, name):
            way_out = "remove it, and give it by --weights FILE"
        elif means(_SET, name) and not means(_SET, first):
            way_out = "put the names of the sets first"
        elif stem not in ("", stems[0]):
            way_out = "remove it or, if it does hold items, the header"
        else:
            continue
        raise table.error(at, f"the column {quote(name)} would be read as items; {way_out}")
    return True
