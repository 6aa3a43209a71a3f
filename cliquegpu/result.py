"""What a search reports, while it runs and at its end."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a search after a round."""

    size: int
    weight: int
    steps: int
    search_seconds: float
    seconds_left: float | None
    """Until the time limit or, at the rate so far, the step limit. None if there is neither."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A clique that was checked against the input graph, and how it was found."""

    clique: list[int]
    """The input's own labels, in the input's order."""
    size: int
    weight: int
    """The sum of the members' weights; the size if the search was unweighted."""
    optimal: bool
    """Whether `weight` is proved to be the maximum."""
    upper_bound: int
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
    """Over all walkers. The same seed and walkers find this clique again with this step limit."""
    search_seconds: float
    seconds_to_best: float
    stop_reason: str
    """One of "target", "optimal", "steps", "time_limit" and "interrupted"."""
