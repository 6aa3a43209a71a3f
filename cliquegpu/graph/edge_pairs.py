"""What `Graph.from_edges` takes, each by its type or protocol."""

import itertools
import numbers
from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence, Sized
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.tables import edge_table
from cliquegpu.graph.tables.edge_rows import EdgeRows
from cliquegpu.graph.tables.matrix_table import could_be_edges, matrix_in
from cliquegpu.graph.tables.name_checks import Doubts
from cliquegpu.graph.tables.spelling import is_missing
from cliquegpu.graph.tables.table import Table, is_frame, objects, type_names
from cliquegpu.graph.value_use import IGNORED, ValueUse
from cliquegpu.system.errors import InputError

NAME = "the graph"
EDGE_VIEWS = {"networkx.OutEdgeView", "networkx.OutEdgeDataView", "networkx.EdgeViewABC"}

_AS_PAIRS = "passing the pairs alone, as in zip(sources, targets),"
_TRANSPOSED = "they could be two edges with values, or three sources above three targets"


class KeptTable(NamedTuple):
    """A copy of a table that has more than the ends."""

    table: Table
    ends: list[int]
    mutual: bool
    doubts: Doubts | None

    def rows(self, use: ValueUse) -> EdgeRows:
        rows = EdgeRows(NAME, use, is_text=False, mutual=self.mutual, doubts=self.doubts)
        edge_table.add_table(rows, self.table, self.ends, "pass only the two columns of the ends")
        return rows

    def weights(self, labels: Sequence[Hashable], name: str) -> EdgeWeights | None:
        return self.rows(ValueUse(weights=name)).finish(labels).found.weights(labels)


Collected: TypeAlias = tuple[EdgeRows, KeptTable | None]


def collect_edges(edges: Any, mutual: bool) -> Collected:
    if is_frame(edges):
        return _of_named_columns(Table.of_frame(edges), mutual)
    if not EDGE_VIEWS.isdisjoint(type_names(edges)):
        if mutual and "networkx.EdgeView" in type_names(edges):
            raise InputError("the edges of an undirected graph have no directions to be mutual")
        edges = [(edge[0], edge[1]) for edge in edges]
    elif isinstance(edges, Mapping) and edges and not any(map(_is_row, edges)):
        if not all(map(_is_row, edges.values())) or set(edges) & _hashables(edges.values()):
            raise TypeError("expected edges, not a mapping of neighbours; pass that to solve")
        return _of_named_columns(Table.of_columns(edges), mutual)
    elif isinstance(edges, ItemsView) and edges and all(_is_weighted_pair(*one) for one in edges):
        edges = [(*pair, value) for pair, value in edges]
    elif any(hasattr(edges, mark) for mark in ("tocoo", "adjacency", "get_edgelist", "edge_list")):
        raise TypeError(f"expected edges, not a whole {type(edges).__name__}; pass that to solve")
    elif hasattr(edges, "__array__"):
        if (edges := as_array(edges)).ndim > 1 or edges.dtype.kind not in "OV":
            return _of_table(_table_of_array(edges), mutual)
        edges = edges.tolist()
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(
            f"expected pairs, triples, records, an array or a frame, not {type(edges).__name__}"
        )
    # A generator may yield one list again and again.
    return _of_rows([_copy(edge, at) for at, edge in enumerate(edges)], mutual)


def as_array(given: Any) -> NDArray[Any]:
    """Of an object with `__array__`, or of CuPy."""
    try:
        return np.asarray(given.get() if "cupy.ndarray" in type_names(given) else given)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(
            f"this {type(given).__name__} cannot become an array ({error}); pass one of NumPy"
        ) from None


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


def _of_rows(rows: list[Any], mutual: bool) -> Collected:
    if (kinds := set(map(type, rows))) == {dict}:
        return _of_named_columns(Table.of_records(rows), mutual)
    if dict in kinds:
        raise InputError("the edges must be all records, or all pairs and triples")
    if (widths := set(map(len, rows))) <= {2}:
        collected = EdgeRows(NAME, is_text=False, mutual=mutual)
        collected.add_names(list(itertools.chain.from_iterable(rows)))
        return collected, None
    if len(rows) == 2 and len(widths) == 1 and _are_sources_and_targets(rows):
        return _of_table(Table(None, [*map(objects, rows)]), mutual)
    if max(widths) > 3 and len(widths) > 1:
        raise InputError("the edges differ in length; give lists of neighbours to solve, as a dict")
    return _of_table(Table.of_rows(rows), mutual)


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
        return Table.of_rows([])
    if array.ndim != 2 or min(array.shape[1], max(array.shape)) < 2:
        raise InputError(f"an array of edges must be (m, 2), (m, 3) or (2, m), not {array.shape}")
    height, width = array.shape
    if width == 2:
        return Table(None, [*array.T])
    if height == width and array.dtype.kind in "biuf" and not could_be_edges(array):
        raise InputError("the array looks like an adjacency matrix; pass that to solve")
    if height == 2 and (array.dtype.kind != "f" or _are_whole(array)):
        if width == 3:
            raise InputError(f"{_TRANSPOSED}; {_AS_PAIRS} settles it")
        array = array.T
    # A column of values makes floats of the ends too.
    return Table(None, [one.astype(np.int64) if _are_whole(one) else one for one in array.T])


def _are_whole(array: NDArray[Any]) -> bool:
    if array.dtype.kind != "f":
        return False
    is_exact = (abs(array) < 2.0 ** (np.finfo(array.dtype).nmant + 1)).all()
    return bool(is_exact and (array % 1 == 0).all())


def _of_named_columns(table: Table, mutual: bool) -> Collected:
    if len(table.columns) > 2 and (found := matrix_in(table)) and found[0].dtype != object:
        raise InputError("the table looks like an adjacency matrix; pass that to solve")
    names = [str(name).lower() for name in table.header or ()]
    is_plain = names.count("source") == names.count("target") == 1 and len(names) > 2
    ends = [names.index("source"), names.index("target")] if is_plain else []
    return _of_table(table, mutual, ends, Doubts(NAME, _AS_PAIRS))


def _of_table(
    table: Table,
    mutual: bool,
    ends: list[int] | None = None,
    doubts: Doubts | None = None,
) -> Collected:
    """Two columns are the ends, and so are the first two of triples that end in values."""
    is_triples = len(table.columns) == 3 and table.header is None
    if not ends and (len(table.columns) == 2 or (is_triples and _are_values(table.columns[2]))):
        ends = [0, 1]
    if has_values := len(table.columns) > 2:
        table = Table(table.header, [column.copy() for column in table.columns])
    kept = KeptTable(table, ends or [], mutual, doubts)
    return kept.rows(IGNORED), kept if has_values else None


def _are_values(column: NDArray[Any]) -> bool:
    return column.dtype.kind in "biuf" or all(
        isinstance(cell, numbers.Number | Mapping) or is_missing(cell) for cell in column
    )
