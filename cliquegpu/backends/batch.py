"""Builds, sizes and reads the arrays that every back end works on."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph, adjacency_of
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels import layout
from cliquegpu_kernels.layout import TILE_WORDS, Batch, PackedGraph

_MARGIN_WORDS = 2048


def pack_graph(graph: Graph, weights: NDArray[np.int64] | None, complement: bool) -> PackedGraph:
    adjacency = adjacency_of(graph)
    vertices, words = adjacency.shape
    non_neighbours = _complete_graph(vertices)
    if complement:
        non_neighbours[:vertices, :words] = adjacency
    else:
        np.bitwise_xor(adjacency, non_neighbours[-1, :words], out=non_neighbours[:vertices, :words])
        diagonal = np.arange(vertices, dtype=np.uint64)
        non_neighbours[diagonal, diagonal // 64] ^= np.uint64(1) << (diagonal % 64)
    # A copy, because numba would compile again for a read-only array.
    return PackedGraph(non_neighbours, np.ones(1, np.int64) if weights is None else weights.copy())


def pack_subgraph(graph: PackedGraph, vertices: NDArray[np.int64]) -> PackedGraph:
    """Numbered in the order given."""
    non_neighbours = _complete_graph(len(vertices))
    bitmatrix.copy_submatrix(graph.non_neighbours, vertices, non_neighbours)
    is_uniform = len(graph.weights) == 1 or len(vertices) == 0
    return PackedGraph(non_neighbours, graph.weights[:1] if is_uniform else graph.weights[vertices])


def new_batch(
    graph: PackedGraph,
    walkers: int,
    seed: int,
    *,
    penalties: bool = False,
    extra_rows: int = 0,
    counts_misses: bool = True,
) -> Batch:
    """Walkers with empty cliques, so that the first step of each adds a random vertex."""
    everyone = graph.non_neighbours[-1].reshape(-1, TILE_WORDS)
    most_misses = int(bitmatrix.degrees(graph.non_neighbours[:-1]).max()) if counts_misses else 0
    miss_planes = max(most_misses.bit_length(), layout.MIN_MISS_PLANES)
    rows = _rows(miss_planes, penalties) + extra_rows
    require_memory(
        walkers * (rows * everyone.nbytes + layout.COUNTERS.itemsize),
        f"{walkers:,} walkers on {graph.vertex_count:,} vertices",
    )

    bits, counters, _ = batch = blank_batch(walkers, len(everyone), rows, miss_planes)
    bits[:, :, layout.AVAILABLE] = everyone
    bits[:, :, layout.NEAR] = everyone
    counters["random"] = random_states(seed, walkers)
    counters["has_candidates"] = 1
    counters["best_weight"] = -1  # so that a clique of weight 0 is recorded too
    return batch


def blank_batch(walkers: int, tiles: int, rows: int, miss_planes: int) -> Batch:
    bits = _aligned_zeros((walkers, tiles, rows, TILE_WORDS))
    counters = _aligned_zeros((walkers * layout.COUNTERS.itemsize // 8,)).view(layout.COUNTERS)
    return Batch(bits, counters, miss_planes)


def snapshot_batch(batch: Batch) -> dict[str, Any]:
    """Without the last rows that are empty in all walkers, as most penalty planes are."""
    rows = batch.bits.shape[2]
    in_use = np.bitwise_or.reduce(batch.bits.reshape(-1, rows * TILE_WORDS), axis=0)
    used = int(np.flatnonzero(in_use).max(initial=0)) // TILE_WORDS + 1
    return {"bits": batch.bits[:, :, :used], "counters": batch.counters}


def restore_batch(fresh: Batch, snapshot: Mapping[str, Any]) -> Batch:
    used = snapshot["bits"].shape[2]
    fresh.bits[:, :, :used], fresh.bits[:, :, used:] = snapshot["bits"], 0
    fresh.counters[...] = snapshot["counters"]
    return fresh


def best_of(walker_bits: NDArray[np.uint64]) -> list[int]:
    """The vertices of one walker's best clique."""
    row = walker_bits[:, layout.BEST].flatten()
    return np.flatnonzero(bitmatrix.unpack(row, 64 * len(row))).tolist()


def graph_bytes(vertices: int) -> int:
    return 8 * (vertices + 2) * _row_words(vertices)


def walker_bytes(vertices: int, penalties: bool) -> int:
    """At most: a graph with few non-edges needs fewer planes."""
    rows = _rows(max(vertices.bit_length(), layout.MIN_MISS_PLANES), penalties)
    return 8 * rows * _row_words(vertices) + layout.COUNTERS.itemsize


def _complete_graph(vertices: int) -> NDArray[np.uint64]:
    require_memory(graph_bytes(vertices), f"searching a graph of {vertices:,} vertices")
    non_neighbours = _aligned_zeros((vertices + 2, _row_words(vertices)))
    non_neighbours[-1] = bitmatrix.pack(np.arange(non_neighbours.shape[1] * 64) < vertices).view(
        np.uint64
    )
    return non_neighbours


def _row_words(vertices: int) -> int:
    return max(layout.tiles_for(vertices), 1) * TILE_WORDS


def _rows(miss_planes: int, penalties: bool) -> int:
    return layout.MISSES + miss_planes + (layout.PENALTY_PLANES if penalties else 0)


def random_states(seed: int, walkers: int) -> NDArray[np.int64]:
    # NumPy keeps a bit generator's raw stream the same in every version.
    return np.random.PCG64(seed).random_raw(walkers).view(np.int64)


def _aligned_zeros(shape: tuple[int, ...]) -> NDArray[np.uint64]:
    """Words that start on a cache line, with unused ones after them for prefetchers to run into."""
    words = math.prod(shape)
    spare = np.zeros(words + _MARGIN_WORDS, np.uint64)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + words].reshape(shape)
