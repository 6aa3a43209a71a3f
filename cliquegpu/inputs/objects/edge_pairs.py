"""What `Graph.from_edges` takes, each by its type or protocol."""

import numbers
from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph, mark_edge_values
from cliquegpu.inputs.libraries import as_array, is_frame, type_names
from cliquegpu.inputs.matrices import could_be_edges
from cliquegpu.inputs.spelling import is_missing
from cliquegpu.inputs.tables import edges as edge_rows
from cliquegpu.inputs.tables import matrix, typed
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.table import Origin, Table
from cliquegpu.inputs.value_use import ValueUse, note_edge_values
from cliquegpu.system.errors import InputError

NAME = "the graph"
ORIGIN = Origin(NAME, is_file=False)
EDGE_VIEWS = {"networkx.OutEdgeView", "networkx.OutEdgeDataView", "networkx.EdgeViewABC"}

_AS_PAIRS = "passing the pairs alone, as in zip(sources, targets),"
_TRANSPOSED = "they could be two edges with values, or three sources above three targets"


def graph_of_edges(edges: Any, every: Iterable[Hashable] | None, mutual: bool) -> Graph:
    """Two columns are the ends, and so are the first two of triples that end in values."""
    table, names = _table_of(edges, mutual), list[str]()
    if table.header and table.width > 2 and matrix.find_layout(table):
        raise InputError("the table looks like an adjacency matrix; pass that to solve")
    if table.width > 2:  # its values are kept, and the caller may change its own
        copies = [Cells(table.column(at).array.copy()) for at in range(table.width)]
        table = Table(ORIGIN, copies, table.header)
    is_triples = table.width == 3 and table.header is None and _are_values(table.column(2).array)
    use = ValueUse(on_ignored=names.append, keeps_all=True)
    columns = edge_rows.select(table, (0, 1) if table.width == 2 or is_triples else (), use)
    vertices = edge_rows.find_vertices(columns, _AS_PAIRS if table.header else None)
    if table.width > 2 and not is_triples:
        edge_rows.tell_ends(columns)
    vertices = vertices if every is None else edge_rows.among(NAME, vertices, every)
    graph = edge_rows.graph_of_rows(columns, vertices, use, mutual)
    if names:
        note_edge_values(NAME)
        mark_edge_values(graph)
    return graph


def _table_of(edges: Any, mutual: bool) -> Table:
    if is_frame(edges):
        return typed.frame_table(ORIGIN, edges)
    if not EDGE_VIEWS.isdisjoint(type_names(edges)):
        if mutual and "networkx.EdgeView" in type_names(edges):
            raise InputError("the edges of an undirected graph have no directions to be mutual")
        edges = [(edge[0], edge[1]) for edge in edges]
    elif isinstance(edges, Mapping) and edges and not any(map(_is_row, edges)):
        if not all(map(_is_row, edges.values())) or set(edges) & _hashables(edges.values()):
            raise TypeError("expected edges, not a mapping of neighbours; pass that to solve")
        return typed.columns_table(ORIGIN, edges)
    elif isinstance(edges, ItemsView) and edges and all(_is_weighted_pair(*one) for one in edges):
        edges = [(*pair, value) for pair, value in edges]
    elif any(hasattr(edges, mark) for mark in ("tocoo", "adjacency", "get_edgelist", "edge_list")):
        raise TypeError(f"expected edges, not a whole {type(edges).__name__}; pass that to solve")
    elif hasattr(edges, "__array__"):
        if (edges := as_array(edges)).ndim > 1 or edges.dtype.kind not in "OV":
            return _table_of_array(edges)
        edges = edges.tolist()
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(
            f"expected pairs, triples, records, an array or a frame, not {type(edges).__name__}"
        )
    if isinstance(edges, list) and {*map(type, edges)} == {tuple} and min(map(len, edges)) > 1:
        return _of_rows(edges)
    # A generator may yield one list again and again.
    return _of_rows([_copy(edge, at) for at, edge in enumerate(edges)])


