"""The lines of a DIMACS graph, one at a time. The ASCII and the binary form share them."""

import logging
from collections.abc import Iterator, Sequence

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.edge_set import EdgeSet, note_directions
from cliquegpu.graph.graph import Graph, with_edge_values
from cliquegpu.inputs.formats.edge_text import line_count
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, is_comment, quote
from cliquegpu.inputs.spelling import exact_value
from cliquegpu.inputs.weight_table import WeightTable

_log = logging.getLogger(__name__)

_HEADER = "p edge VERTICES EDGES"


def find_header(source: Source, lines: Iterator[tuple[int, list[str]]]) -> "Body":
    """Consume lines up to and including the problem line."""
    titles: list[tuple[int, str]] = []
    for line, fields in lines:
        kind = fields[0].lower()
        if kind == "p":
            for number, title in titles:
                source.note_title(number, title)
            return Body(source, line, fields)
        if kind in ("e", "n"):
            raise source.error(line, f"an '{kind}' line comes before the line '{_HEADER}'")
        if not is_comment(kind):
            titles.append((line, " ".join(fields)))
            if len(titles) > MAX_TITLE_LINES:
                break
    if titles:
        line, title = titles[0]
        raise source.error(line, f"not a DIMACS graph: expected '{_HEADER}', found {quote(title)}")
    raise source.error(1, f"the file is empty or cut off: it has no line '{_HEADER}'")


class Body:
    """A graph in the making, from its problem line on."""

    def __init__(self, source: Source, line: int, fields: list[str]) -> None:
        if len(fields) != 4:
            raise source.error(line, f"expected '{_HEADER}', found {quote(' '.join(fields))}")
        self.source = source
        self.header_line = line
        self.edge_letter = "a" if fields[1].lower() == "sp" else "e"
        """Road networks for shortest paths have arcs."""
        self.vertices = source.integer(line, fields[2], "the vertex count")
        self.promised_edges = source.integer(line, fields[3], "the edge count")
        self.edges = EdgeSet(source.name, self.vertices)
        self._weights = WeightTable(source, self.vertices)
        self.has_edge_values = self._has_geometry = False
        self.use = source.choices.values
        self.use.require_no_name(source.name)
        self._v_lines: list[tuple[int, list[str]]] = []

    def take(self, line: int, fields: list[str]) -> tuple[int, int, float | None] | None:
        """Handle one line. Returns its edge, counted from 0 and with any value, if it has one."""
        if fields[0].isdigit() and len(fields) <= 2:
            fields = [self.edge_letter, *fields]
        source, kind = self.source, fields[0].lower()
        if kind == self.edge_letter and (
            len(fields) == 3 or (len(fields) == 4 and _is_number(fields[3]))
        ):
            self.has_edge_values |= len(fields) == 4
            one, other = (source.vertex(line, field, self.vertices) for field in fields[1:3])
            if self.use.weights and len(fields) < 4:
                found = quote(" ".join(fields))
                raise source.error(line, f"expected a value for {self.use.option} in {found}")
            return one - 1, other - 1, exact_value(fields[3]) if fields[3:] else None
        if kind == "n" and len(fields) == 3:
            self._add_weight(line, fields)
        elif kind == "v":
            if len(self._v_lines) <= 2 * self.vertices:
                self._v_lines.append((line, fields))
        elif kind == "d":
            self._has_geometry = True
        elif kind == "p":
            raise source.error(line, f"a second 'p' line; the first is line {self.header_line}")
        elif kind != "x" and not is_comment(kind):  # "x" gives a parameter of the generator
            forms = {
                self.edge_letter: f"'{self.edge_letter} VERTEX VERTEX'",
                "n": "'n VERTEX WEIGHT'",
            }
            expected = forms.get(kind, f"a line that starts with {self.edge_letter}, n or c")
            hint = "; is the file cut off?" if kind in forms and len(fields) < 3 else ""
            raise source.error(line, f"expected {expected}, found {quote(' '.join(fields))}{hint}")
        return None

    def finish(self, adjacency: Bits | Lists) -> Graph:
        if self._v_lines and not (self._has_geometry or self.source.choices.skips_weights):
            self._take_v_lines()
        name, weighted = self.source.name, len(self._weights.given)
        graph = Graph(
            adjacency,
            self._weights.to_array() if weighted else None,
            is_looped=self.edges.is_looped,
        )
        if self.edge_letter == "a":
            note_directions(name)
        if self.has_edge_values and not self.use.weights:
            self.use.on_ignored(name)
        if 0 < weighted < self.vertices:
            _log.warning(
                "%s: %d vertices have no weight and count as 1", name, self.vertices - weighted
            )
        return with_edge_values(graph, self.edges.values(graph.labels))

    def _add_weight(self, line: int, fields: list[str]) -> None:
        if not self.source.choices.skips_weights:
            self._weights.add(line, self.source.vertex(line, fields[1], self.vertices), fields[2])

    def _take_v_lines(self) -> None:
        """Several weighted solvers write these for `n`. Beside a `d` line they are coordinates."""
        are_weights = all(len(row) == 3 and row[1].isdigit() for _, row in self._v_lines)
        if self._weights.given or not are_weights:
            self.source.note("skipped its v lines, since they are not its vertex weights")
            return
        if len(self._v_lines) > 2 * self.vertices:
            raise self.source.error(self._v_lines[-1][0], "far more v lines than vertices")
        for line, fields in self._v_lines:
            self._add_weight(line, fields)
        self.source.inform("read its v lines as vertex weights")

    def note_surplus(self, found: int) -> None:
        promise = f"line {self.header_line} promises {self.promised_edges} edges"
        self.source.note(f"{promise} and the file has {found}; read them all")


def encode_preamble(graph: Graph, comments: Sequence[str]) -> bytes:
    lines = [f"c {comment}" for comment in comments]
    lines.append(f"p edge {graph.vertex_count} {line_count(graph)}")
    if graph.weights is not None:
        lines += [f"n {vertex} {weight}" for vertex, weight in enumerate(graph.weights, 1)]
    return "".join(f"{line}\n" for line in lines).encode()


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True
