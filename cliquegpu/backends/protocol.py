"""What the algorithms and the driver ask of a device."""

from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Batch, Grades, PackedGraph, TabuSettings, Trails

Family: TypeAlias = Literal[
    "dls", "guided", "ant", "lbs", "kls", "tabu", "weighted tabu", "repair", "kick"
]

MIN_DEFAULT_WALKERS = 64


class Workload(NamedTuple):
    """What a device must know in order to compile its kernels and count its walkers."""

    vertices: int
    penalties: bool = False
    steps: int | None = None
    family: Family = "dls"
    """Of kernels. "guided" is DLS that follows trails."""
    trail_rows: int = 0
    memory_share: float = 1
    """Of a GPU's free memory, that a default number of walkers may take."""


class Leader(NamedTuple):
    """The walker with the heaviest clique. Ties go to the earliest step, then the lowest index."""

    walker: int
    size: int
    weight: int
    step: int


class Colony(Protocol):
    """Pheromone on the device. Its levels start at 0, and count as the `floor` while below it."""

    def build_cliques(self, floor: int) -> int:
        """Replace each walker's best clique by a new maximal one. Returns the adds made."""

    def lay_trail(self, members: list[int], floor: int, amount: int, ceiling: int) -> None: ...

    def shift_trails(self, bits: int) -> None:
        """Halve every level this many times, up to 32."""

    def rate_vertices(self, floor: int, ceiling: int) -> None:
        """Work out the appeal by which `advance_dls` chooses among candidates."""

    def download(self) -> Trails: ...

    def overwrite(self, trails: Trails) -> None: ...


class Backend(Protocol):
    device: str
    walkers: int

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        """Take over a graph and the state of `walkers` walkers."""

    def found_colony(self, rows: int, powers: NDArray[np.uint32]) -> Colony:
        """Make room for `Trails`. From now on, they guide `advance_dls`."""

    def upper_bound(self) -> int:
        """A weight that no clique exceeds."""

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        """Advance the first `walkers` walkers. Each keeps its first clique that weighs `goal`."""

    def advance_lbs(self, walkers: int, steps: int, goal: int, add_chance: int) -> None: ...

    def advance_tabu(self, walkers: int, steps: int, goal: int, settings: TabuSettings) -> None:
        """At a fixed size or, after `steer_by`, by weight."""

    def steer_by(self, grades: Grades) -> None: ...

    def merge_penalties(self) -> None: ...

    def forget_best(self) -> None:
        """Let each walker's next clique count as its best."""

    def leader(self, goal: int = INT64_MAX) -> Leader:
        """Cliques of at least `goal` tie, so the first of them leads."""

    def best_clique(self, walker: int) -> list[int]: ...

    def state(self) -> Batch:
        """The walkers as they are now. It may be a view, which the next round changes."""

    def overwrite(self, batch: Batch) -> None:
        """Replace the walkers by others of the same shape."""

    def close(self) -> None: ...
