"""One heuristic in a portfolio. Its walkers are built at its first turn, and few at first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cliquegpu.backends.protocol import Backend
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.routes import policy
from cliquegpu.routes.portfolio.meter import Meter
from cliquegpu.routes.portfolio.shares import Score
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph


class Placement(NamedTuple):
    """Where and how a strategy's walkers are built."""

    graph: PackedGraph
    open_backend: Callable[[int], Backend]
    """It takes the number of walkers."""
    first_walkers: int
    most_walkers: int
    seed: int
    initial: Sequence[int]


@dataclass
class Strategy:
    name: str
    heuristic: Heuristic
    step_cost: int
    favoured_from: int = INT64_MAX
    """From this best weight on it always gets a bonus, since short trials underrate it."""
    walks_long: bool = False
    """Whether it does best with far fewer walkers than the others."""
    score: Score = field(default_factory=Score)
    last_seconds: float = 0
    """How long its latest round took."""
    walkers: Walkers | None = None

    def place(self, placement: Placement, saved: State | None) -> None:
        self._placement, self.meter = placement, Meter(self.step_cost)
        self._saved = saved and saved["schedule"]
        self.score = Score(**saved["score"]) if saved else Score()
        self.count = self._saved["walkers"] if self._saved else placement.first_walkers
        """How many walkers it has, or will have at its next turn."""

    def built_walkers(self) -> Walkers:
        """New walkers start afresh, beside those that there are."""
        if self.walkers and self.walkers.backend.walkers == self.count:
            return self.walkers
        graph, open_backend, _, _, seed, initial = self._placement
        earlier = self.walkers.snapshot() if self.walkers else self._saved
        self.close()
        self.walkers = walkers = self.heuristic.create_walkers(
            open_backend(self.count), graph, seed
        )
        walkers.strategy, walkers.round_turns = self.name, policy.FIRST_ROUND_TURNS
        walkers.start_from(graph, initial)
        if earlier:
            walkers.restore(earlier)
        self._saved = None
        return walkers

    def grow_if_due(self) -> None:
        """Call it at the end of a time slice, which does not depend on the length of a round."""
        depth = policy.WALK_DEPTH * self._placement.graph.vertex_count
        while self.walkers and self.walkers.steps >= depth * self.count**2:
            if self.count >= self._placement.most_walkers:
                return
            self.count = min(2 * self.count, self._placement.most_walkers)

    def snapshot(self) -> State:
        walkers = self.built_walkers().snapshot() if self.walkers else self._saved
        return schema.STRATEGY(schedule=walkers, score=schema.SCORE.of(self.score))

    def close(self) -> None:
        if self.walkers:
            self.walkers.backend.close()
