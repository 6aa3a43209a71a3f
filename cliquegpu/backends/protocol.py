"""What a heuristic asks of a device, and how it describes the kernels that it needs."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

from numpy.typing import NDArray

from cliquegpu.backends.batch import walker_bytes
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cuda.batch import DeviceBatch
from cliquegpu_kernels.cuda.programs import LEADER, Program, program_for
from cliquegpu_kernels.layout import Batch, PackedGraph

MIN_DEFAULT_WALKERS = 64

Uploaded: TypeAlias = Any
"""Stands for an array on the device, as a kernel's argument."""


class Exchange(NamedTuple):
    """The second half of a kernel whose first half returns arrays that all cards must share."""

    pool: Callable[..., list[NDArray[Any]]]
    """Combines the arrays of all cards, on the host."""
    finish: Callable[..., None]
    """Takes a card's batch and the combined arrays."""


class Kernel(NamedTuple):
    """One operation on a batch of walkers, for each kind of device."""

    cpu: CpuKernel
    programs: tuple[Program, ...] = ()
    """The CUDA source, in its variants by size of graph. A kernel for the CPU only has none."""
    cuda: Callable[..., Any] = DeviceBatch.advance
    """Launches it on one card."""
    exchange: Exchange | None = None


class Workload(NamedTuple):
    """What a GPU must know in order to compile its kernels and count its walkers."""

    vertices: int
    kernels: tuple[Kernel, ...] = ()
    penalties: bool = False
    extra_bytes: int = 0
    """Memory beyond the graph and the batch."""
    extra_walker_bytes: int = 0
    steps: int | None = None
    memory_share: float = 1
    """Of what the graph leaves free: the part that a default number of walkers may take."""
    is_planned: bool = False
    """Whether a budget has already counted its memory, along with that of other batches."""
    least_capacity: int = 0
    """For a check of the variants that only a graph of so many vertices would get."""

    @property
    def walker_bytes(self) -> int:
        return walker_bytes(self.vertices, self.penalties) + 8 + self.extra_walker_bytes

    @property
    def programs(self) -> list[Program]:
        """All that a card must compile for it."""
        return [*map(self.program_of, self.kernels), LEADER]

    def program_of(self, kernel: Kernel) -> Program:
        return program_for(kernel.programs, max(self.vertices, self.least_capacity))


class Leader(NamedTuple):
    """The walker with the heaviest clique. Ties go to the earliest step, then the lowest index."""

    walker: int
    size: int
    weight: int
    step: int


class Backend(Protocol):
    device: str
    walkers: int

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        """Take over a graph and the state of `walkers` walkers."""

    def advance(self, kernel: Kernel, walkers: int, *arguments: object) -> int:
        """Share out the first `walkers` walkers, and return the sum of what the kernel returns.

        Before the arguments, the CPU's kernel gets the graph, the batch and a `Share`. A card's
        launcher gets its `DeviceBatch`, the program, and how many of its walkers take part.
        """

    def apply(self, kernel: Kernel, *arguments: object) -> None:
        """Run a kernel once on each device. It gets that device's batch before the arguments."""

    def upload(self, array: NDArray[Any]) -> Uploaded:
        """Take over an array. Several cards each get a copy."""

    def download(self, array: Uploaded) -> NDArray[Any]:
        """It may be a view, which the next round changes."""

    def overwrite(self, target: Uploaded, array: NDArray[Any]) -> None: ...

    def forget_best(self) -> None:
        """Let each walker's next clique count as its best."""

    def leader(self, goal: int = INT64_MAX) -> Leader:
        """Cliques of at least `goal` tie, so the first of them leads."""

    def best_clique(self, walker: int) -> list[int]:
        """Of the walker that `leader` has just named. It is at hand even if a GPU has failed."""

    def state(self) -> Batch:
        """The walkers as they are now. It may be a view, which the next round changes."""

    def set_state(self, batch: Batch) -> None:
        """Replace the walkers by others of the same shape."""

    def close(self) -> None: ...
