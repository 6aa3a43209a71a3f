"""A batch of walkers on a GPU, and the launches that work on it."""

import numpy as np
from numpy import int32, int64
from numpy.typing import NDArray

from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.cuda.programs import LANES, LEADER, MERGE, Program, dls_program
from cliquegpu_kernels.layout import TILE_VERTICES, TILE_WORDS, Batch, PackedGraph

FILLING_WARPS = 32  # for each multiprocessor: enough to hide the latency of loading a row

# What one multiprocessor may read and write in a launch. The slowest cards move some 4 GB a second
# for each, so this takes about a tenth of a second, and a display's watchdog allows two.
LAUNCH_BYTES = 1 << 29
_TILE_BYTES = 8 * TILE_WORDS


class DeviceBatch:
    def __init__(self, gpu: Gpu, graph: PackedGraph, batch: Batch) -> None:
        self._gpu = gpu
        self._walkers, self._tiles, self._rows = map(int, batch.bits.shape[:3])
        self._miss_planes = batch.miss_planes
        self._vertices = len(graph.strangers) - 2
        self._strangers = gpu.upload(graph.strangers.view(np.uint32))
        self._weights = gpu.upload(graph.weights)
        self._bits = gpu.upload(batch.bits.view(np.uint32))
        self._counters = gpu.upload(batch.counters.view(int64))
        self._owed_steps = gpu.zeros(self._walkers, int64)
        self._pauses = gpu.zeros(1, np.uint64)
        self._pauses_seen = 0
        self._leader = gpu.zeros(4, int64)

    def advance_dls(self, walkers: int, steps: int, goal: int, delay: int) -> None:
        """Launch until no walker owes a step. Usually once is enough."""
        program = dls_program(self._vertices, penalties=delay > 1)
        moves = self._moves_in_a_launch(program, walkers)
        while True:
            self._gpu.launch(
                program,
                "advance_dls",
                -(-walkers * LANES // program.block_threads),
                *(self._strangers, self._weights),
                *map(int32, (self._vertices, self._weights.size > 1)),
                *(self._bits, self._counters),
                *map(int32, (self._tiles, self._rows, self._miss_planes, walkers)),
                *(self._owed_steps, self._pauses),
                *(int64(steps), int32(moves), int64(delay), int64(goal)),
            )
            before, self._pauses_seen = self._pauses_seen, int(self._gpu.download(self._pauses)[0])
            if self._pauses_seen == before:
                return
            steps = 0

    def merge_penalties(self) -> None:
        if self._rows == layout.MISSES + self._miss_planes:
            return
        gpu, shape = self._gpu, (int32(self._tiles), int32(self._rows))
        state = (self._bits, self._counters)
        sums = gpu.zeros(self._tiles * TILE_VERTICES, np.uint64)
        means = gpu.zeros(self._tiles * layout.PENALTY_PLANES * TILE_VERTICES // 32, np.uint32)
        totals = gpu.zeros(3, np.uint64)
        # Summing reads a word at a time, which costs as much as a whole tile.
        cost = self._tiles * layout.PENALTY_PLANES * _TILE_BYTES * 16
        at_once = max(1, LAUNCH_BYTES * gpu.card.multiprocessors // cost)
        for first in range(0, self._walkers, at_once):
            count = min(at_once, self._walkers - first)
            span = (int32(first), int32(first + count - 1))
            gpu.launch(
                MERGE, "sum_penalties", self._blocks(count), *state, *shape, *span, sums, totals
            )
        gpu.launch(MERGE, "pack_means", self._tiles, sums, totals, means)
        blocks, walkers = self._blocks(self._walkers), int32(self._walkers)
        gpu.launch(MERGE, "spread_means", blocks, means, totals, *state, *shape, walkers)

    def leader(self) -> list[int]:
        """The best walker, and the size, weight and step of its clique."""
        self._gpu.launch(
            LEADER, "find_leader", 1, self._counters, int32(self._walkers), self._leader
        )
        return [int(number) for number in self._gpu.download(self._leader)]

    def bits_of(self, walker: int) -> NDArray[np.uint64]:
        return self._gpu.download(self._bits[walker]).view(np.uint64)

    def download(self) -> Batch:
        bits, counters = self._gpu.download(self._bits), self._gpu.download(self._counters)
        return Batch(bits.view(np.uint64), counters.view(layout.COUNTERS), self._miss_planes)

    def _moves_in_a_launch(self, program: Program, walkers: int) -> int:
        if program.in_registers:  # bound by instructions, which take as long as this many bytes
            move_bytes = max(256, program.chunk_vertices // 8) * (2 if program.penalties else 1)
        else:
            move_bytes = 2 * self._rows * self._tiles * _TILE_BYTES
        # Too few warps wait on latency, and are no faster than a full set.
        warps = max(-(-walkers // self._gpu.card.multiprocessors), FILLING_WARPS)
        return max(1, LAUNCH_BYTES // (warps * move_bytes))

    def _blocks(self, walkers: int) -> int:
        """For the merge: a whole number of blocks for each tile, which together fill the card."""
        return self._tiles * min(walkers, -(-8 * self._gpu.card.multiprocessors // self._tiles))
