"""Builds, sizes and reads a batch of walkers in the host's memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.packed import aligned_zeros, row_words
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels import layout
from cliquegpu_kernels.layout import TILE_WORDS, Batch, PackedGraph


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
    most_misses = int(graph.non_neighbour_counts.max(initial=0)) if counts_misses else 0
    miss_planes = max(most_misses.bit_length(), layout.MIN_MISS_PLANES)
    rows = _rows(miss_planes, penalties) + extra_rows
    require_memory(
        walkers * (rows * everyone.nbytes + layout.COUNTERS.itemsize),
        f"{walkers:,} walkers on {graph.vertex_count:,} vertices",
    )

    batch = blank_batch(walkers, len(everyone), rows, miss_planes, 2 * extra_rows > rows)
    bits, counters, _ = batch
    bits[:, :, layout.AVAILABLE] = everyone
    bits[:, :, layout.NEAR] = everyone
    counters["random"] = random_states(seed, walkers)
    counters["has_candidates"] = 1
    counters["best_weight"] = -1  # so that a clique of weight 0 is recorded too
    return batch


def place_clique(
    batch: Batch, graph: PackedGraph, members: Sequence[int], counts_misses: bool = True
) -> None:
    """Give every fresh walker this clique, as if it had added the members in turn."""
    is_outside, misses = np.ones(graph.vertex_count, bool), missed_by(graph, members)
    is_outside[[*members]] = False
    set_row(batch, layout.MEMBERS, ~is_outside)
    set_row(batch, layout.AVAILABLE, is_outside)
    set_row(batch, layout.NEAR, is_outside & (misses <= 1))
    for plane in range(batch.miss_planes * counts_misses):
        set_row(batch, layout.MISSES + plane, misses >> plane & 1 == 1)
    counters = batch.counters
    counters["members"] = counters["overlap"] = len(members)
    counters["weight"] = graph.vertex_weights[[*members]].sum()
    counters["has_candidates"] = (misses[is_outside] == 0).any()
    counters["entering"], counters["leaving"] = members[-1], graph.vertex_count


def missed_by(
    graph: PackedGraph, members: Sequence[int], amounts: NDArray[Any] | None = None
) -> NDArray[np.int64]:
    """For each vertex, how many members it misses, or the sum of their `amounts`."""
    total = np.zeros(graph.vertex_count, np.int64)
    for member in members:
        row = bitmatrix.unpack(graph.non_neighbours[member], graph.vertex_count)
        total += row if amounts is None else row * int(amounts[member])
    return total


def set_row(batch: Batch, row: int, flags: bitmatrix.Flags) -> None:
    """In every walker."""
    padded = np.pad(flags, (0, batch.bits.shape[1] * layout.TILE_VERTICES - len(flags)))
    batch.bits[:, :, row] = bitmatrix.pack(padded).view(np.uint64).reshape(-1, TILE_WORDS)


def blank_batch(
    walkers: int, tiles: int, rows: int, miss_planes: int, is_mostly_unused: bool = False
) -> Batch:
    bits = aligned_zeros((walkers, tiles, rows, TILE_WORDS), is_mostly_unused)
    counters = aligned_zeros((walkers * layout.COUNTERS.itemsize // 8,)).view(layout.COUNTERS)
    return Batch(bits, counters, miss_planes)


def best_of(walker_bits: NDArray[np.uint64]) -> list[int]:
    """The vertices of one walker's best clique."""
    return vertices_in(walker_bits[:, layout.BEST].flatten())


def vertices_in(row: NDArray[np.uint64]) -> list[int]:
    return np.flatnonzero(bitmatrix.unpack(row, 64 * len(row))).tolist()


def walker_bytes(vertices: int, penalties: bool) -> int:
    """At most: a graph with few non-edges needs fewer planes."""
    rows = _rows(max(vertices.bit_length(), layout.MIN_MISS_PLANES), penalties)
    return 8 * rows * row_words(vertices) + layout.COUNTERS.itemsize


def _rows(miss_planes: int, penalties: bool) -> int:
    return layout.MISSES + miss_planes + (layout.PENALTY_PLANES if penalties else 0)


def random_states(seed: int, walkers: int) -> NDArray[np.int64]:
    # NumPy keeps a bit generator's raw stream the same in every version.
    return np.random.PCG64(seed).random_raw(walkers).view(np.int64)
