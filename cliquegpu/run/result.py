"""What a search reports, while it runs and at its end."""

from dataclasses import dataclass, field
from typing import Any

_SHOWN_MEMBERS = 10


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a search between two rounds.

    Example:
        >>> seen = []
        >>> _ = cliquegpu.solve({1: [2, 3], 2: [3], 3: []}, progress=seen.append)
        >>> seen[-1].size, seen[-1].gap
        (3, 0.0)
    """

    size: int
    """The number of vertices in the best clique so far."""
    weight: float
    """That clique's weight, or its size if the search is unweighted."""
    upper_bound: float | None = None
    """No clique weighs more. It is None where it cannot move: for a single heuristic that runs on
    one machine, on a graph that is stored as a matrix."""
    gap: float | None = None
    """The share by which the answer may miss the optimum, wherever there is an `upper_bound`."""
    steps: int
    """The steps taken so far, counted as in `Result.steps`."""
    search_seconds: float
    """The time spent so far, without reading and loading kernels."""
    seconds_left: float | None
    """The time until the time limit or, at the rate so far, the step limit. None without either."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A clique that was checked against the input graph, and how it was found.

    Example:
        >>> result = cliquegpu.solve({1: [2, 3], 2: [3], 3: [4], 4: []})
        >>> result.clique, result.upper_bound, result.stop_reason
        ([1, 2, 3], 3, 'optimal')
    """

    clique: list[Any]
    """The members, as the input's own labels and in the input's order."""
    size: int
    """The number of members."""
    weight: float
    """That of the members and any weighted edges, or else the size. An int unless it is real."""
    optimal: bool
    """Whether `weight` is proved to be the maximum."""
    upper_bound: float
    """No clique weighs more than this."""
    vertices: int
    """The number of vertices in the input."""
    edges: int
    """The number of edges in the input, also when its complement was searched."""
    complement: bool
    """Whether the complement was searched, so that `clique` is an independent set of the input."""
    algorithm: str
    """The name of the algorithm that ran."""
    device: str
    """Where it ran: "cpu", "cuda:N" or "cuda:N,M". The devices of a cluster are joined by "+"."""
    walkers: int
    """How many walkers advanced together."""
    seed: int
    """The seed that was given, or the fresh one that was drawn."""
    steps: int
    """The steps of all walkers plus the nodes of any proof. As a limit, they replay a heuristic."""
    search_seconds: float
    """The length of the search, without reading and loading kernels."""
    seconds_to_best: float
    """When the clique was found, on the same clock."""
    stop_reason: str
    """Why it ended: target, gap, optimal, steps, time_limit, finished, max_cliques, interrupted,
    disconnected, memory, gpu_fault or rounding. It is running while the search goes on."""
    cliques: list[list[Any]] | None = None
    """The sorted list that `all_cliques` asks for. It is whole if `stop_reason` is "optimal"."""
    statistics: dict[str, float] = field(default_factory=dict)
    """Figures that belong to one algorithm."""
    strategy: str = ""
    """The part of "auto" that found the clique. For any other algorithm, its name. It is
    "initial" if nothing beat that clique."""
    cover: list[Any] | None = None
    """With `vertex_cover`: all vertices but the independent set in `clique`, in order."""
    cover_weight: float | None = None
    """The sum of their weights, or their number without any. It is the least if `optimal`."""
    route: list[str] = field(default_factory=list)
    """The stages that the problem went through. Later releases may choose and name others."""
    edge_weighted: bool = False
    """Whether `weight` and `upper_bound` count the weights of the clique's edges."""

    def __repr__(self) -> str:
        name, members, weight = (
            "independent set" if self.complement else "clique",
            self.clique,
            self.weight,
        )
        if self.cover is not None:
            name, members, weight = "vertex cover", self.cover, self.cover_weight or 0
        shown = [f"{member!r:.30}" for member in members[:_SHOWN_MEMBERS]]
        shown += ["..."] * (len(members) > _SHOWN_MEMBERS)
        weighing = "" if weight == len(members) else f", weight {weight}"
        state = "optimal" if self.optimal else f"not proved ({self.stop_reason})"
        if self.cliques is not None and self.stop_reason != "optimal":
            state = f"list cut at {len(self.cliques)} ({self.stop_reason})"
        return f"<Result: {name} of {len(members)}{weighing}, {state}: [{', '.join(shown)}]>"
