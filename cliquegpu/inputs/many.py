"""Files of many graphs: a line of graph6 or sparse6 for each. Any other file holds one."""

import itertools
import os
from collections.abc import Iterator
from typing import BinaryIO

from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.formats import graph6
from cliquegpu.inputs.reading import format_of, read_source
from cliquegpu.inputs.source import Source, open_source
from cliquegpu.system.errors import OptionError

_STACKED_VERTICES = range(2, 257)
_FEWEST_TO_STACK, _STACK_CELLS = 8, 1 << 21


def read_each(
    file: str | os.PathLike[str] | BinaryIO,
    choices: Choices | None = None,
) -> Iterator[Graph | Flags]:
    """Small graphs of one size that follow each other come as one array, [graph, n, n]."""
    with open_source(file, choices) as source:
        if not source.head:  # a generator that has found no graph
            source.note("is empty, so it holds no graph")
            return
        if source.choices.vertices is not None:
            raise OptionError("a list of vertices is for one graph, and not for each of many")
        if (format := format_of(source)) not in ("graph6", "sparse6"):
            yield read_source(source, format)
            return
        lines, size = graph6.lines_of(source), None
        for size, group in itertools.groupby(lines, lambda line: (line.vertices, line.is_sparse)):
            yield from _graphs_in(source, group, size[0] in _STACKED_VERTICES and not size[1])
        if size is None and not source.decoded_head.lstrip().startswith(">>"):
            raise source.error(1, "the file is empty, cut off or not graph6")


def _graphs_in(
    source: Source, lines: Iterator[graph6.Line], may_stack: bool
) -> Iterator[Graph | Flags]:
    while first := next(lines, None):
        some = [
            first,
            *itertools.islice(lines, may_stack * _STACK_CELLS // (first.vertices**2 + 1)),
        ]
        if len(some) >= _FEWEST_TO_STACK:
            yield graph6.matrices_in(first.vertices, [line.characters for line in some])
        else:
            yield from (graph6.graph_in(source, line) for line in some)
