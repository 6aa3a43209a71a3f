"""A batch of walkers on a GPU, and the launches that work on it."""

import numpy as np
from numpy import int32, int64
from numpy.typing import NDArray

from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda.device import DeviceArray, Gpu
from cliquegpu_kernels.cuda.programs import LANES, LEADER, MERGE, Program
from cliquegpu_kernels.layout import TILE_VERTICES, TILE_WORDS, Batch, PackedGraph

FILLING_WARPS = 32  # for each multiprocessor: enough to hide the latency of loading a row

# What one multiprocessor may read and write in a launch. The slowest cards move some 4 GB a second
# for each, so this takes about a tenth of a second, and a display's watchdog allows two.
LAUNCH_BYTES = 1 << 29
_TILE_BYTES = 8 * TILE_WORDS


class DeviceBatch:
    def __init__(self, gpu: Gpu, graph: PackedGraph, batch: Batch) -> None:
        self._gpu = gpu
        self.walkers, self._tiles, self._rows = map(int, batch.bits.shape[:3])
        self._miss_planes = batch.miss_planes
        self.vertices = graph.vertex_count
        self._non_neighbours = gpu.upload(graph.non_neighbours.view(np.uint32))
        self._weights = gpu.upload(graph.weights)
        self._bits = gpu.upload(batch.bits.view(np.uint32))
        self.counters = gpu.upload(batch.counters.view(int64))
        self._owed_steps = gpu.zeros(self.walkers, int64)
        self._pauses = gpu.zeros(1, np.uint64)
        self._pauses_seen = 0
        self._leader = gpu.zeros(4, int64)

    @property
    def arguments(self) -> tuple[object, ...]:
        """The graph and the walkers, as the kernels that move walkers take them first."""
        graph = (
            self._non_neighbours,
            self._weights,
            int32(self.vertices),
            int32(self._weights.size > 1),
        )
        return *graph, self._bits, self.counters, int32(self._tiles), int32(self._rows)

    def advance(
        self,
        program: Program,
        walkers: int,
        steps: int,
        goal: int,
        setting: int,
        by_vertex: DeviceArray | None = None,
    ) -> None:
        """Launch until no walker owes a step. Usually once is enough."""
        moves = self.launch_budget(walkers, self._move_bytes(program))
        while True:
            self._gpu.launch(
                program,
                "advance",
                -(-walkers * LANES // program.block_threads),
                *self.arguments,
                *(int32(self._miss_planes), int32(walkers), self._owed_steps, self._pauses),
                *(int64(steps), int32(moves), int64(goal), int64(setting)),
                self._non_neighbours
                if by_vertex is None
                else by_vertex,  # any array, if it is not read
            )
            before, self._pauses_seen = self._pauses_seen, int(self._gpu.download(self._pauses)[0])
            if self._pauses_seen == before:
                return
            steps = 0

    @property
    def has_penalties(self) -> bool:
        return self._rows > layout.MISSES + self._miss_planes

    def sum_penalties(self) -> tuple[DeviceArray, DeviceArray]:
        """The first half of a merge: the sums by vertex, and the totals that merge.cu names."""
        gpu, shape = self._gpu, (int32(self._tiles), int32(self._rows))
        state = (self._bits, self.counters)
        sums = gpu.zeros(self._tiles * TILE_VERTICES, np.uint64)
        totals = gpu.zeros(3, np.uint64)
        # Summing reads a word at a time, which costs as much as a whole tile.
        cost = self._tiles * layout.PENALTY_PLANES * _TILE_BYTES * 16
        at_once = max(1, LAUNCH_BYTES * gpu.card.multiprocessors // cost)
        for first in range(0, self.walkers, at_once):
            count = min(at_once, self.walkers - first)
            span = (int32(first), int32(first + count - 1))
            gpu.launch(
                MERGE, "sum_penalties", self._blocks(count), *state, *shape, *span, sums, totals
            )
        return sums, totals

    def spread_penalties(self, sums: DeviceArray, totals: DeviceArray) -> None:
        gpu, shape = self._gpu, (int32(self._tiles), int32(self._rows))
        state = (self._bits, self.counters)
        means = gpu.zeros(self._tiles * layout.PENALTY_PLANES * TILE_VERTICES // 32, np.uint32)
        gpu.launch(MERGE, "pack_means", self._tiles, sums, totals, means)
        blocks, walkers = self._blocks(self.walkers), int32(self.walkers)
        gpu.launch(MERGE, "spread_means", blocks, means, totals, *state, *shape, walkers)

    def leader(self, goal: int) -> list[int]:
        """The best walker, and the size, weight and step of its clique."""
        self._gpu.launch(
            LEADER, "find_leader", 1, self.counters, int32(self.walkers), int64(goal), self._leader
        )
        return [int(number) for number in self._gpu.download(self._leader)]

    def forget_best(self) -> None:
        self._gpu.launch(LEADER, "forget_best", 1, self.counters, int32(self.walkers))

    def bits_of(self, walker: int) -> NDArray[np.uint64]:
        return self._gpu.download(self._bits[walker]).view(np.uint64)

    def download(self) -> Batch:
        bits, counters = self._gpu.download(self._bits), self._gpu.download(self.counters)
        return Batch(bits.view(np.uint64), counters.view(layout.COUNTERS), self._miss_planes)

    def overwrite(self, batch: Batch) -> None:
        self._gpu.overwrite(self._bits, batch.bits.view(np.uint32))
        self._gpu.overwrite(self.counters, batch.counters.view(int64))

    def launch_budget(self, walkers: int, cost_bytes: int) -> int:
        """How often each walker can do something of this cost in one launch."""
        # Too few warps wait on latency, and are no faster than a full set.
        warps = max(-(-walkers // self._gpu.card.multiprocessors), FILLING_WARPS)
        return max(1, LAUNCH_BYTES // (warps * cost_bytes))

    def _move_bytes(self, program: Program) -> int:
        looking_up_appeal = 8 * self.vertices if program.guided else 0
        if not program.in_registers:
            return 2 * self._rows * self._tiles * _TILE_BYTES + looking_up_appeal
        # Bound by instructions, which take as long as this many bytes.
        row_bytes = max(256, program.chunk_vertices // 8)
        return row_bytes * (1 + program.penalties) * (1 + program.tabu) + looking_up_appeal

    def _blocks(self, walkers: int) -> int:
        """For the merge: a whole number of blocks for each tile, which together fill the card."""
        return self._tiles * min(walkers, -(-8 * self._gpu.card.multiprocessors // self._tiles))