def _is_row(given: object) -> bool:
    return isinstance(given, Sized) and not isinstance(given, str | bytes)


def _is_weighted_pair(key: object, value: object) -> bool:
    return isinstance(key, tuple) and len(key) == 2 and isinstance(value, numbers.Number)


def _hashables(columns: Iterable[Any]) -> set[Hashable]:
    return {cell for column in columns for cell in column if type(cell) in (int, str)}


def _copy(edge: Any, place: int) -> Any:
    if type(edge) is tuple and len(edge) == 2:
        return edge
    if not _is_row(edge) or len(edge) < 2 or (len(edge) > 2 and isinstance(edge, set | frozenset)):
        raise InputError(f"edge {place} must be a pair of labels, not {edge!r:.60}")
    if isinstance(edge, Mapping):
        return dict(edge)
    if len(edge) > 2 and hasattr(edge, "_asdict"):
        return edge._asdict()
    return tuple(edge.tolist() if hasattr(edge, "tolist") else edge)


def _of_rows(rows: list[Any]) -> Table:
    if (kinds := set(map(type, rows))) == {dict}:
        return typed.records_table(ORIGIN, rows)
    if dict in kinds:
        raise InputError("the edges must be all records, or all pairs and triples")
    widths = set(map(len, rows))
    if len(rows) == 2 and len(widths) == 1 and widths != {2} and _are_sources_and_targets(rows):
        return Table(ORIGIN, [*map(Cells.of_objects, rows)])
    if len(widths) > 1 and max(widths) > 3:
        raise InputError("the edges differ in length; give lists of neighbours to solve, as a dict")
    return typed.rows_table(ORIGIN, rows)


def _are_sources_and_targets(rows: list[tuple[Any, ...]]) -> bool:
    """Rows of three or four are more likely two edges, unless their values look like vertices."""
    ends, rest = rows[0][:2] + rows[1][:2], rows[0][2:] + rows[1][2:]
    is_whole = all(isinstance(cell, numbers.Integral) for cell in ends + rest)
    if len(rest) > 4 or not (is_whole or {*map(type, rest)} <= {*map(type, ends)}):
        return len(rest) > 4 and len({*map(type, ends + rest)}) <= 2
    names = set(ends + rest)
    is_range = not is_whole or max(names) - min(names) < len(names)
    if len(rest) == 2 and is_range and all(one != other for one, other in zip(*rows, strict=True)):
        raise InputError(f"{_TRANSPOSED}; {_AS_PAIRS} settles it")
    return len(rest) == 4


def _table_of_array(array: NDArray[Any]) -> Table:
    if not array.size:
        return typed.rows_table(ORIGIN, [])
    if array.ndim != 2 or min(array.shape[1], max(array.shape)) < 2:
        raise InputError(f"an array of edges must be (m, 2), (m, 3) or (2, m), not {array.shape}")
    height, width = array.shape
    if width == 2:
        return Table(ORIGIN, [*map(Cells, array.T)])
    if height == width and array.dtype.kind in "biuf" and not could_be_edges(array):
        raise InputError("the array looks like an adjacency matrix; pass that to solve")
    if height == 2 and (array.dtype.kind != "f" or _are_whole(array)):
        if width == 3:
            raise InputError(f"{_TRANSPOSED}; {_AS_PAIRS} settles it")
        array = array.T
    # A column of values makes floats of the ends too.
    columns = [one.astype(np.int64) if _are_whole(one) else one for one in array.T]
    return Table(ORIGIN, [*map(Cells, columns)])


def _are_whole(array: NDArray[Any]) -> bool:
    if array.dtype.kind != "f":
        return False
    is_exact = (abs(array) < 2.0 ** (np.finfo(array.dtype).nmant + 1)).all()
    return bool(is_exact and (array % 1 == 0).all())


def _are_values(column: NDArray[Any]) -> bool:
    return column.dtype.kind in "biuf" or all(
        isinstance(cell, numbers.Number | Mapping) or is_missing(cell) for cell in column
    )
