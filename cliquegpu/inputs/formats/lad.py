"""LAD: the number of vertices, then for each its degree and its neighbours, counted from 0."""

import itertools

import numpy as np

from cliquegpu.graph.edge_set import EdgeSet, note_directions
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.inputs.source import Source, quote, split_lines, with_spaces
from cliquegpu.system.errors import InputError


def fits(source: Source) -> bool:
    """Also with a label before each degree, so that the reader can refuse that by name."""
    lines = split_lines(1, with_spaces(source.sample.text))
    rows = [row for _, row in itertools.islice(lines, 200) if row[0][0] not in "#%"]
    if len(rows) < 2 or len(rows[0]) != 1 or not rows[0][0].isdecimal():
        return False
    body = rows[1:-1] if len(rows) > 3 else rows[1:]  # the last may be cut off
    is_labelled = all(row[1:2] == [str(len(row) - 2)] for row in body)
    is_plain = all(row[0] == str(len(row) - 1) for row in body)
    # The edges of a star, under a count, begin with the same number too.
    is_counted = rows[0][0] == str(len(rows) - 1) or not source.sample.is_whole or len(rows) > 190
    is_varied = len({len(row) for row in body}) > 1
    return (is_plain or is_labelled) and (is_counted or is_varied or source.suffix == ".lad")


def read(source: Source) -> Graph:
    rows = (one for one in source.lines() if one[1][0][0] not in "#%")
    line, fields = next(rows, (1, []))
    if len(fields) != 1:
        raise source.error(line, "not LAD: expected the number of vertices on a line of its own")
    vertices = source.integer(line, fields[0], "the vertex count")
    edges, owners, neighbours, found = EdgeSet(source.name, vertices), [], [], 0
    for found, (line, fields) in enumerate(rows, 1):
        degree, *row = (source.integer(line, field, "a degree or a vertex") for field in fields)
        if degree != len(row):
            raise source.error(
                line,
                f"expected a degree and that many neighbours, found {quote(' '.join(fields))}; "
                "LAD with labels is not read",
            )
        if found > vertices or max(row, default=0) >= vertices:
            raise source.error(line, f"the graph has only the vertices 0 to {vertices - 1}")
        owners += [found - 1] * degree
        neighbours += row
        if len(owners) > 1 << 20:
            edges.add(np.array([owners, neighbours], np.int64))
            owners, neighbours = [], []
    if found < vertices:
        raise InputError(f"{source.name}: is cut off after {found} of its {vertices} vertices")
    edges.add(np.array([owners, neighbours], np.int64))
    graph = graph_of(edges, labels=range(vertices))
    if edges.others != 2 * graph.edge_count:
        note_directions(source.name)
    return graph
