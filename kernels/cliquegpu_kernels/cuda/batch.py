"""A batch of walkers on a GPU, and the launches that work on it."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple, SupportsInt
from weakref import WeakValueDictionary

import numpy as np
from numpy import int32, int64
from numpy.typing import NDArray

from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda.device import DeviceArray, Gpu, Mark
from cliquegpu_kernels.cuda.programs import LANES, LEADER, Program
from cliquegpu_kernels.cuda.waves import Window, windows
from cliquegpu_kernels.layout import TILE_WORDS, Batch, PackedGraph

FILLING_WARPS = 32  # for each multiprocessor: enough to hide the latency of loading a row

# What one multiprocessor may read and write in a launch. The slowest cards move some 4 GB a second
# for each, so this takes about a tenth of a second, and a display's watchdog allows two.
LAUNCH_BYTES = 1 << 29
TILE_BYTES = 8 * TILE_WORDS
_MOVES_IN_A_STEP = 2  # at most, in the long run: a member that is dropped has been added before
_LEADER_NUMBERS = 4


class Finding(NamedTuple):
    """What leader.cu writes."""

    leader: list[int]
    """The best walker, and the size, weight and step of its clique."""
    members: NDArray[np.uint64]

    @classmethod
    def of(cls, words: NDArray[np.int64]) -> "Finding":
        return cls(words[:_LEADER_NUMBERS].tolist(), words[_LEADER_NUMBERS:].view(np.uint64).copy())


class _Walk(NamedTuple):
    """What all launches of one call to `advance` share."""

    program: Program
    walkers: int
    last_arguments: tuple[object, ...]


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
    """Its launches are only queued. Whatever reads the walkers first lets them `settle`."""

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
        self._unsettled: _Walk | None = None
        self._leader = gpu.zeros(_LEADER_NUMBERS + self.tiles * TILE_WORDS, int64)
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
        """Queue a program of advance.cuh. A walker that runs out of moves owes its steps."""
        if walkers < self.walkers:
            self.settle()  # no launch from now on would reach the others
        shape = program.shape(self.vertices)
        warps = -(-walkers // shape.walkers) * shape.threads // LANES
        moves = self.launch_budget(warps, _move_bytes(program))
        if by_vertex is None:
            by_vertex = self.graph.non_neighbours  # any array will do, as it is not read
        last_arguments = int32(moves), int64(goal), int64(int(setting)), by_vertex
        self._unsettled = walk = _Walk(program, walkers, last_arguments)
        wave, most_steps = self.gpu.wave(program, self.vertices), -(-moves // _MOVES_IN_A_STEP)
        for window in windows(walkers, wave, steps, most_steps):
            self._launch(walk, window)

    def settle(self) -> None:
        """Wait until no walker owes a step."""
        while walk := self._unsettled:
            before, self._pauses_seen = self._pauses_seen, int(self.gpu.download(self._pauses)[0])
            if self._pauses_seen == before:
                self._unsettled = None
            else:
                self._launch(walk, Window(0, walk.walkers, steps=0))

    def leader(self, goal: int) -> Finding:
        self.settle()
        self._find_leader(goal)
        return Finding.of(self.gpu.download(self._leader))

    def queue_leader(self, goal: int, since: Mark) -> Callable[[], tuple[Finding, float]]:
        """The function waits for no later launch. It also gives the seconds `since` the mark."""
        self._find_leader(goal)
        fetch = self.gpu.queue_download(self._leader, since)

        def read() -> tuple[Finding, float]:
            words, seconds = fetch()
            return Finding.of(words), seconds

        return read

    def forget_best(self) -> None:
        self.gpu.launch(LEADER, "forget_best", 1, self.counters, int32(self.walkers))

    def download(self) -> Batch:
        self.settle()
        bits, counters = self.gpu.download(self.bits), self.gpu.download(self.counters)
        return Batch(bits.view(np.uint64), counters.view(layout.COUNTERS), self._miss_planes)

    def overwrite(self, batch: Batch) -> None:
        self.settle()
        self.gpu.overwrite(self.bits, batch.bits.view(np.uint32))
        self.gpu.overwrite(self.counters, batch.counters.view(int64))

    def launch_budget(self, warps: int, cost_bytes: int) -> int:
        """How often each warp can do something of this cost in one launch."""
        # Too few warps wait on latency, and are no faster than a full set.
        warps = max(-(-warps // self.gpu.card.multiprocessors), FILLING_WARPS)
        return max(1, LAUNCH_BYTES // (warps * cost_bytes))

    def _launch(self, walk: _Walk, window: Window) -> None:
        shape = walk.program.shape(self.vertices)
        self.gpu.launch(
            walk.program,
            "advance",
            -(-window.walkers // shape.walkers),
            *self.arguments,
            *(int32(self._miss_planes), int32(shape.shared_rows), *window.arguments(walk.walkers)),
            *(self._owed_steps, self._pauses, *walk.last_arguments),
            shape=shape,
        )

    def _find_leader(self, goal: int) -> None:
        state = self.bits, self.counters, int32(self.tiles), int32(self.rows), int32(self.walkers)
        self.gpu.launch(LEADER, "find_leader", 1, *state, int64(goal), self._leader)


def _move_bytes(program: Program) -> int:
    """A warp's move is bound by instructions, which take as long as this many bytes."""
    row_bytes = 4 * LANES * max(program.slice_words, 2)
    looking_up_appeal = 64 * row_bytes * program.guided
    spilled = 20 * row_bytes * program.spills
    return 2 * row_bytes * (1 + program.penalties) + looking_up_appeal + spilled
