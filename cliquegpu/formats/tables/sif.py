"""Cytoscape's SIF: a vertex, a kind of interaction, and its partners; or a vertex alone."""

from collections.abc import Iterator

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import Cells, Row, trimmed
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.tables import column_names
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.name_checks import Doubts
from cliquegpu.graph.tables.spelling import is_number


def fits(source: Source) -> bool:
    """With one partner in every row and no suffix, it is left to be read as a list of edges."""
    cells = Cells(source)
    if cells.delimiter not in (None, "\t") and source.suffix != ".sif":
        return False
    cells.delimiter = _delimiter(source)
    rows = [trimmed(row) for _, row in cells.sample_rows()]
    widths = {len(row) for row in rows}
    if not rows or 2 in widths or _has_header(rows):
        return False
    kinds = {row[1] for row in rows if len(row) > 1}
    sources, partners = {row[0] for row in rows}, {cell for row in rows for cell in row[2:]}
    has_values = all(map(is_number, partners)) and not all(map(is_number, sources))
    if any(map(is_number, kinds)) or has_values or any(map(_is_real, partners)):
        return False
    if source.suffix == ".sif":
        return len(kinds & (sources | partners)) <= len(kinds) // 2
    is_apart = kinds.isdisjoint(sources | partners) and 2 * len(kinds) < len(sources | partners)
    is_spaced = "\t" not in source.sample.text and 1 not in widths  # names may hold spaces
    is_sure = len(kinds) == 1 or not is_spaced
    return len(widths) > 1 and is_apart and is_sure and not sources.isdisjoint(partners)


def read(source: Source) -> Graph:
    graph = EdgeRows(source.name, doubts=Doubts(source.name, None))
    for line, row in _rows(source):
        if len(row) == 2 or not row[0]:
            found = quote(" ".join(row))
            raise source.error(line, f"expected 'VERTEX KIND VERTEX' or a vertex, found {found}")
        graph.add_neighbours(row[0], [cell for cell in row[2:] if cell])
    edges, labels = graph.finish()
    return graph_of(edges, labels=labels)


def _delimiter(source: Source) -> str | None:
    """A tab anywhere makes tabs the delimiter, so that names may hold spaces."""
    return "\t" if "\t" in source.sample.text else None


def _rows(source: Source) -> Iterator[Row]:
    cells = Cells(source)
    cells.delimiter = _delimiter(source)
    return ((line, trimmed(row)) for line, row in cells.all_rows())


def _has_header(rows: list[list[str]]) -> bool:
    first = rows[0]
    is_named = len(first) > 2 and column_names.means_no_end(first[1])
    return bool(column_names.sure_ends(first)) and is_named


def _is_real(cell: str) -> bool:
    return "." in cell and is_number(cell)
