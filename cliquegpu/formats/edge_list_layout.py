"""What may come before the edges of a list: a title, a header, or a line of counts."""

import re
from typing import NamedTuple

from cliquegpu.formats.cells import is_number
from cliquegpu.formats.source import MAX_TITLE_LINES, Source, quote
from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.labels import from_text

_END = "(node|vertex|id|user|name|protein|gene)"
_ARROWS = [["->"], ["--"], ["<->"], ["-"]]
_COLUMN_NAMES = [
    (
        re.compile(f"{_END}?(source|src|from|start|head|origin){_END}*"),
        re.compile(f"{_END}?(target|dst|dest|destination|to|end|tail){_END}*"),
    ),
    (re.compile(f"{_END}[1a]"), re.compile(f"{_END}[2b]")),
]


class Layout(NamedTuple):
    first_line: int
    columns: tuple[int, int] = (0, 1)
    has_header: bool = False


def find_layout(source: Source, rows: list[tuple[int, list[str]]], form: str | None) -> Layout:
    """Where the edges begin, past any title and header."""
    leading = [(line, _trimmed(row)) for line, row in rows[: MAX_TITLE_LINES + 2]]
    ends = (0, 2) if rows and all(row[1:2] in _ARROWS for _, row in rows[-3:]) else (0, 1)
    if source.sample.text.startswith("source\ttarget\n"):  # as "edges" itself is written for names
        return Layout(2, has_header=True)
    if form == "edges" or not leading or ends != (0, 1):
        return Layout(1, ends)
    for at, (line, row) in enumerate(leading):
        if (columns := named_columns(row)) and not _recur(row, columns, rows[at + 1 :]):
            return _after_titles(source, leading[:at], Layout(line + 1, columns, True))
    titles = next((at for at, (_, row) in enumerate(leading) if len(row) > 1), 0)
    if form == "csv":
        return _after_titles(source, leading[:titles], Layout(leading[titles][0] + 1, (0, 1), True))

    # Words above a column of numbers are no data.
    last = _trimmed(rows[-1][1]) if len(rows) < 50 else _trimmed(rows[49][1])
    for column, cell in enumerate(last):
        numeric = [column < len(row) and is_number(row[column]) for _, row in rows[:50]]
        words = numeric.index(True) if is_number(cell) else len(numeric)
        if (
            words < len(leading)
            and all(numeric[words:-1])
            and (column > 1 or words < len(rows) - 1)
        ):
            is_header = words and column < len(leading[words - 1][1])
            titles = max(titles, words if column < 2 or is_header else 0)
    return _after_titles(source, leading[:titles], Layout(leading[titles][0]))


def _after_titles(source: Source, titles: list[tuple[int, list[str]]], layout: Layout) -> Layout:
    for line, row in titles:
        source.note_title(line, " ".join(row))
    return layout


def named_columns(row: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[\W_]", "", cell[:40].lower()) for cell in row[:50]]
    for patterns in _COLUMN_NAMES:
        one, other = ([at for at, name in enumerate(names) if p.fullmatch(name)] for p in patterns)
        if one and other:
            return one[0], other[0]
    return None


def _recur(row: list[str], columns: tuple[int, int], later: list[tuple[int, list[str]]]) -> bool:
    """Then they are vertices with names like node1 and node2, and no header."""
    names = {row[column] for column in columns}
    return any(name[-1] in "12abAB" and name in other[:2] for _, other in later for name in names)


def _trimmed(row: list[str]) -> list[str]:
    return row[: max(at for at, cell in enumerate(row) if cell) + 1]


def refuse_ragged(source: Source, rows: list[tuple[int, list[str]]]) -> None:
    widths: set[int] = set()
    for line, row in rows[1:]:
        widths.add(len(row))
        if len(widths) > 2 or re.fullmatch(r"\d+:", row[0]):
            raise source.error(
                line,
                "its rows differ in length or look like lists of neighbours; pass --format metis "
                "if it is that, or --format edges to read the first two cells of each",
            )


def as_sizes(row: list[str]) -> tuple[int, int] | None:
    """The vertices and the edges, if the row has the shape of a line that gives them."""
    numbers = [from_text(cell) for cell in _trimmed(row)]
    match numbers:
        case [int(vertices), int(edges)] if (
            0 <= min(vertices, edges) <= max(vertices, edges) < 2**62
        ):
            return vertices, edges
        case [int(vertices), int(again), int(edges)] if 0 <= vertices == again < 2**62:
            return vertices, edges
    return None


class SizeLine(NamedTuple):
    """A first line that may give the counts of vertices and edges, or may be an edge."""

    source: Source
    line: int
    cells: list[str]
    vertices: int
    edges: int

    def fits(self, blocks: list[Ends], count: int, has_more_cells: bool) -> range | None:
        """The labels that it implies, unless it is an edge."""
        lowest, highest = min(int(b.min()) for b in blocks), max(int(b.max()) for b in blocks)
        labels = range(min(lowest, 1), self.vertices + min(lowest, 1))
        if lowest < 0 or highest >= labels.stop or count > self.edges:
            return None
        is_unlike_the_rest = (len(_trimmed(self.cells)) > 2) != has_more_cells
        if count < self.edges:
            # Small files have such a first edge by chance, so only a large one counts as cut off.
            if not (self.edges > self.vertices and count > 20 and highest > self.vertices // 100):
                return None
            self.source.note_cut_off(count, self.edges)
        elif not is_unlike_the_rest and max(self.vertices, self.edges) <= highest:
            raise self.source.error(
                self.line,
                f"{quote(' '.join(self.cells))} could be an edge, or the counts of vertices and "
                "edges; pass --format edges or --format mtx",
            )
        self.source.note(f"line {self.line}: read as the counts of vertices and edges")
        return labels
