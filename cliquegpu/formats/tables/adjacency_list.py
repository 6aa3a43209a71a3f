"""A row for each vertex: its name, maybe a colon, and its neighbours."""

import re
from collections.abc import Iterator

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.name_checks import Doubts
from cliquegpu.system.errors import InputError

_NETWORKX = re.compile(r"#.*\n# GMT \w{3} \w{3} +\d+ [\d:]+ \d+\n#.*\n")
_ATTRIBUTES = re.compile(r"(?m)[ \t,;]\{(\}|'.{,200}\})$")
_SUFFIXES = (".adjlist", ".adj", ".al")
_WAY_OUT = "pass --format adjlist if it lists neighbours, or --columns 1,2 if it lists edges"


def is_from_networkx(source: Source) -> bool:
    return _NETWORKX.match(source.sample.text) is not None


def has_colons(source: Source) -> bool:
    sample = (cells := _cells(source)).sample_rows()
    return (
        bool(sample)
        and not cells.ends_in_dictionaries
        and all(_has_colon(row) for _, row in sample)
    )


def fits(source: Source) -> bool:
    """Whether each vertex has one row, in a way that a list of edges would not."""
    cells = _cells(source)
    sample = [trimmed(row) for _, row in cells.sample_rows()]
    if not sample or cells.ends_in_dictionaries:
        return False
    widths = {len(row) for row in sample}
    rows = {row[0]: row[1:] for row in sample} if max(widths) > 2 or 1 in widths else {}
    if len(rows) < len(sample):
        return False
    entries = {(name, other) for name, row in rows.items() for other in row}
    inner = {(name, other) for name, other in entries if other in rows and other != name}
    if cells.is_whole and not all(other in rows for _, other in entries):
        return source.suffix in _SUFFIXES
    mutual = sum((other, name) in inner for name, other in inner)
    is_mutual = mutual == len(inner) >= (4 if cells.is_whole else 10)
    is_simple = len(entries) == sum(map(len, rows.values())) and not any(a == b for a, b in entries)
    is_ragged = len(widths) > 2 or (cells.is_whole and len(sample[-1]) == 1 and bool(inner))
    return source.suffix in _SUFFIXES or (is_simple and (is_mutual or is_ragged))


def read(source: Source) -> Graph:
    cells, owners = _cells(source), set[str]()
    graph = EdgeRows(source.name, doubts=Doubts(source.name, None), mutual=source.choices.mutual)
    sample = [row for _, row in cells.sample_rows()]
    is_marked = has_colons(source)
    is_multiline = len(sample) > 0 and all(row[1:] == ["0"] for row in sample)
    if (is_multiline and is_from_networkx(source)) or _ATTRIBUTES.search(source.sample.text):
        raise InputError(
            f"{source.name}: is a multiline adjacency list, which is not read; "
            "save the graph as GraphML or GML"
        )
    for line, row in named_rows(source):
        if not row[0] or (source.is_guessed and row[0] in owners):
            raise source.error(line, f"the row {quote(row[0])} is repeated or unnamed; {_WAY_OUT}")
        if any(cell[:1] in ("[", "{") and cell[-1] not in "]}" for cell in row[1:3] if cell):
            raise source.error(line, "its neighbours stand in brackets; remove those")
        owners.add(row[0])
        graph.add_neighbours(row[0], [cell for cell in row[1:] if cell])
    edges, labels = graph.finish()
    if source.is_guessed and not is_marked and len(owners) < len(labels):
        name = next(str(name) for name in labels if str(name) not in owners)
        raise InputError(
            f"{source.name}: {quote(name)} has no row, or is a part of a name; {_WAY_OUT}"
        )
    return graph_of(edges, labels=labels)


def named_rows(source: Source) -> Iterator[Row]:
    """Each begins with a name. If all of those end in a colon, it is taken off."""
    is_marked = has_colons(source)
    for line, row in _cells(source).all_rows():
        yield line, _without_colon(row) if is_marked else row


def _cells(source: Source) -> Cells:
    """Many rows may be a name alone, so a delimiter counts however few lines have it."""
    cells = Cells(source)
    lines = [line for line in source.sample.text.split("\n", 1000)[:1000] if line[:1] not in "#%"]
    text = re.sub(r'"[^"]*"', "x", "\n".join(map(str.strip, lines)))
    marks = "\t" if " " in text else "\t,;|"
    cells.delimiter = next((mark for mark in marks if mark in text), cells.delimiter)
    return cells


def _has_colon(row: list[str]) -> bool:
    return row[0].endswith(":") or row[1:2] == [":"] or bool(re.fullmatch(r"\w+: \w+", row[0]))


def _without_colon(row: list[str]) -> list[str]:
    name, *rest = row
    if rest[:1] == [":"]:
        return [name, *rest[1:]]
    name, _, first = name.partition(": ")  # where commas part the neighbours
    return [name.removesuffix(":"), first.strip(), *rest]
