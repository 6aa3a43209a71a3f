"""NumPy's .npy, and the .npz of SciPy's sparse matrices. Neither may hold a pickle."""

import math
import tokenize
import warnings
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.formats.extra import import_extra
from cliquegpu.formats.source import Source
from cliquegpu.graph import matrices
from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.numbering import number_ids
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_BAD_ARRAY = (ValueError, TypeError, SyntaxError, OverflowError, tokenize.TokenError)
_BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError, OSError)


def format_of(head: bytes) -> str | None:
    """A zip reaches this only if it holds several arrays. Of one, the array itself comes."""
    return "npy" if head.startswith(b"\x93NUMPY") else "npz" if head.startswith(b"PK\3\4") else None


def read(source: Source) -> Graph:
    return _read_npz(source) if format_of(source.head) == "npz" else _read_npy(source)


def _read_npy(source: Source) -> Graph:
    """A square array is an adjacency matrix. One of two columns or two rows lists edges."""
    shape, is_transposed, dtype = _read_header(source)

    def take(count: int) -> NDArray[Any]:
        require_memory(2 * count * dtype.itemsize, f"{source.name}: an array of shape {shape}")
        with source.unzipping("the array"):
            data = source.stream.read(count * dtype.itemsize)
        if len(data) < count * dtype.itemsize:
            raise InputError(f"{source.name}: the array of shape {shape} is cut off")
        return np.frombuffer(data, dtype)

    height, width = shape
    if height == width > 3 and not source.choices.columns:
        # Directions are merged, so the order of storage does not matter.
        return matrices.of_rows(
            source.name,
            width,
            dtype,
            lambda rows: take(len(range(height)[rows]) * width).reshape(-1, width),
            source.choices.threshold,
        )
    table = take(height * width).reshape(shape, order="F" if is_transposed else "C")
    if height == width and not source.choices.columns and _is_like_a_matrix(table):
        return matrices.of_rows(
            source.name, width, dtype, table.__getitem__, source.choices.threshold
        )
    return _of_edges(source, table)


def _read_header(source: Source) -> tuple[tuple[int, int], bool, np.dtype[Any]]:
    npy = np.lib.format
    try:
        with source.unzipping("the header"), warnings.catch_warnings(action="ignore"):
            is_first_version = npy.read_magic(source.stream) == (1, 0)
            read_header = (
                npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            )
            shape, is_transposed, dtype = read_header(source.stream)
    except _BAD_ARRAY as error:
        raise InputError(f"{source.name}: not a NumPy array: {str(error)!r:.120}") from None
    if dtype.hasobject:
        raise InputError(f"{source.name}: holds a pickle, which is not read; save plain numbers")
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 0 or max(shape) >= 2**48:
        raise InputError(
            f"{source.name}: expected a table of real numbers, not {dtype.name} of shape {shape}"
        )
    return (shape[0], shape[1]), is_transposed, dtype


def _is_like_a_matrix(table: NDArray[Any]) -> bool:
    """A tiny square array could also be edges."""
    is_symmetric = (table == table.T).all() and len(set(table.diagonal().tolist())) < 2
    is_hollow = len(table) > 2 and not table.diagonal().any()
    return bool(is_symmetric or is_hollow or np.isin(table, (0, 1)).all())


def _of_edges(source: Source, table: NDArray[Any]) -> Graph:
    chosen, threshold = source.choices.columns, source.choices.threshold
    if chosen is None:
        if table.shape.count(2) != 1:
            raise InputError(
                f"{source.name}: an array of shape {table.shape} is not plainly a matrix, nor "
                "pairs; if each row is an edge, --columns A,B picks the two ends"
            )
        source.note(f"read each {'row' if table.shape[1] == 2 else 'column'} as an edge")
        table, chosen = table if table.shape[1] == 2 else table.T, (0, 1)
    places = [place for place in chosen if isinstance(place, int) and place < table.shape[1]]
    if len(places) < len(chosen):
        raise InputError(f"{source.name}: its columns are 1 to {table.shape[1]}, without names")
    places += {0, 1, 2}.difference(places) if table.shape[1] == 3 else ()
    if threshold is not None and len(places) == 2:
        raise InputError(f"{source.name}: --threshold needs values; --columns A,B,VALUE picks them")
    ends = table[:, places[:2]].T
    limit = 2 ** (np.finfo(ends.dtype).nmant + 1) if ends.dtype.kind == "f" else 2**63
    is_whole = ends.dtype.kind != "b" and np.isfinite(ends).all() and (ends == ends // 1).all()
    if not is_whole or max(-int(ends.min(initial=0)), int(ends.max(initial=0))) >= limit:
        raise InputError(f"{source.name}: the ends of its edges must be exact whole numbers")
    labels, blocks = number_ids([ends.astype(np.int64)])
    edges = EdgeSet(source.name, len(labels))
    for block in blocks:
        edges.add(block if threshold is None else block[:, table[:, places[2]] >= threshold])
    return graph_of(edges, labels=labels)


def _read_npz(source: Source) -> Graph:
    try:
        with np.load(source.stream, allow_pickle=False) as arrays:
            if "format" not in arrays:
                raise InputError(
                    f"{source.name}: holds several arrays ({', '.join(arrays)!r:.80}) and no "
                    "sparse matrix of SciPy; save the graph's array alone"
                )
            shape = tuple(arrays["shape"].tolist())
        matrices.check_shape(source.name, shape)
        EdgeSet(source.name, math.isqrt(math.prod(shape)))  # refuses what would not fit
        source.stream.seek(0)
        with warnings.catch_warnings(action="ignore"):
            matrix = import_extra(source, "scipy.sparse", "a sparse matrix").load_npz(source.stream)
            if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices
                matrix.check_format(full_check=True)
                if (np.diff(matrix.indptr) < 0).any():
                    raise ValueError("its index pointers must not fall")
    except InputError:
        raise
    except (*_BAD_ARRAY, *_BAD_ARCHIVE, AttributeError, ZeroDivisionError) as error:
        raise InputError(f"{source.name}: the .npz is damaged: {str(error)!r:.120}") from None
    return matrices.of_sparse(source.name, matrix, source.choices.threshold)
