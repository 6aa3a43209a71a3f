"""Lines above a list of edges that count its vertices and its edges."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from cliquegpu.inputs.source import Source, quote
from cliquegpu.inputs.spelling import is_number
from cliquegpu.inputs.tables.table import RowTable

_BARE = re.compile(r"(0|[1-9][0-9]{0,17})(?: \1(?= ))?(?: (0|[1-9][0-9]{0,17}))?")
_WORDED = re.compile(
    r"(?i)(?:^n|\bnodes|\bvertices|\bnum_?nodes)[ :=]+([0-9]{1,18})\b"
    r"|\b([0-9]{1,18}) (?:nodes|vertices)\b"
)
_IN_A_COMMENT = re.compile(
    r"(?im)^# *nodes: *(\d{1,18}),?\s+edges: *(\d{1,18})|^%[ \t]*(\d{1,18})(?:[ \t]+\d+){2}\s*$"
)
_FEW_ROWS = 20  # among so few, a first edge often has the highest vertex
_AS_A_COMMENT = "write counts as '# Nodes: N Edges: M'"


class Counts(NamedTuple):
    vertices: int | None = None
    edges: int | None = None
    place: str | None = None
    """Of a line that is no comment, and so may also be something else."""


def opening_of(source: Source) -> str:
    """The text in which comments may describe the rows."""
    return "" if source.is_workbook else source.sample.text[:2000]


def counts_in_comments(text: str) -> Counts:
    """As SNAP and KONECT give them."""
    found = _IN_A_COMMENT.search(text)
    return (
        Counts(int(found[1]) if found[1] else None, int(found[2] or found[3]))
        if found
        else Counts()
    )


def counts_in_row(table: RowTable, at: int, earlier: Counts) -> Counts | None:
    """One number, or two on one line or on two, or a number beside a word such as vertices."""
    text = " ".join(table.row(at))
    place = f"{table.row_name(at)}: {quote(text)}"
    if found := _BARE.fullmatch(text):
        if earlier.place and earlier.edges is None and not found[2]:
            return earlier._replace(edges=int(found[1]))
        return Counts(int(found[1]), int(found[2]) if found[2] else None, place)
    found = _WORDED.search(text)
    return Counts(int(found[1] or found[2]), earlier.edges, place) if found else None


def counts_in_first_row(table: RowTable) -> Counts | None:
    """It has the shape of an edge too. As counts, it must fit the other rows as no edge would."""
    counts = counts_in_row(table, 0, Counts()) if table.height > 1 else None
    if counts is None or counts.vertices is None or counts.edges is None:
        return None
    vertices, edges = counts.vertices, counts.edges
    if max(table.column(1)[1:100].extremes(), default=0) > vertices:
        return None  # which spares a pass over all rows
    rest = table[1:]
    ends = [rest.column(0), rest.column(1)]
    if not any(is_number(name) for column in ends for name in column.sample):
        return counts
    ids = [one for column in ends for one in column.extremes()]
    if not ids or not _labels_for(min(ids), max(ids), vertices):
        return None
    is_beyond = max(vertices, edges) > max(ids)
    if len(table.row(0)) == 3 or (rest.height == edges and (is_beyond or rest.width > 2)):
        return counts
    may_be_cut_off = _FEW_ROWS < rest.height < edges
    is_exact = rest.height == edges or (is_beyond and rest.height == 2 * edges)
    if may_be_cut_off or is_exact or edges > max(ids):
        cause = "could be an edge, or the counts of vertices and edges"
        raise table.refusal(
            f"{counts.place} {cause}", f"Pass --format edges if it is an edge, or {_AS_A_COMMENT}"
        )
    return None


def counted_vertices(
    source: Source, counts: Counts, labels: Sequence[Hashable], rows: int
) -> range | None:
    """Checks the counts. Returns the labels that they imply, from 0 if a row names 0."""
    vertices, edges, place = counts
    every = range(1, vertices + 1) if vertices and not labels else None
    if vertices and labels and isinstance(labels[0], int) and isinstance(labels[-1], int):
        every = _labels_for(labels[0], labels[-1], vertices)
    if place and edges is None and vertices == rows != len(labels):
        if every and rows <= 2 * len(labels):
            raise source.fault(f"{place} could count the vertices or the edges; {_AS_A_COMMENT}")
        source.note(f"{place} was read as the count of edges")
        return None
    if place and (not (every or vertices == len(labels)) or rows > 2 * (edges or rows)):
        way_out = "if it is a title, put # and a space before it"
        raise source.fault(f"{place} seems to give counts, but the rows do not agree; {way_out}")
    source.check_count(rows, edges or 0)
    if place:
        source.note(f"{place} was read as the count of vertices{' and edges' * bool(edges)}")
    elif vertices is not None and not every and vertices != len(labels):
        ending = "read them all" if len(labels) > vertices else "the others are left out"
        source.note(f"promises {vertices} vertices and has {len(labels)}; {ending}")
    return every


def _labels_for(lowest: int, highest: int, vertices: int) -> range | None:
    labels = range(min(lowest, 1), vertices + min(lowest, 1))
    return labels if lowest >= 0 and highest in labels else None
