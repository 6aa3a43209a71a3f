"""A graph in the form that the kernels search: rows of non-neighbours, padded to whole tiles."""

import contextlib
import math
import mmap
import sys

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.layout import TILE_WORDS, Array, PackedGraph, tiles_for

_MARGIN_WORDS = 2048


def pack_graph(adjacency: bitmatrix.Bits, weights: Array | None, complement: bool) -> PackedGraph:
    vertices, words = adjacency.shape
    rows = _blank_rows(vertices)
    counts = np.empty(vertices, np.int64)
    for block in bitmatrix.row_blocks(vertices):
        np.bitwise_xor(
            adjacency[block], 0 if complement else rows[-1, :words], out=rows[block, :words]
        )
        np.add.reduce(np.bitwise_count(rows[block]), axis=1, out=counts[block])
    if not complement:
        bitmatrix.flip_diagonal(rows, np.arange(vertices))
        counts -= 1
    # A copy, because the weights may be a view with gaps.
    return PackedGraph(rows, np.ones(1, np.int64) if weights is None else weights.copy(), counts)


def pack_subgraph(graph: PackedGraph, vertices: Array) -> PackedGraph:
    """The vertices are numbered in the order given."""
    rows = _blank_rows(len(vertices))
    bitmatrix.copy_submatrix(graph.non_neighbours, vertices, rows)
    is_uniform = len(graph.weights) == 1 or len(vertices) == 0
    weights = graph.weights[:1] if is_uniform else graph.weights[vertices]
    return PackedGraph(rows, weights, bitmatrix.degrees(rows[:-2]))


def graph_bytes(vertices: int) -> int:
    return 8 * (vertices + 2) * row_words(vertices)


def row_words(vertices: int) -> int:
    return max(tiles_for(vertices), 1) * TILE_WORDS


def aligned_zeros(shape: tuple[int, ...], is_mostly_unused: bool = False) -> bitmatrix.Bits:
    """Words that start on a cache line, with unused ones after them for prefetchers to run into."""
    words = math.prod(shape)
    if is_mostly_unused:  # NumPy asks for huge pages, and one write then clears megabytes
        pages = mmap.mmap(-1, 8 * (words + _MARGIN_WORDS), access=mmap.ACCESS_COPY)
        if sys.platform == "linux":
            with contextlib.suppress(OSError):  # a kernel without huge pages
                pages.madvise(mmap.MADV_NOHUGEPAGE)
        spare = np.frombuffer(pages, np.uint64)
    else:
        spare = np.zeros(words + _MARGIN_WORDS, np.uint64)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + words].reshape(shape)


def _blank_rows(vertices: int) -> bitmatrix.Bits:
    require_memory(graph_bytes(vertices), f"searching a graph of {vertices:,} vertices")
    rows = aligned_zeros((vertices + 2, row_words(vertices)))
    rows[-1, : vertices // 64] = 2**64 - 1
    rows[-1, vertices // 64 :][:1] = 2 ** (vertices % 64) - 1
    return rows
