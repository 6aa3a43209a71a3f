"""The launches of merge.cu: each card sums its penalties, and then takes the mean of all."""

from collections.abc import Sequence

import numpy as np
from numpy import int32
from numpy.typing import NDArray

from cliquegpu_kernels.cuda.batch import LAUNCH_BYTES, TILE_BYTES, DeviceBatch
from cliquegpu_kernels.cuda.device import DeviceArray
from cliquegpu_kernels.cuda.programs import Program
from cliquegpu_kernels.layout import PENALTY_PLANES, TILE_VERTICES

PROGRAM = Program("heuristics/merge.cu", ("sum_penalties", "pack_means", "spread_means"), 512)


def sum_penalties(batch: DeviceBatch) -> tuple[DeviceArray, DeviceArray]:
    """Returns the sums by vertex, and the totals that merge.cu names."""
    gpu, state = batch.gpu, _state(batch)
    sums, totals = gpu.zeros(batch.tiles * TILE_VERTICES, np.uint64), gpu.zeros(3, np.uint64)
    # Summing reads a word at a time, which costs as much as a whole tile.
    cost = batch.tiles * PENALTY_PLANES * TILE_BYTES * 16
    at_once = max(1, LAUNCH_BYTES * gpu.card.multiprocessors // cost)
    for first in range(0, batch.walkers, at_once):
        count = min(at_once, batch.walkers - first)
        span = int32(first), int32(first + count - 1)
        gpu.launch(PROGRAM, "sum_penalties", _blocks(batch, count), *state, *span, sums, totals)
    return sums, totals


def pool_sums(by_card: Sequence[Sequence[NDArray[np.uint64]]]) -> list[NDArray[np.uint64]]:
    sums, totals = (np.stack(arrays) for arrays in zip(*by_card, strict=True))
    pooled = totals.max(axis=0)  # the planes in use
    pooled[0] = totals[:, 0].sum()  # the sizes of the best cliques
    return [sums.sum(axis=0), pooled]


def spread_penalties(batch: DeviceBatch, sums: DeviceArray, totals: DeviceArray) -> None:
    gpu, blocks = batch.gpu, _blocks(batch, batch.walkers)
    means = gpu.zeros(batch.tiles * PENALTY_PLANES * TILE_VERTICES // 32, np.uint32)
    gpu.launch(PROGRAM, "pack_means", batch.tiles, sums, totals, means)
    gpu.launch(PROGRAM, "spread_means", blocks, means, totals, *_state(batch), int32(batch.walkers))


def _state(batch: DeviceBatch) -> tuple[object, ...]:
    return batch.bits, batch.counters, int32(batch.tiles), int32(batch.rows)


def _blocks(batch: DeviceBatch, walkers: int) -> int:
    """A whole number of blocks for each tile, which together fill the card."""
    return batch.tiles * min(walkers, -(-8 * batch.gpu.card.multiprocessors // batch.tiles))
