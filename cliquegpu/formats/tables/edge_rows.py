"""Reads the rows of an edge list, once its layout is known."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.formats.fields import Fields
from cliquegpu.formats.source import MAX_LINE, Source, quote, with_spaces
from cliquegpu.formats.tables.cells import MISSING, Cells, as_number, from_cells, is_number
from cliquegpu.formats.tables.layout import Layout
from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import require_room_for_edges
from cliquegpu.graph.labels import from_text
from cliquegpu.graph.numbering import Numbering, number_ids

_ZEROS = {"0", *(f"0{point}{'0' * digits}" for point in ".," for digits in range(20))}


class _Block(NamedTuple):
    ends: Ends
    is_named: bool
    """Whether the ends are places among the names, and not the file's own numbers."""
    is_kept: NDArray[np.bool_] | None = None


class EdgeRows:
    """Chunks of plain numbers are read whole, and others row by row."""

    def __init__(self, source: Source, cells: Cells, layout: Layout, promised: int) -> None:
        self._source, self._cells, self._layout = source, cells, layout
        self._threshold, self._names = source.choices.threshold, Numbering()
        self._blocks: list[_Block] = []
        self.count = self.dropped = self.zeros = 0
        self.has_more_cells = self.starts_with_a_lone_edge = False
        for first, text in _with_a_short_start(source.texts()):
            if source.ends_mid_line and self.count + 1 < promised != 2 * (self.count + 1):
                break  # a cut within a line could turn one edge into another
            plain = self._plain_block(text) if first >= layout.first_line else None
            self._add(plain or self._named_block(cells.rows(first, text)))
        cells.finish()

    def numbered(self) -> tuple[Sequence[int | str], Iterable[Ends]]:
        """The labels, and the edges that are kept. A dropped row still gives its vertices."""
        sizes = self._layout.sizes
        if sizes:
            blocks = self._as_ids()
            if blocks and (numbers := sizes.fits(blocks, self.count, self.has_more_cells)):
                return numbers, self._kept(block - numbers.start for block in blocks)
            self._add_size_line_as_edge(sizes.line, sizes.cells)
        if blocks := self._as_ids():
            labels, places = number_ids(blocks)
            return labels, self._kept(places)

        names = self._names
        blocks = [
            ends if is_named else names.ends_of([str(end) for end in ends.T.ravel().tolist()])
            for ends, is_named, _ in self._blocks
        ]
        uses = sum(int(np.isin(block, blocks[0][:, 0]).sum()) for block in blocks)
        self.starts_with_a_lone_edge = uses == 2 < self.count and not sizes
        texts = [str(name) for name in names]
        labels_or_none = from_cells(texts) if self._layout.has_header else texts
        return labels_or_none or range(0), self._kept(blocks)

    def _add_size_line_as_edge(self, line: int, row: list[str]) -> None:
        later = [cells for number, cells in self._cells.sample_rows() if number > line]
        if len(later) > 2 and all(len(cells) > len(row) for cells in later):
            raise self._source.error(
                line,
                f"{quote(' '.join(row))} is shorter than the other rows, and they do not agree "
                "with it as counts; pass --format edges if it is an edge, or --format metis",
            )
        self._layout = self._layout._replace(first_line=line)
        self._add(self._named_block([(line, row)]))

    def _add(self, block: _Block) -> None:
        if block.ends.size:
            self._blocks.append(block)
        before, self.count = self.count, self.count + block.ends.shape[1]
        self.dropped += 0 if block.is_kept is None else int((~block.is_kept).sum())
        if before >> 22 != self.count >> 22:
            require_room_for_edges(self._source.name, self.count)

    def _as_ids(self) -> list[Ends] | None:
        values = [from_text(str(name)) for name in self._names]
        if not all(isinstance(value, int) and abs(value) < 2**63 for value in values):
            return None
        ids = np.array(values, np.int64)
        return [ids[ends] if is_named else ends for ends, is_named, _ in self._blocks]

    def _kept(self, blocks: Iterable[Ends]) -> Iterator[Ends]:
        masks = [block.is_kept for block in self._blocks]
        self._blocks.clear()
        return (b if mask is None else b[:, mask] for b, mask in zip(blocks, masks, strict=True))

    def _plain_block(self, text: str) -> _Block | None:
        delimiter, layout = self._cells.delimiter or "", self._layout
        traps = ['"', "{'", *([" ", delimiter * 2, f"\n{delimiter}"] if delimiter else [])]
        if not self._cells.is_between_rows or any(trap in f"\n{text}" for trap in traps):
            return None
        if min(layout.ends) and ("#" in text or "%" in text):  # a comment could hold numbers there
            return None
        fields = Fields(with_spaces(text.replace(" {}\n", "\n"), delimiter))
        lines = np.flatnonzero(fields.counts)
        narrowest, widest = fields.counts[lines].min(initial=1 << 30), fields.counts.max()
        if narrowest <= max(layout.ends) or widest > (layout.widest or widest):
            return None
        firsts = fields.firsts[lines]
        places = np.concatenate([firsts + column for column in layout.ends])
        ids = fields.as_integers(places)
        if not len(ids) or ids.min() < 0 or fields.have_leading_zeros(places):
            return None
        has_values, is_kept = layout.value is not None and narrowest > layout.value, None
        if self._threshold is not None:
            values = fields.as_reals(firsts + (layout.value or 0)) if has_values else None
            if values is None:
                return None
            is_kept = values >= self._threshold
        elif has_values:
            self.zeros += fields.count_zeros(firsts + (layout.value or 0))
        self.has_more_cells |= bool(widest > max(layout.ends) + 1)
        return _Block(ids.reshape(2, -1), False, is_kept)

    def _named_block(self, rows: Iterable[tuple[int, list[str]]]) -> _Block:
        (one, other), value = self._layout.ends, self._layout.value
        first_line, last = self._layout.first_line, max(one, other)
        widest, has_threshold = self._layout.widest or MAX_LINE, self._threshold is not None
        names: list[str] = []
        values: list[float] = []
        for line, row in rows:
            if line < first_line:
                continue
            if len(row) <= last or not (row[one] and row[other]):
                hint = "; is the file cut off?" if self._source.ends_mid_line else ""
                raise self._fault(line, row, "expected the two ends of an edge in", hint)
            names += row[one], row[other]
            if len(row) == 2 and not has_threshold:
                continue
            if has_threshold:
                values.append(self._value(line, row))
            elif value is not None and value < len(row) and row[value] in _ZEROS:
                self.zeros += 1
            if not self.has_more_cells:
                self.has_more_cells = any(row[last + 1 :])
            if len(row) > widest and not all(is_number(cell) or not cell for cell in row[widest:]):
                hint = "; --columns A,B picks the two ends"
                raise self._fault(line, row, "there are more cells than before in", hint)
        is_kept = None if self._threshold is None else np.array(values) >= self._threshold
        return _Block(self._names.ends_of(names), True, is_kept)

    def _value(self, line: int, row: list[str]) -> float:
        cell = "".join(row[self._layout.value :][:1])
        if is_number(cell):
            return as_number(cell)
        if cell.lower() not in MISSING or len(row) <= (self._layout.value or 0):
            raise self._fault(line, row, "expected a number to compare with the threshold in")
        return math.nan

    def _fault(self, line: int, row: list[str], cause: str, hint: str = "") -> Exception:
        found = quote((self._cells.delimiter or " ").join(row))
        return self._source.error(line, f"{cause} {found}{hint}")


def _with_a_short_start(texts: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Comments and headers make their whole run take the slow way."""
    for first, text in texts:
        cut = text.find("\n", 2000) + 1 if first == 1 else 0
        if 0 < cut < len(text):
            yield first, text[:cut]
            first, text = first + text.count("\n", 0, cut), text[cut:]
        yield first, text
