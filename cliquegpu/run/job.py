"""What every algorithm is given, and what it hands back. Weights here are whole numbers."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph
from cliquegpu.run.limits import Limits

if TYPE_CHECKING:
    from cliquegpu.cluster.connection import Link

State: TypeAlias = dict[str, Any]
"""All that a search needs to go on, as plain values and arrays. It is part of the checkpoint
format, so a later release must still understand every key."""

RUNNING = "running"  # as a stop reason


class Traits(NamedTuple):
    is_exact: bool = False
    on_gpu: bool = True
    takes_weights: bool = True
    on_cluster: bool = True


class Outcome(NamedTuple):
    members: list[int]
    weight: int
    upper_bound: int
    device: str
    walkers: int
    steps: int
    """Since the very start. The seconds count only from a resume."""
    search_seconds: float
    seconds_to_best: float
    stop_reason: str
    cliques: list[list[int]] | None = None
    statistics: Mapping[str, float] | None = None
    strategy: str | None = None
    """That found the clique, where an algorithm has several."""


class Report(NamedTuple):
    """A search between two rounds. What is dear is a function, good only until the next round."""

    size: int
    weight: int
    upper_bound: int | None
    steps: int
    seconds: float
    outcome: Callable[[], Outcome]
    snapshot: Callable[[], State] | None
    """None where the search could not go on from here. Its arrays may be views."""
    is_last: bool
    """There may be no later snapshot."""

    @classmethod
    def of(cls, so_far: Outcome, snapshot: Callable[[], State] | None, is_last: bool) -> "Report":
        figures = so_far.weight, so_far.upper_bound, so_far.steps, so_far.search_seconds
        return cls(len(so_far.members), *figures, lambda: so_far, snapshot, is_last)


@dataclass
class Neighbours:
    """What an island knows of the others on a cluster."""

    leads_the_proof: bool
    """Of auto. Only one island does."""
    best: tuple[list[int], int] = ([], 0)
    """Their best clique and its weight. Another thread replaces it."""


class Job(NamedTuple):
    graph: Graph
    weights: NDArray[np.int64] | None
    complement: bool
    device: str
    walkers: int | None
    threads: int | None
    seed: int
    limits: Limits
    max_cliques: int | None
    """If given, list all maximum cliques, up to this many."""
    report: Callable[[Report], object] | None
    saved: State | None = None
    """To go on from."""
    is_checkpointed: bool = False
    stop: threading.Event | None = None
    """Ends the search as Ctrl-C does, which sets it."""
    cluster: "Link | None" = None
    neighbours: Neighbours | None = None

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None and bool((self.weights != self.weights[:1]).any())
