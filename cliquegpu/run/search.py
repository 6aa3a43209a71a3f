"""The interface between the loop and every search, and between a search and its parts."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self, TypeAlias, TypeVar

from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.system.errors import INT64_MAX

ROUND_SECONDS = 0.04
FINISHED = "finished"  # as a stop reason: the search has nothing left to try
INITIAL = "initial"  # as a strategy: the caller gave the clique


class Clique(NamedTuple):
    weight: int
    size: int
    source: list[int] | Callable[[], list[int]]
    """The members, or a function that fetches them on demand until the search's next round."""
    strategy: str | None = None
    """The part of a portfolio that found it."""
    found_at: float | None = None
    """The time on the clock when it was found, if that was before the latest round."""

    @classmethod
    def of(cls, members: list[int], weight: int, strategy: str | None = None) -> Self:
        return cls(weight, len(members), members, strategy)

    @property
    def members(self) -> list[int]:
        return self.source() if callable(self.source) else self.source

    def fetched(self) -> Self:
        """A copy that stays valid."""
        return self._replace(source=self.source()) if callable(self.source) else self

    def weighed_again(self, problem: Problem) -> Self:
        """After a round broke off: members that are fetched on demand may have improved in it."""
        members = self.members
        return self._replace(weight=problem.weight_of(members), size=len(members), source=members)


NO_CLIQUE = Clique.of([], 0)


class Round(NamedTuple):
    """What a search may do before it returns."""

    steps_left: int = INT64_MAX
    goal: int = INT64_MAX
    """The weight that ends the run. The search keeps the first clique that reaches it."""
    effort: int = INT64_MAX
    """What is left of its turn, if it is a part of another search."""
    seconds: float = 0
    """The time on the clock. Like the two below, it must not change what a step finds."""
    seconds_left: float = float("inf")
    last_seconds: float = 0
    """How long the search's previous round took."""

    @property
    def wanted_seconds(self) -> float:
        """How long this round should take."""
        return min(ROUND_SECONDS, self.seconds_left)


class Details(NamedTuple):
    """What a result says about the search itself."""

    device: str = "cpu"
    walkers: int = 0
    statistics: Mapping[str, float] = {}
    route: Sequence[str] = ()
    """The loop fills it in."""


Part = TypeVar("Part", bound="Search")


class Search:
    """Does a bounded piece of work when asked. This base class has nothing to search.

    The loop reads the attributes between rounds. A search keeps no time, handles no signal and
    writes no file.
    """

    stage: str | None = None
    """Its name in a route."""
    best = NO_CLIQUE
    incumbent = 0
    """The heaviest weight found or heard of. Only a heavier clique is of interest."""
    steps = 0
    """Since the very start, also after a resume."""
    effort = 0
    """An estimate in nanoseconds of one thread. It does not depend on the length of a round."""
    hits = 1
    """How many turns have found a clique as heavy as its best, if it counts them."""
    turn_steps = 1
    """Walkers take this many steps together. A snapshot in the middle of them is not possible."""
    stop_reason: str | None = None
    """Set once the search cannot go on, though it has not reached its bound."""

    def __init__(self, upper_bound: int = INT64_MAX, details: Details | None = None) -> None:
        self.upper_bound, self.details = upper_bound, details or Details()
        self.resources = contextlib.ExitStack()

    @property
    def is_finished(self) -> bool:
        """Whether further turns would be of no use."""
        return self.stop_reason == FINISHED

    def advance(self, round: Round) -> None:
        """Search for a few hundredths of a second at most."""

    def end_turn(self) -> None:
        """The effort that a scheduler has given it is used up."""

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        """Learn of a clique from elsewhere. Its members are given if they are all in this graph."""
        self.incumbent = max(self.incumbent, weight)

    def snapshot(self) -> State | None:
        """All that is needed to go on, or None if that is not at hand. Its arrays may be views."""
        return None

    def route(self) -> list[str]:
        """Its own stage, and those of the searches to which it has passed the problem."""
        return [self.stage] if self.stage else []

    def tighten_bound(self) -> None:
        """Spend some time on a lower `upper_bound`."""

    def finish(self) -> None:
        """Bring the attributes up to date after the last round."""
        self.tighten_bound()

    def close(self) -> None:
        self.resources.close()

    def offer(self, clique: Clique) -> None:
        """Keep a clique if it is of interest."""
        if clique.weight > self.incumbent:
            self.best = clique.fetched()
            self.hear_of(clique.weight)

    def own(self, part: Part) -> Part:
        """Close `part` when this search is closed."""
        self.resources.callback(part.close)
        return part

    def run_part(self, part: "Search", round: Round) -> int:
        """Give a round to another search of the same graph, and take over its steps and clique.

        Returns its effort.
        """
        steps_before, effort_before = part.steps, part.effort
        part.hear_of(self.incumbent)
        part.advance(round)
        self.steps += part.steps - steps_before
        self.effort += part.effort - effort_before
        self.offer(part.best)
        return part.effort - effort_before


Start: TypeAlias = Callable[[Job], Search]
