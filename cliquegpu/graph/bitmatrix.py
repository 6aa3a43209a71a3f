"""Symmetric adjacency matrices as packed bits: vertex v is bit v % 64 of word v // 64 in a row.

Work on a whole matrix goes in blocks of rows, so that no temporary grows to its size.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.machine import require_memory

Bits: TypeAlias = NDArray[np.uint64]
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]

_BLOCK_CELLS = 1 << 20
_SQUARE = 1024  # the side of the blocks that are transposed at once, which fit in a core's cache
_FEWEST_WORDS_TO_SHIFT = 512  # a smaller block is transposed faster as bytes


def empty(vertices: int) -> Bits:
    words = -(-vertices // 64)
    require_memory(vertices * words * 8, f"a graph of {vertices:,} vertices")
    return np.zeros((vertices, words), np.uint64)


def row_blocks(vertices: int) -> Iterator[slice]:
    """Slices of rows, each starting on a byte boundary."""
    height = max(64, _BLOCK_CELLS // max(vertices, 1) // 8 * 8)
    for start in range(0, vertices, height):
        yield slice(start, min(start + height, vertices))


def pack(flags: Flags) -> Bytes:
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
    for rows in row_blocks(len(matrix)):
        block = below_diagonal(pack(adjacent(rows)), rows)
        matrix.view(np.uint8)[rows, : block.shape[1]] |= block
    symmetrise(matrix)


def below_diagonal(block: Bytes, rows: slice) -> Bytes:
    """Clear the other bits, in place, of packed rows that have the columns before `rows.stop`."""
    block[:, rows.start // 8 :] &= pack(np.tri(len(block), k=-1, dtype=bool))
    return block


def flip_diagonal(matrix: Bits, vertices: NDArray[np.int64]) -> None:
    matrix.view(np.uint8)[vertices, vertices >> 3] ^= (1 << (vertices & 7)).astype(np.uint8)


def symmetrise(matrix: Bits) -> bool:
    """Add the reverse of every entry. Returns whether any was missing."""
    was_missing = False
    sides = [slice(at, min(at + _SQUARE, len(matrix))) for at in range(0, len(matrix), _SQUARE)]
    for columns, rows in itertools.combinations_with_replacement(sides, 2):
        lower, upper = matrix[rows, _words(columns)], matrix[columns, _words(rows)]
        mirrored = _transposed(lower)[: len(upper)]
        if not np.array_equal(mirrored, upper):
            was_missing, has_own = True, (upper & ~mirrored).any()
            upper |= mirrored
            if has_own:
                lower[...] = _transposed(upper)[: len(lower)]
    return was_missing


def copy_submatrix(source: Bits, vertices: NDArray[np.int64], target: Bits) -> None:
    """Fill the first rows and columns of `target` with those of `vertices`, in their order."""
    # By symmetry, the chosen rows of a transposed strip are its chosen columns.
    for start in range(0, len(vertices), _SQUARE // 4):
        strip = slice(start, min(start + _SQUARE // 4, len(vertices)))
        target[: len(vertices), _words(strip)] = _transposed(source[vertices[strip]])[vertices]


def _words(vertices: slice) -> slice:
    return slice(vertices.start // 64, -(-vertices.stop // 64))


def _transposed(block: Bits) -> Bits:
    """From [rows, words] to [64 * words, rows / 64], with the rows padded to whole words."""
    (rows, words), groups = block.shape, -(-len(block) // 64)
    if block.size < _FEWEST_WORDS_TO_SHIFT:
        flags = np.zeros((64 * words, 64 * groups), bool)
        flags[:, :rows] = unpack(np.ascontiguousarray(block), 64 * words).T
        return pack(flags).view(np.uint64)
    padded = block if rows % 64 == 0 else np.pad(block, ((0, -rows % 64), (0, 0)))
    # Each square of 64 by 64 bits swaps its off-diagonal halves, then quarters, and so on. With
    # the row in the square as the first axis, every operation runs over long stretches.
    squares = padded.reshape(groups, 64, words).swapaxes(0, 1).copy()
    for shift in (32, 16, 8, 4, 2, 1):
        halves = squares.reshape(32 // shift, 2, -1)
        moved = halves[:, 0] >> np.uint64(shift)
        moved ^= halves[:, 1]
        moved &= np.uint64((2**64 - 1) // (2**shift + 1))
        halves[:, 1] ^= moved
        moved <<= np.uint64(shift)
        halves[:, 0] ^= moved
    return squares.transpose(2, 0, 1).reshape(64 * words, groups)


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
