"""Lines above a list of edges that may count its vertices and its edges."""

import re
from typing import NamedTuple

from cliquegpu.formats.source import Source, quote
from cliquegpu.formats.tables.cells import trimmed
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.spelling import is_number

_BARE = re.compile(r"(0|[1-9][0-9]{0,17})(?: \1(?= ))?(?: (0|[1-9][0-9]{0,17}))?")
_WORDED = re.compile(
    r"(?i)(?:^n|\bnodes|\bvertices|\bnum_?nodes)[ :=]+([0-9]{1,18})\b"
    r"|\b([0-9]{1,18}) (?:nodes|vertices)\b"
)


class Counts(NamedTuple):
    line: int
    cells: list[str]
    vertices: int
    """Where one bare number is all, it may count the edges."""
    edges: int | None = None
    may_be_an_edge: bool = False

    def is_repeated_by(self, later: "Counts") -> bool:
        """As a title in words may be by a line of sizes."""
        return self.vertices == later.vertices and not all(map(str.isdigit, self.cells))


def counts_in(line: int, row: list[str], earlier: Counts | None = None) -> Counts | None:
    text = " ".join(trimmed(row))
    if found := _BARE.fullmatch(text):
        if earlier and earlier.edges is None and not found[2]:
            return earlier._replace(edges=int(found[1]))
        return Counts(line, row, int(found[1]), int(found[2]) if found[2] else None)
    found = _WORDED.search(text)
    return Counts(line, row, int(found[1] or found[2])) if found else None


def counted_vertices(source: Source, counts: Counts, rows: EdgeRows) -> range | None:
    """The labels that the line implies, if it adds to those of the rows."""
    ids, (line, cells, vertices, edges, _) = rows.id_range(), counts
    labels = labels_for(ids, vertices)
    found = len(ids or rows.names.keys() - rows.no_names)
    if edges is None and vertices == rows.count != found and cells[0].isdigit():
        if labels and vertices <= 2 * found:
            raise source.error(line, f"{vertices} could count the vertices or the edges; give both")
        source.note(f"line {line}: read as the count of edges")
        return None
    if not (labels or vertices == found or not rows.count) or rows.count > 2 * (
        edges or rows.count
    ):
        raise source.error(
            line,
            f"{quote(' '.join(cells))} seems to give counts, but the rows do not agree with them; "
            "if it is a title, put a # before it",
        )
    source.check_count(rows.count, edges or 0)
    meaning = "count of vertices" if edges is None else "counts of vertices and edges"
    source.note(f"line {line}: read as the {meaning}")
    return labels if rows.count else range(1, vertices + 1)


def labels_for(ids: range | None, vertices: int) -> range | None:
    labels = range(min(ids.start, 1), vertices + min(ids.start, 1)) if ids else range(0)
    return labels if ids and ids.start >= 0 and ids.stop <= labels.stop else None


def are_counts(source: Source, counts: Counts, rows: EdgeRows) -> bool:
    """Of a first row that has the shape of an edge too."""
    if not (ids := rows.id_range()):
        return not any(is_number(str(name)) for name in rows.names)
    line, cells, vertices, edges, highest = *counts[:3], counts.edges or 0, ids[-1]
    is_unlike_the_rest = (len(trimmed(cells)) > 2) != rows.has_more_cells
    if rows.has_more_cells and rows.count == vertices != edges and is_unlike_the_rest:
        raise source.error(
            line,
            "it counts one row for each vertex, but the rows do not list each other as in "
            "METIS; pass --format metis to see the fault, or --format edges",
        )
    is_doubled = rows.count == 2 * edges and max(vertices, edges) > highest  # both directions
    if not labels_for(ids, vertices) or (rows.count > edges and not is_doubled):
        return False
    if rows.count < edges:
        # Small files have such a first edge by chance, so only a large one counts as cut off.
        return edges > vertices and rows.count > 20 and highest > vertices // 100
    if not is_unlike_the_rest and (is_doubled or max(vertices, edges) <= highest):
        raise source.error(
            line,
            f"{quote(' '.join(cells))} could be an edge, or the counts of vertices and "
            "edges; pass --format edges or --format mtx",
        )
    return True
