"""Matrix Market: a banner, a line of sizes, and the entries of a square matrix."""

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, are_more_than_flags, note_directions
from cliquegpu.graph.graph import Graph, graph_of, stored_edge_weights
from cliquegpu.inputs.detect import MATRIX_MARKET
from cliquegpu.inputs.fields import Fields
from cliquegpu.inputs.formats.edge_text import edge_lines, line_count, numbers_from_one
from cliquegpu.inputs.source import (
    MAX_TITLE_LINES,
    Source,
    is_short,
    quote,
    split_lines,
    with_spaces,
)

_COMMENTED_SIZES = re.compile(r"(?m)^%[ \t]*(\d{1,18})[ \t]+(\1)[ \t]+(\d{1,18})\s*?\n(?=\s*\d)")


def read(source: Source) -> Graph:
    """The banner may be missing. An entry of 0 is no edge."""
    banner = MATRIX_MARKET.search(source.sample.text)
    words = re.split(r"[\s,;]+", banner[1].lower()) if banner else []
    header_line, sizes = _find_sizes(source)
    lacks_a_size = "coordinate" in words and len(sizes) == 2
    if lacks_a_size and (commented := _COMMENTED_SIZES.search(source.sample.text)):
        header_line = source.sample.text.count("\n", 0, commented.start()) + 1
        sizes, lacks_a_size = [int(size) for size in commented.groups()], False
        source.note(f"line {header_line}: read the sizes from this comment")
    (use := source.choices.values).require_no_name(source.name)
    if use.weights and "complex" in words:
        raise source.error(1, "complex values cannot be edge weights")
    if not {"complex", "skew-symmetric", "pattern"}.isdisjoint(words):
        use = use._replace(keeps_all=False)  # its entries are not simply the edges' values
    vertices, is_array = sizes[0], "array" in words
    if (len(sizes) == 3 or is_array) and sizes[1] != vertices:
        raise source.error(header_line, f"the matrix must be square, not {vertices} by {sizes[1]}")
    edges = EdgeSet(source.name, vertices)
    is_general = "general" in words
    cells = _Cells(vertices, is_general, has_diagonal="skew-symmetric" not in words)
    promised, found, has_values = cells.count if is_array else sizes[-1], 0, False
    for first, chunk in source.chunks(source.separator):
        if first <= header_line:
            first, chunk = header_line + 1, chunk.split(b"\n", header_line + 1 - first)[-1]
        if source.ends_mid_line and is_short(found + 1, promised):
            break  # a cut within a line could turn one edge into another
        chunk = re.sub(rb"(?m)^ *[%#].*", b"", chunk) if b"%" in chunk or b"#" in chunk else chunk
        if is_array:
            values = _values(source, first, chunk, 0)
            if found + len(values) > promised:
                raise source.error(first, f"here or later: more than {promised} entries")
            ends = cells.ends(found + np.arange(len(values)))
        else:
            ends, values, are_given = _entries(source, first, chunk, vertices)
            use = use._replace(keeps_all=use.keeps_all and are_given)
        found += len(values)
        has_values |= are_more_than_flags(values)
        for half in (values, -values)[: 1 + (use.is_needed and "skew-symmetric" in words)]:
            edges.add(ends[:, (is_edge := use.are_edges(half))], use.kept(half, is_edge))
        source.check_repeats(first, found, promised, vertices)

    if lacks_a_size and found != promised:
        raise source.error(header_line, "expected the sizes, 'ROWS COLUMNS ENTRIES'")
    edges.set_apart_diagonal(use.threshold is not None)
    graph = graph_of(edges)
    source.check_count(found, promised, "entries", may_be_half=not is_array)
    if found > promised:
        source.note(f"promises {promised} entries and has {found}; read them all")
    if is_general and edges.others != 2 * graph.edge_count:
        if is_array and use.threshold:
            use.threshold.require_symmetry(source.name)
        note_directions(source.name)
    if has_values and not use.is_needed:
        use.on_ignored(source.name)
    return graph


def _find_sizes(source: Source) -> tuple[int, list[int]]:
    text = with_spaces(source.sample.text, source.separator)
    lines = (one for one in split_lines(1, text) if one[1][0][0] not in "%#")
    for line, fields in itertools.islice(lines, MAX_TITLE_LINES + 1):
        if fields[0].isdigit() and len(fields) in (2, 3):
            return line, [source.integer(line, field, "a size") for field in fields]
        source.note_title(line, " ".join(fields))
    raise source.error(1, "the file is cut off or not Matrix Market: it has no line of sizes")


def _entries(
    source: Source, first: int, chunk: bytes, vertices: int
) -> tuple[Ends, NDArray[np.float64], bool]:
    """The ends, the values, and whether each entry has one value."""
    fields = Fields(chunk)
    lines = np.flatnonzero(fields.counts)
    places, counts = fields.firsts[lines], fields.counts[lines]
    ends = np.stack([fields.as_integers(places), fields.as_integers(places + (counts > 1))]) - 1
    is_wrong = (counts < 2) | (counts > 4) | ((ends < 0) | (ends >= vertices)).any(axis=0)
    for line in lines[is_wrong][:1].tolist():
        words = fields.of_line(line)
        for word in words[:2]:
            source.vertex(first + line, word, vertices)
        raise source.error(first + line, f"expected 'ROW COLUMN', found {quote(' '.join(words))}")
    has_values, use = bool((counts > 2).any()), source.choices.values
    if not has_values and use.is_needed and len(lines):
        raise source.error(first, f"its entries have no values for {use.option}")
    for line in lines[counts != 3][:1].tolist() if use.weights else ():
        raise source.error(first + line, f"expected one value for {use.option}")
    values = _values(source, first, chunk, 2) if has_values else np.ones(len(lines))
    return ends, values, bool((counts == 3).all())


def _values(source: Source, first: int, chunk: bytes, column: int) -> NDArray[np.float64]:
    """Each line's value, or the size of a complex one. A line without one has 1."""
    values = []
    for line, row in enumerate(chunk.split(b"\n"), first):
        if fields := row.split():
            try:
                parts = [float(field.replace(b",", b".")) for field in fields[column:]]
            except ValueError:
                parts = [np.nan]
            values.append(math.hypot(*parts) if parts[1:] else parts[0] if parts else 1)
            if not math.isfinite(values[-1]):
                found = quote(row.decode(errors="replace"))
                raise source.error(line, f"a value must be a finite number in {found}")
    return np.array(values, float)


class _Cells:
    """Those of the dense form: by columns, and only the lower triangle unless it is general."""

    def __init__(self, vertices: int, is_general: bool, has_diagonal: bool) -> None:
        self._vertices, self._is_general, self._has_diagonal = vertices, is_general, has_diagonal
        side = vertices - (not has_diagonal)
        self.count = vertices**2 if is_general else side * (side + 1) // 2

    def ends(self, places: NDArray[np.int64]) -> Ends:
        tops = (np.arange(self._vertices) + (not self._has_diagonal)) * (not self._is_general)
        starts = np.append(0, (self._vertices - tops).cumsum())
        columns = starts.searchsorted(places, side="right") - 1
        return np.stack([places - starts[columns] + tops[columns], columns])


def encode(graph: Graph) -> Iterator[bytes]:
    field = "pattern"
    if edges := stored_edge_weights(graph):
        field = "real" if edges.values.dtype.kind == "f" else "integer"
    yield f"%%MatrixMarket matrix coordinate {field} symmetric\n".encode()
    yield b"%d %d %d\n" % (graph.vertex_count, graph.vertex_count, line_count(graph))
    yield from edge_lines(graph, numbers_from_one(graph), "", " ")
