"""Symmetric adjacency matrices as packed bits: vertex v is bit v % 64 of word v // 64 in a row.

Work on a whole matrix goes in blocks of rows, so that no temporary grows to its size.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.machine import require_memory

Bits: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]

_BLOCK_CELLS = 1 << 20


def empty(vertices: int) -> Bits:
    words = -(-vertices // 64)
    require_memory(vertices * words * 8, f"a graph of {vertices:,} vertices")
    return np.zeros((vertices, words), np.uint64)


def row_blocks(vertices: int) -> Iterator[slice]:
    """Slices of rows, each starting on a byte boundary."""
    height = max(64, _BLOCK_CELLS // max(vertices, 1) // 8 * 8)
    for start in range(0, vertices, height):
        yield slice(start, min(start + height, vertices))


def pack(flags: Flags) -> NDArray[np.uint8]:
    return np.packbits(flags, axis=-1, bitorder="little")


def unpack(bits: Bits, count: int) -> Flags:
    """The first `count` bits of each row."""
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


def add_edges(matrix: Bits, ends: NDArray[np.integer[Any]]) -> None:
    """Set the edges in a [2, m] array, except for self-loops."""
    ends = ends[:, ends[0] != ends[1]] if (ends[0] == ends[1]).any() else ends
    cells = matrix.reshape(-1).view(np.uint8)
    for source, target in (ends, ends[::-1]):
        places = source * (matrix.shape[1] * 8) + (target >> 3)
        np.bitwise_or.at(cells, places, np.uint8(1) << (target & 7).astype(np.uint8))


def add_lower_triangle(matrix: Bits, adjacent: Callable[[slice], Flags]) -> None:
    """Set the edges in `adjacent(rows)`, a block with the columns before `rows.stop`.

    Blocks are asked for in order. Only what lies below the diagonal counts.
    """
    cells = matrix.view(np.uint8)
    for rows in row_blocks(len(matrix)):
        block = np.tril(adjacent(rows), rows.start - 1)
        end = -(-rows.stop // 8)
        cells[rows, :end] |= pack(block)
        cells[: rows.stop, rows.start // 8 : end] |= pack(np.ascontiguousarray(block.T))


def copy_submatrix(source: Bits, vertices: NDArray[np.int64], target: Bits) -> None:
    """Fill the first rows and columns of `target` with those of `vertices`, in their order."""
    for rows in row_blocks(len(source)):
        if len(chosen := vertices[rows]):
            block = pack(unpack(source[chosen], 64 * source.shape[1]).take(vertices, axis=1))
            target.view(np.uint8)[rows.start :][: len(block), : block.shape[1]] = block


def to_lists(matrix: Bits) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Where each row's list starts, and the columns of all set bits, which must be few."""
    rows, words = matrix.nonzero()
    owners, bits = unpack(matrix[rows, words][:, None], 64).nonzero()
    return np.append(0, degrees(matrix).cumsum()), (64 * words[owners] + bits).astype(np.int32)


def degrees(matrix: Bits) -> NDArray[np.int64]:
    counts = np.empty(len(matrix), np.int64)
    for rows in row_blocks(len(matrix)):
        np.add.reduce(np.bitwise_count(matrix[rows]), axis=1, out=counts[rows])
    return counts
