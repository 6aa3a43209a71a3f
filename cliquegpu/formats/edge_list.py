"""A line for each edge, with numbers or names: SNAP, KONECT, NetworkX, CSV and the like."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np

from cliquegpu.formats.cells import Cells, as_cell, from_cells
from cliquegpu.formats.edge_list_layout import (
    Layout,
    SizeLine,
    as_sizes,
    find_layout,
    refuse_ragged,
)
from cliquegpu.formats.edge_text import edge_lines
from cliquegpu.formats.fields import Fields
from cliquegpu.formats.source import Source, quote, with_spaces
from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, note_edge_values, require_room_for_edges
from cliquegpu.graph.graph import Graph
from cliquegpu.graph.labels import from_text
from cliquegpu.graph.numbering import Numbering, number_ids
from cliquegpu.system.errors import InputError

_PROMISE = re.compile(
    r"(?im)^# *nodes: *\d+,?\s+edges: *(\d{1,18})|^%\s*(\d{1,18})\s+\d+\s+\d+\s*$"
)


def read(source: Source, form: Literal["edges", "csv"] | None = None) -> Graph:
    """The form "edges" has only edges, and "csv" a header first. Otherwise the content decides."""
    cells, comments = Cells(source), source.sample.text[:2000]
    if form is None and re.match(r"\s*%\s*bip\b", comments):
        raise InputError(
            f"{source.name}: is bipartite, and numbers each side on its own; "
            "--format edges would take equal numbers for one vertex"
        )
    rows = cells.sample_rows()
    layout = find_layout(source, rows, form)
    rows = [row for row in rows if row[0] >= layout.first_line]
    promise, sizes = _PROMISE.search(comments), None
    promised = int(promise[1] or promise[2]) if promise else 0
    if form is None and not layout.has_header:
        refuse_ragged(source, rows)
        if len(rows) > 1 and not promise and (sizes := as_sizes(rows[0][1])):
            layout = layout._replace(first_line=rows[0][0] + 1)

    pairs = _Pairs(source, cells, layout, promised)
    labels, blocks = pairs.numbered(sizes and SizeLine(source, *rows[0], *sizes))
    edges = EdgeSet(source.name, len(labels))
    for block in blocks:
        edges.add(block)
    graph = Graph(edges.finish(), labels=labels)

    source.note_charset(labels)
    if not re.search(r"(?im)^[#%] *(sym|undirected)\b", comments):
        source.note("read as a list of edges; merged directions, if it has any")
    if pairs.has_more_cells or cells.has_dictionaries:
        note_edge_values(source.name)
    if pairs.count < promised != 2 * pairs.count:
        source.note_cut_off(pairs.count, promised)
    if form is None and not layout.has_header and pairs.starts_with_a_lone_edge:
        source.note(f"read line {rows[0][0]} as an edge; if it is a header, pass --format csv")
    return graph


class _Pairs:
    """The two ends of every row. Chunks of plain numbers are read whole, and others row by row."""

    def __init__(self, source: Source, cells: Cells, layout: Layout, promised: int) -> None:
        self._source, self._cells, self._layout = source, cells, layout
        self._names = Numbering()
        self._blocks: list[tuple[Ends, bool]] = []  # each with whether it indexes the names
        self.count, self.has_more_cells, self.starts_with_a_lone_edge = 0, False, False
        for first, text in _with_a_short_start(source.texts()):
            if text.isspace() and cells.is_between_rows:
                continue
            if source.ends_mid_line and self.count + 1 < promised != 2 * (self.count + 1):
                break  # a cut within a line could turn one edge into another
            ids = self._plain_ids(text) if first >= layout.first_line else None
            block = self._named_ends(first, text) if ids is None else ids
            if block.size:
                self._blocks.append((block, ids is None))
            before, self.count = self.count, self.count + block.shape[1]
            if before >> 22 != self.count >> 22:
                require_room_for_edges(source.name, self.count)
        cells.finish()

    def numbered(self, sizes: SizeLine | None) -> tuple[Sequence[int | str], Iterable[Ends]]:
        values = [from_text(str(name)) for name in self._names]
        if all(isinstance(value, int) and abs(value) < 2**63 for value in values):
            ids = np.array(values, np.int64)
            blocks = [ids[block] if is_named else block for block, is_named in self._blocks]
            self._blocks.clear()
            if sizes and blocks and (labels := sizes.fits(blocks, self.count, self.has_more_cells)):
                return labels, (block - labels.start for block in blocks)
            if sizes:
                blocks.append(np.array([[int(cell)] for cell in sizes.cells[:2]]))
                self.count += 1
            return number_ids(blocks)

        names = self._names
        blocks = [
            block if is_named else names.ends_of([str(end) for end in block.T.ravel().tolist()])
            for block, is_named in self._blocks
        ]
        if sizes:
            blocks.append(names.ends_of(sizes.cells[:2]))
            self.count += 1
        uses = sum(int(np.isin(block, blocks[0][:, 0]).sum()) for block in blocks)
        self.starts_with_a_lone_edge = uses == 2 < self.count
        texts = [str(name) for name in names]
        return from_cells(texts) if self._layout.has_header else texts, blocks

    def _plain_ids(self, text: str) -> Ends | None:
        delimiter = self._cells.delimiter or ""
        traps = ['"', "{'", *([" ", delimiter * 2, f"\n{delimiter}"] if delimiter else [])]
        if not self._cells.is_between_rows or any(trap in f"\n{text}" for trap in traps):
            return None
        fields = Fields(with_spaces(text.replace(" {}\n", "\n"), delimiter))
        lines = np.flatnonzero(fields.counts)
        if fields.counts[lines].min(initial=1 << 30) <= max(self._layout.columns):
            return None
        places = np.concatenate([fields.firsts[lines] + column for column in self._layout.columns])
        ids = fields.as_integers(places)
        if not len(ids) or ids.min() < 0 or fields.have_leading_zeros(places):
            return None
        self.has_more_cells |= bool(fields.counts.max() > max(self._layout.columns) + 1)
        return ids.reshape(2, -1)

    def _named_ends(self, first: int, text: str) -> Ends:
        one, other = self._layout.columns
        names: list[str] = []
        for line, row in self._cells.rows(first, text):
            if line < self._layout.first_line:
                continue
            if len(row) <= max(one, other) or not (row[one] and row[other]):
                found = quote((self._cells.delimiter or " ").join(row))
                hint = "; is the file cut off?" if self._source.ends_mid_line else ""
                raise self._source.error(line, f"expected the two ends of an edge in {found}{hint}")
            names += row[one], row[other]
            self.has_more_cells = self.has_more_cells or any(row[max(one, other) + 1 :])
        return self._names.ends_of(names)


def _with_a_short_start(texts: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Comments and headers make their whole run take the slow way."""
    for first, text in texts:
        cut = text.find("\n", 2000) + 1 if first == 1 else 0
        if 0 < cut < len(text):
            yield first, text[:cut]
            first, text = first + text.count("\n", 0, cut), text[cut:]
        yield first, text


def encode(graph: Graph) -> Iterator[bytes]:
    """Names that blanks would break get the form of CSV, which is read as an edge list too."""
    if not all(isinstance(label, int) for label in graph.labels):
        return encode_csv(graph, "\t")
    counts = f"# Undirected graph\n# Nodes: {graph.vertex_count} Edges: {graph.edge_count}\n"
    return _with_header(counts, edge_lines(graph, [str(one) for one in graph.labels], "", " "))


def encode_csv(graph: Graph, delimiter: str = ",") -> Iterator[bytes]:
    names = [as_cell(label) for label in graph.labels]
    return _with_header(f"source{delimiter}target\n", edge_lines(graph, names, "", delimiter))


def _with_header(header: str, lines: Iterator[bytes]) -> Iterator[bytes]:
    yield header.encode()
    yield from lines
