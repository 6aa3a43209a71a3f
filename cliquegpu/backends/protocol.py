"""What the algorithms and the driver ask of a device."""

from typing import NamedTuple, Protocol

from cliquegpu_kernels.layout import Batch, PackedGraph

MIN_DEFAULT_WALKERS = 64


class Workload(NamedTuple):
    """What a device must know in order to compile its kernels and count its walkers."""

    vertices: int
    penalties: bool
    steps: int | None = None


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

    def upper_bound(self) -> int:
        """A weight that no clique exceeds."""

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        """Advance the first `walkers` walkers. Each keeps its first clique that weighs `goal`."""

    def merge_penalties(self) -> None: ...

    def leader(self) -> Leader: ...

    def best_clique(self, walker: int) -> list[int]: ...

    def state(self) -> Batch:
        """The walkers as they are now. It may be a view, which the next round changes."""

    def close(self) -> None: ...
