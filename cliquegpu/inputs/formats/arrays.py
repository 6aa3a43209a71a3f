"""NumPy's .npy, and the .npz of SciPy's sparse matrices. Neither may hold a pickle."""

import math
import re
import tokenize
import warnings
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.edge_set import EdgeSet
from cliquegpu.graph.graph import Graph
from cliquegpu.inputs import matrices
from cliquegpu.inputs.libraries import import_extra
from cliquegpu.inputs.source import Source
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.tables.edge_list import read_typed
from cliquegpu.inputs.tables.table import Origin, Table
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_GRAPH_NAME = re.compile(
    r"(a|adj|adjacency|graph|network)(_matrix)?[_.]?|edges|edge_(index|list)|", re.I
)
_BAD_ARRAY = (ValueError, TypeError, SyntaxError, OverflowError, tokenize.TokenError)
_BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError, OSError)


def read(source: Source) -> Graph:
    return _read_npz(source) if source.head.startswith(b"PK") else _read_npy(source)


def _read_npy(source: Source) -> Graph:
    """A square array is an adjacency matrix. One of two columns or two rows lists edges."""
    shape, is_transposed, dtype = _read_header(source)
    height, width = shape
    if height == width > 3 and not source.choices.columns:
        # Directions are merged, so the order of storage does not matter.
        return matrices.of_rows(
            source.name,
            width,
            dtype,
            lambda rows: _take(source, dtype, len(range(height)[rows]) * width).reshape(-1, width),
            source.choices.values,
        )
    return _of_table(
        source,
        _take(source, dtype, height * width).reshape(shape, order="F" if is_transposed else "C"),
    )


def read_whole(source: Source) -> NDArray[Any]:
    shape, is_transposed, dtype = _read_header(source)
    return _take(source, dtype, math.prod(shape)).reshape(
        shape, order="F" if is_transposed else "C"
    )


def _take(source: Source, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
    require_memory(2 * count * dtype.itemsize, f"{source.name}: {count:,} numbers")
    with source.unzipping("the array"):
        data = source.stream.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize:
        raise InputError(f"{source.name}: the array is cut off")
    return np.frombuffer(data, dtype)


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
    _check_table(source, shape, dtype)
    return (shape[0], shape[1]), is_transposed, dtype


def _check_table(source: Source, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 0 or max(shape) >= 2**48:
        raise InputError(
            f"{source.name}: expected a table of real numbers, not {dtype.name} of shape {shape}"
        )


def _of_table(source: Source, table: NDArray[Any], vertices: range | None = None) -> Graph:
    (height, width), chosen = table.shape, source.choices.columns
    if height == width and not chosen and (height > 3 or not matrices.could_be_edges(table)):
        return matrices.of_rows(
            source.name, width, table.dtype, table.__getitem__, source.choices.values
        )
    if chosen is None:
        if table.shape.count(2) != 1:
            raise InputError(
                f"{source.name}: an array of shape {table.shape} is not plainly a matrix, nor "
                "pairs; if each row is an edge, --columns A,B picks the two ends"
            )
        source.inform(f"read each {'row' if table.shape[1] == 2 else 'column'} as an edge")
        table, chosen = table if table.shape[1] == 2 else table.T, (0, 1)
    if not all(isinstance(place, int) and place < table.shape[1] for place in chosen):
        raise InputError(f"{source.name}: its columns are 1 to {table.shape[1]}, without names")
    ends = table[:, np.array(chosen[:2])]
    limit = 2 ** (np.finfo(ends.dtype).nmant + 1) if ends.dtype.kind == "f" else 2**63
    is_whole = ends.dtype.kind != "b" and np.isfinite(ends).all() and (ends == ends // 1).all()
    if not is_whole or max(-int(ends.min(initial=0)), int(ends.max(initial=0))) >= limit:
        raise InputError(f"{source.name}: the ends of its edges must be exact whole numbers")
    columns = [
        Cells(column.astype(np.int64) if at in chosen[:2] else column)
        for at, column in enumerate(table.T)
    ]
    source.choices = source.choices._replace(columns=chosen)
    return read_typed(source, Table(Origin(source.name), columns), vertices)


def _read_npz(source: Source) -> Graph:
    """Data sets for neural networks keep the graph's arrays among others."""
    try:
        with (
            np.load(source.stream, allow_pickle=False) as arrays,
            warnings.catch_warnings(action="ignore"),
        ):
            stems = [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]
            graphs = [name for name in {*stems, *arrays} if _GRAPH_NAME.fullmatch(name)]
            if "format" not in arrays and len(graphs) != 1:
                raise InputError(
                    f"{source.name}: holds several arrays ({', '.join(arrays)!r:.80}), and not "
                    "just one named adj, edges or edge_index; save the graph's array alone"
                )
            if "format" in arrays or graphs[0] in stems:
                matrix = _load_sparse(source, arrays, "" if "format" in arrays else graphs[0])
                return matrices.of_sparse(source.name, matrix, source.choices.values)
            source.inform(f"read the array {graphs[0]!r}")
            table = arrays[graphs[0]]
            counts = [int(arrays["num_nodes"].item())] if "num_nodes" in arrays else []
            counts += [len(arrays[name]) for name in ("x", "node_features") if name in arrays]
    except InputError:
        raise
    except (*_BAD_ARRAY, *_BAD_ARCHIVE, AttributeError, ZeroDivisionError) as error:
        raise InputError(f"{source.name}: the .npz is damaged: {str(error)!r:.120}") from None
    _check_table(source, table.shape, table.dtype)
    return _of_table(source, table, range(counts[0]) if counts else None)


def _load_sparse(source: Source, arrays: Any, stem: str) -> Any:
    matrices.check_shape(source.name, shape := tuple(arrays[f"{stem}shape"].tolist()))
    EdgeSet(source.name, math.isqrt(math.prod(shape)))  # refuses what would not fit
    sparse = import_extra(source.name, "scipy.sparse", "a sparse matrix")
    if "format" in arrays:
        source.stream.seek(0)
        matrix = sparse.load_npz(source.stream)
    else:  # by rows or by columns makes no difference, since directions are merged
        parts = tuple(arrays[stem + part] for part in ("data", "indices", "indptr"))
        matrix = sparse.csr_array(parts, shape)
    if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its index pointers must not fall")
    return matrix
