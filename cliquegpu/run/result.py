"""What a search reports, while it runs and at its end."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a search after a round."""

    size: int
    weight: float
    upper_bound: float | None = None
    """None from a single heuristic without a cluster, whose bound never moves."""
    steps: int
    search_seconds: float
    seconds_left: float | None
    """Until the time limit or, at the rate so far, the step limit. None if there is neither."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A clique that was checked against the input graph, and how it was found."""

    clique: list[Any]
    """The input's own labels, in the input's order."""
    size: int
    weight: float
    """The sum of the members' weights, or the size without any. An int unless they are real."""
    optimal: bool
    """Whether `weight` is proved to be the maximum."""
    upper_bound: float
    """No clique weighs more than this."""
    vertices: int
    edges: int
    """Of the input, also when its complement was searched."""
    complement: bool
    algorithm: str
    device: str
    walkers: int
    seed: int
    steps: int
    """Nodes of an exact search. Or over all walkers, and then a step limit that replays the run."""
    search_seconds: float
    seconds_to_best: float
    stop_reason: str
    """Why it ended: target, optimal, steps, time_limit, finished, max_cliques, interrupted or
    disconnected. Or running, for a clique that is handed over during the search."""
    cliques: list[list[Any]] | None = None
    """With `all_cliques`: in sorted order, and all of them if `stop_reason` is "optimal"."""
    statistics: dict[str, float] = field(default_factory=dict)
    """Figures that belong to one algorithm."""
    strategy: str = ""
    """The part of "auto" that found the clique. For any other algorithm, its name."""
