"""What the rows of a file without a sign of its format are."""

import re

from cliquegpu.inputs.source import Source
from cliquegpu.inputs.tables import counts, lists, matrix
from cliquegpu.inputs.tables.header import table_of

_FROM_NETWORKX = re.compile(r"#.*\n# GMT \w{3} \w{3} +\d+ [\d:]+ \d+\n#.*\n")
_LIST_SUFFIXES = (".adjlist", ".al")


def shape_of(source: Source) -> str:
    """A format. Rows that are nothing else are taken to the reader of edges, which may refuse."""
    if not source.is_workbook and _FROM_NETWORKX.match(source.sample.text):
        return "adjlist"
    table = table_of(source, has_lists=source.suffix in (*_LIST_SUFFIXES, ".sif"))
    if not table.height:
        if counts.counts_in_comments(counts.opening_of(source)).vertices is None:
            raise source.fault("is empty, or has only comments")
        return "edges"
    if source.choices.columns:
        return "edges"
    if source.suffix in _LIST_SUFFIXES:
        return "adjlist"
    if source.suffix == ".sif" and lists.are_interactions(table):
        format, name = "sif", "SIF"
    elif matrix.find_layout(table):
        format, name = "matrix", "an adjacency matrix"
    elif lists.has_colons(table) or lists.are_neighbours(table):
        format, name = "adjlist", "an adjacency list"
    else:
        return "edges"
    source.note_shape(name)
    return format
