"""Pajek: a section of vertices, and then sections of edges, arcs, lists or a matrix."""

import math
import re
from array import array

import numpy as np

from cliquegpu.graph.edge_set import EdgeSet, note_directions
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import as_numbers
from cliquegpu.inputs.source import MAX_TITLE_LINES, Source, quote
from cliquegpu.inputs.spelling import as_number, is_number
from cliquegpu.inputs.value_use import note_times

_VERTEX = re.compile(r'\s*(\S+)(?:\s+(?:"((?:[^"\\]|\\.)*|[^"]*)"(?!\S)|(\S+)))?')
_RELATION = re.compile(r"^\s*\d+\s*:")
_TIMES = re.compile(r"(?:^|\s)\[[\d\s,*-]+\]\s*$")
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(source: Source) -> Graph:
    """Vertices go by their labels if each has its own, and otherwise by their numbers."""
    lines = (
        (number, line)
        for first, text in source.texts()
        for number, line in enumerate(text.split("\n"), first)
        if line.strip() and line.lstrip()[0] not in "%#"
    )
    network, titles, in_other_data = None, 0, False
    for number, line in lines:
        keyword, *rest = line.lower().split()
        if network and (keyword in ("*network", "*vertices") or keyword in _OTHER_DATA):
            source.note(f"line {number}: read only the first network, which ends here")
            break
        if network:
            network.take(number, line)
        elif keyword in _OTHER_DATA or in_other_data:  # which has a line *Vertices of its own
            in_other_data = keyword != "*network"
        elif keyword == "*vertices":
            network = _Network(source, source.integer(number, "".join(rest[:1]), "the count"))
        elif keyword != "*network":
            if (titles := titles + 1) > MAX_TITLE_LINES:
                break
            source.note_title(number, line)
    if network is None:
        raise source.error(1, "not Pajek: it has no network with a line '*Vertices COUNT'")
    return network.finish()


class _Network:
    def __init__(self, source: Source, vertices: int) -> None:
        self._source, self._edges = source, EdgeSet(source.name, vertices)
        self._section, self._matrix_rows, self._line = "*vertices", 0, 1
        self._labels: dict[int, str] = {}
        self._ends, self._values, self._use = array("q"), array("d"), source.choices.values
        self._use.require_no_name(source.name)
        self._is_directed = self._has_values = self._has_times = False

    def take(self, line: int, text: str) -> None:
        if "[" in text and (times := _TIMES.search(text)):
            text, self._has_times = text[: times.start()] or text, True
        fields, self._line = _RELATION.sub("", text).split() or [text], line
        if fields[0][0] == "*":
            self._end_section()
            self._section = fields[0].lower().partition(":")[0]
            if self._section not in _EDGE_SECTIONS:
                raise self._source.error(line, f"the section {quote(fields[0])} is not read")
        elif self._section == "*vertices":
            if found := _VERTEX.match(text):
                label = found[3] or (found[2] or "").replace('\\"', '"')
                if (vertex := self._vertex(found[1])) in self._labels:
                    raise self._source.error(line, "a vertex is listed twice; is it a partition?")
                self._labels[vertex] = label or fields[0]
        elif self._section == "*matrix":
            self._take_matrix_row(fields)
        elif self._section.endswith("list"):
            for field in fields[1:]:
                self._add(self._vertex(fields[0]), self._vertex(field), None)
        elif len(fields) < 2:
            raise self._source.error(line, f"expected the two ends of an edge in {quote(text)}")
        else:
            value = as_number(fields[2]) if fields[2:] and is_number(fields[2]) else None
            if value is None and fields[2:] and self._use.weights:
                raise self._source.error(
                    line, f"expected a number for {self._use.option} in {quote(text)}"
                )
            self._add(self._vertex(fields[0]), self._vertex(fields[1]), value)

    def finish(self) -> Graph:
        self._end_section()
        self._flush()
        vertices, labels = self._edges.vertices, None
        if self._labels:
            texts = [self._labels.get(vertex, str(vertex + 1)) for vertex in range(vertices)]
            if len(set(texts)) == vertices:
                labels = as_numbers(texts) or texts
            else:
                self._source.note("some of its labels are equal, so vertices go by their numbers")
        if self._has_times:
            note_times(self._source.name)
        if self._is_directed:
            note_directions(self._source.name)
        if self._has_values and not self._use.is_needed:
            self._use.on_ignored(self._source.name)
        return graph_of(self._edges, labels=labels)

    def _vertex(self, field: str) -> int:
        return self._source.vertex(self._line, field, self._edges.vertices) - 1

    def _add(self, one: int, other: int, value: float | None) -> None:
        """An edge without a value has 1, as in Pajek itself."""
        threshold = self._use.threshold
        self._is_directed |= self._section.startswith("*arcs")
        self._has_values |= value not in (None, 1)
        if threshold is None or threshold.admits(1 if value is None else value):
            self._ends.extend((one, other))
            self._values.append(1 if value is None else value)
        if len(self._ends) > 1 << 20:
            self._flush()

    def _flush(self) -> None:
        self._edges.add(
            np.array(self._ends, np.int64).reshape(-1, 2).T, self._use.kept(np.array(self._values))
        )
        del self._ends[:], self._values[:]

    def _take_matrix_row(self, fields: list[str]) -> None:
        values = [as_number(field) if is_number(field) else math.nan for field in fields]
        vertices = self._edges.vertices
        if len(values) != vertices or self._matrix_rows == vertices or np.isnan(values).any():
            raise self._source.error(self._line, f"expected {vertices} rows of as many numbers")
        for other, value in enumerate(values):
            if value or self._use.threshold:
                self._add(self._matrix_rows, other, value)
        self._matrix_rows += 1
        self._edges.holds_similarities = True

    def _end_section(self) -> None:
        if self._section == "*matrix" and self._matrix_rows < self._edges.vertices:
            raise self._source.error(self._line, "the matrix is cut off")
        self._matrix_rows = 0
