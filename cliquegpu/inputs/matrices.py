"""Graphs from adjacency matrices, dense or sparse. `name` is that of the input, for messages."""

import logging
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.edge_set import (
    MAX_VERTICES,
    EdgeSet,
    are_more_than_flags,
    note_directions,
    note_loops,
    suits_lists,
)
from cliquegpu.graph.edge_weights import EdgeWeights, PlainValues, Values, require_own
from cliquegpu.graph.graph import Graph, graph_of, with_edge_values, without_self_similarity
from cliquegpu.inputs.value_use import IGNORED, ValueUse
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_log = logging.getLogger(__name__)

_BLOCK_BYTES = 1 << 18  # a block is compared twice, and should stay in the cache meanwhile
_CHECKED_BLOCKS = 1024


class _MatrixValues(NamedTuple):
    """The `EdgeValues` of a dense matrix. Its edges stay packed, as they may be very many."""

    name: str
    labels: Sequence[Hashable]
    blocks: list[tuple[int, bitmatrix.Bytes, Values]]
    """The first of some rows, their edges, and the values of those."""

    def weights(self, choice: str) -> EdgeWeights:
        blocks = []
        for first, packed, values in self.blocks:
            rows, columns = np.unpackbits(packed, axis=1, bitorder="little").nonzero()
            blocks.append((np.stack([first + rows, columns]), np.broadcast_to(values, len(rows))))
        return PlainValues(self.name, self.labels, blocks).weights(choice)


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
        block, is_flags = read_rows(rows), False
        if threshold is not None:
            flags = threshold.admits(block)
        else:
            flags = block if block.dtype.kind == "b" else block != 0
            is_flags = flags is block or _holds_only_ones(block, flags)
            has_values |= not is_flags and _has_values(name, block)
        bits.view(np.uint8)[rows, : -(-vertices // 8)] = packed = bitmatrix.pack(flags)
        if use.is_kept:
            values = np.ones(1, int) if is_flags else block.ravel().compress(flags.ravel())
            weighted.append((rows.start, packed, values))
            if not len(weighted) % _CHECKED_BLOCKS:
                require_memory(_CHECKED_BLOCKS * _BLOCK_BYTES, f"{name}: the values of its edges")
        is_looped[rows] = flags[:, rows].diagonal()
    bitmatrix.flip_diagonal(bits, np.flatnonzero(is_looped))
    note_loops(name, has_loops * int(is_looped.sum()), vertices)
    if (is_directed := bitmatrix.symmetrise(bits)) and threshold:
        threshold.require_symmetry(name)
    _note(name, use, is_directed, has_values and not use.weights)
    is_looped &= threshold is None  # which makes it a matrix of similarities
    labels = range(vertices) if labels is None else labels
    graph = without_self_similarity(Graph(bits, labels=labels, is_looped=is_looped))
    return with_edge_values(
        graph, _MatrixValues(name, labels, weighted).weights if weighted else None
    )


def of_labelled(
    name: str, matrix: Any, labels: Sequence[Hashable], use: ValueUse = IGNORED
) -> Graph:
    """An entry that is NaN is that of the other direction or, if that is NaN too, no edge."""
    if matrix.dtype.kind == "f" and np.isnan(matrix).any():
        matrix = np.where(np.isnan(matrix), matrix.T, matrix)
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
        if use.threshold is None and (is_missing := np.isnan(matrix)).any():
            _log.warning("%s: took its missing entries, such as NA, for no edge", name)
            matrix[is_missing] = 0
    # Directions are merged, so the matrix may be read in whichever order it is stored.
    stored = matrix.T if matrix.flags.f_contiguous else matrix
    return of_rows(name, len(matrix), matrix.dtype, stored.__getitem__, use, labels)


def of_sparse(name: str, matrix: Any, use: ValueUse = IGNORED) -> Graph:
    """With a threshold, only the stored entries can be edges."""
    check_shape(name, matrix.shape)
    _check_type(name, matrix.dtype)
    use.require_no_name(name)
    if not use.is_needed and (lists := _ready_lists(name, matrix)):
        graph = Graph(lists, labels=range(matrix.shape[0]))
        return with_edge_values(graph, partial(_unit_weights, name, lists) if use.is_kept else None)
    entries = matrix.tocsr(copy=True)
    entries.sum_duplicates()
    entries, found = entries.tocoo(), EdgeSet(name, matrix.shape[0])
    has_values = not use.is_needed and _has_values(name, entries.data)
    is_edge = use.are_edges(entries.data)
    ends = np.stack([entries.row[is_edge], entries.col[is_edge]])
    found.add(ends, use.kept(entries.data, is_edge))
    found.set_apart_diagonal(use.threshold is not None)
    graph = graph_of(found, labels=range(matrix.shape[0]))
    _note(name, use, found.others != 2 * graph.edge_count, has_values)
    return graph


def _unit_weights(name: str, lists: Lists, choice: str) -> EdgeWeights:
    require_own(name, choice)
    return EdgeWeights(lists, np.ones(len(lists.neighbours), np.int64))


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


def could_be_edges(square: Values, is_array: bool = False) -> bool:
    """Whether a tiny square of numbers could as well be pairs, or pairs with values."""
    if not 2 <= len(square) <= 4 - is_array or square.dtype.kind not in "iuf":
        return False
    ends, diagonal = square[:, :2], square.diagonal()
    if not (np.isfinite(ends).all() and (ends % 1 == 0).all()):
        return False
    if len(square) > 2 and (np.modf(square[:-1, -1])[0] > 0).any():  # only its values are real
        return True
    if (ends < 0).any():
        return False
    is_even = len(set(diagonal.tolist())) == 1 or (is_array and len(square) > 2)
    is_symmetric = is_even and (square == square.T).all()
    is_hollow = not diagonal.any() and (is_array or len(square) > 2)
    return not (is_symmetric or is_hollow or np.isin(square, (0, 1)).all())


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
    return entries.dtype.kind != "b" and are_more_than_flags(entries)


def _note(name: str, use: ValueUse, is_directed: bool, has_values: bool) -> None:
    if is_directed:
        note_directions(name)
    if has_values:
        use.on_ignored(name)
