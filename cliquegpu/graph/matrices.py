"""Graphs from adjacency matrices, dense or sparse. `name` is that of the input, for messages."""

import logging
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.edge_set import (
    MAX_VERTICES,
    EdgeSet,
    has_edge_values,
    note_directions,
    note_loops,
    suits_lists,
)
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.graph import Graph, graph_of, without_self_similarity
from cliquegpu.graph.value_use import IGNORED, ValueUse
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_log = logging.getLogger(__name__)

_BLOCK_BYTES = 1 << 18  # a block is compared twice, and should stay in the cache meanwhile


def of_rows(
    name: str,
    vertices: int,
    dtype: np.dtype[Any],
    read_rows: Callable[[slice], Any],
    use: ValueUse = IGNORED,
    labels: Sequence[Hashable] | None = None,
    has_loops: bool = True,
) -> Graph:
    """`read_rows` is asked for each block of rows once, in order. The diagonal may be no news."""
    _check_type(name, dtype)
    use.require_no_name(name)
    bits, has_values, threshold, weighted = bitmatrix.empty(vertices), False, use.threshold, []
    is_looped = np.zeros(vertices, bool)
    height = _BLOCK_BYTES // (vertices * dtype.itemsize + 1) + 1
    for rows in (slice(start, start + height) for start in range(0, vertices, height)):
        block = read_rows(rows)
        if threshold is not None:
            flags = threshold.admits(block)
        else:
            flags = block if block.dtype.kind == "b" else block != 0
            if flags is not block and not _holds_only_ones(block, flags):
                has_values |= _has_values(name, block)
        bits.view(np.uint8)[rows, : -(-vertices // 8)] = bitmatrix.pack(flags)
        if use.weights:
            weighted.append(
                (np.array(flags.nonzero()) + np.array([[rows.start], [0]]), block[flags])
            )
        is_looped[rows] = flags[:, rows].diagonal()
    bitmatrix.flip_diagonal(bits, np.flatnonzero(is_looped))
    note_loops(name, has_loops * int(is_looped.sum()), vertices)
    if (is_directed := bitmatrix.symmetrise(bits)) and threshold:
        threshold.require_symmetry(name)
    _note(name, use, is_directed, has_values and not use.weights)
    is_looped &= threshold is None  # which makes it a matrix of similarities
    labels = range(vertices) if labels is None else labels
    weights = EdgeWeights.collected(name, labels, weighted) if weighted else None
    return without_self_similarity(
        Graph(bits, labels=labels, is_looped=is_looped, edge_weights=weights)
    )


def of_labelled(
    name: str, matrix: Any, labels: Sequence[Hashable], use: ValueUse = IGNORED
) -> Graph:
    """An entry that is NaN is no edge, as an empty cell of a table is."""
    has_gaps = use.threshold is None and matrix.dtype.kind == "f" and np.isnan(matrix).any()
    if has_gaps:
        note_missing_entries(name)

    def read_rows(rows: slice) -> Any:
        return np.where(np.isnan(matrix[rows]), 0, matrix[rows]) if has_gaps else matrix[rows]

    return of_rows(name, len(matrix), matrix.dtype, read_rows, use, labels)


def note_missing_entries(name: str) -> None:
    _log.warning("%s: took its missing entries, such as NA, for no edge", name)


def of_sparse(name: str, matrix: Any, use: ValueUse = IGNORED) -> Graph:
    """With a threshold, only the stored entries can be edges."""
    check_shape(name, matrix.shape)
    _check_type(name, matrix.dtype)
    use.require_no_name(name)
    if not use.is_needed and (lists := _ready_lists(name, matrix)):
        return Graph(lists, labels=range(matrix.shape[0]))
    entries = matrix.tocsr(copy=True)
    entries.sum_duplicates()
    entries, found = entries.tocoo(), EdgeSet(name, matrix.shape[0])
    has_values = not use.is_needed and _has_values(name, entries.data)
    is_edge = use.are_edges(entries.data)
    ends = np.stack([entries.row[is_edge], entries.col[is_edge]])
    found.add(ends, use.kept(entries.data, is_edge))
    found.set_apart_diagonal(use.threshold)
    graph = graph_of(found, labels=range(matrix.shape[0]))
    _note(name, use, found.others != 2 * graph.edge_count, has_values)
    return graph


def _ready_lists(name: str, matrix: Any) -> Lists | None:
    """Its own arrays, if they are those of a large undirected graph with nothing to note."""
    vertices = matrix.shape[0]
    if (
        matrix.format not in ("csr", "csc")
        or vertices > MAX_VERTICES
        or not suits_lists(vertices, matrix.nnz // 2)
    ):
        return None
    if not (matrix.has_canonical_format and holds_only_flags(matrix.data) and matrix.data.all()):
        return None
    require_memory(4 * matrix.nnz, f"{name}: {matrix.nnz // 2:,} edges")
    lists = Lists(matrix.indptr.astype(np.int64), matrix.indices[: matrix.nnz].astype(np.int32))
    return lists if lists.is_undirected() else None


def holds_only_flags(entries: Any) -> bool:
    """Whether all are 0 or 1."""
    kind = entries.dtype.kind
    return bool(kind == "b" or (kind in "iuf" and _holds_only_ones(entries, entries != 0)))


def check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"{name}: an adjacency matrix must be square, not of shape {shape}; "
            "for a list of edges, use Graph.from_edges"
        )


def _check_type(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise InputError(
            f"{name}: an adjacency matrix must hold real numbers or booleans, not {dtype}"
        )


def _holds_only_ones(block: Any, flags: bitmatrix.Flags) -> bool:
    """Beside zeros. That is the usual case, and one pass shows it."""
    if block.dtype.kind == "f":
        return bool(np.count_nonzero(block == 1) == np.count_nonzero(flags))
    return bool(block.view(block.dtype.str.replace("i", "u")).max() <= 1)


def _has_values(name: str, entries: Any) -> bool:
    if entries.dtype.kind == "f" and not np.isfinite(entries).all():
        raise InputError(f"{name}: the adjacency matrix has NaN or infinity; use 0 for no edge")
    return entries.dtype.kind != "b" and has_edge_values(entries)


def _note(name: str, use: ValueUse, is_directed: bool, has_values: bool) -> None:
    if is_directed:
        note_directions(name)
    if has_values:
        use.on_ignored(name)
