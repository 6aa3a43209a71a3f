"""A batch of walkers on a GPU, and the launches that work on it."""

from typing import ClassVar, SupportsInt
from weakref import WeakValueDictionary

import numpy as np
from numpy import int32, int64
from numpy.typing import NDArray

from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda.device import DeviceArray, Gpu
from cliquegpu_kernels.cuda.programs import LANES, LEADER, Program
from cliquegpu_kernels.layout import TILE_WORDS, Batch, PackedGraph

FILLING_WARPS = 32  # for each multiprocessor: enough to hide the latency of loading a row

# What one multiprocessor may read and write in a launch. The slowest cards move some 4 GB a second
# for each, so this takes about a tenth of a second, and a display's watchdog allows two.
LAUNCH_BYTES = 1 << 29
TILE_BYTES = 8 * TILE_WORDS


class DeviceGraph:
    """A card holds one copy of a graph, for as long as any batch searches it."""

    _copies: ClassVar[WeakValueDictionary[tuple[int, ...], "DeviceGraph"]] = WeakValueDictionary()

    def __init__(self, gpu: Gpu, graph: PackedGraph) -> None:
        self._original = graph  # which keeps the key from being used again
        self.non_neighbours = gpu.upload(graph.non_neighbours.view(np.uint32))
        self.weights = gpu.upload(graph.weights)

    @classmethod
    def on(cls, gpu: Gpu, graph: PackedGraph) -> "DeviceGraph":
        key = gpu.index, id(graph.non_neighbours), id(graph.weights)
        cls._copies[key] = copy = cls._copies.get(key) or cls(gpu, graph)
        return copy


class DeviceBatch:
    def __init__(self, gpu: Gpu, graph: PackedGraph, batch: Batch) -> None:
        self.gpu = gpu
        self.walkers, self.tiles, self.rows = map(int, batch.bits.shape[:3])
        self._miss_planes = batch.miss_planes
        self.vertices = graph.vertex_count
        self.graph = DeviceGraph.on(gpu, graph)
        self.bits = gpu.upload(batch.bits.view(np.uint32))
        self.counters = gpu.upload(batch.counters.view(int64))
        self._owed_steps = gpu.zeros(self.walkers, int64)
        self._pauses = gpu.zeros(1, np.uint64)
        self._pauses_seen = 0
        self._leader = gpu.zeros(4, int64)
        self.scratch: tuple[DeviceArray, ...] = ()
        """For a kernel that needs arrays of its own between launches."""

    @property
    def arguments(self) -> tuple[object, ...]:
        """The graph and the walkers, as the kernels that move walkers take them first."""
        rows, weights = self.graph.non_neighbours, self.graph.weights
        graph = rows, weights, int32(self.vertices), int32(weights.size > 1)
        return *graph, self.bits, self.counters, int32(self.tiles), int32(self.rows)

    def advance(
        self,
        program: Program,
        walkers: int,
        steps: int,
        goal: int,
        setting: SupportsInt,
        by_vertex: DeviceArray | None = None,
    ) -> None:
        """Launch a program of advance.cuh until no walker owes a step. Usually once is enough."""
        shape = program.shape(self.vertices)
        blocks = -(-walkers // shape.walkers)
        moves = self.launch_budget(blocks * shape.threads // LANES, _move_bytes(program))
        while True:
            self.gpu.launch(
                program,
                "advance",
                blocks,
                *self.arguments,
                *(int32(self._miss_planes), int32(shape.shared_rows), int32(walkers)),
                *(self._owed_steps, self._pauses),
                *(int64(steps), int32(moves), int64(goal), int64(int(setting))),
                self.graph.non_neighbours
                if by_vertex is None
                else by_vertex,  # any array, if it is not read
                shape=shape,
            )
            before, self._pauses_seen = self._pauses_seen, int(self.gpu.download(self._pauses)[0])
            if self._pauses_seen == before:
                return
            steps = 0

    def leader(self, goal: int) -> list[int]:
        """The best walker, and the size, weight and step of its clique."""
        self.gpu.launch(
            LEADER, "find_leader", 1, self.counters, int32(self.walkers), int64(goal), self._leader
        )
        return [int(number) for number in self.gpu.download(self._leader)]

    def forget_best(self) -> None:
        self.gpu.launch(LEADER, "forget_best", 1, self.counters, int32(self.walkers))

    def bits_of(self, walker: int) -> NDArray[np.uint64]:
        return self.gpu.download(self.bits[walker]).view(np.uint64)

    def download(self) -> Batch:
        bits, counters = self.gpu.download(self.bits), self.gpu.download(self.counters)
        return Batch(bits.view(np.uint64), counters.view(layout.COUNTERS), self._miss_planes)

    def overwrite(self, batch: Batch) -> None:
        self.gpu.overwrite(self.bits, batch.bits.view(np.uint32))
        self.gpu.overwrite(self.counters, batch.counters.view(int64))

    def launch_budget(self, warps: int, cost_bytes: int) -> int:
        """How often each warp can do something of this cost in one launch."""
        # Too few warps wait on latency, and are no faster than a full set.
        warps = max(-(-warps // self.gpu.card.multiprocessors), FILLING_WARPS)
        return max(1, LAUNCH_BYTES // (warps * cost_bytes))


def _move_bytes(program: Program) -> int:
    """A warp's move is bound by instructions, which take as long as this many bytes."""
    row_bytes = 4 * LANES * max(program.slice_words, 2)
    looking_up_appeal = 64 * row_bytes * program.guided
    spilled = 20 * row_bytes * program.spills
    return 2 * row_bytes * (1 + program.penalties) + looking_up_appeal + spilled
