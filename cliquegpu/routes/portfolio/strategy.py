"""One heuristic in a portfolio. Its walkers are built at its first turn, and few at first."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cliquegpu.backends.protocol import Backend
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.system.errors import INT64_MAX


@dataclass
class Score:
    """What one strategy has shown so far."""

    best: int = -1
    hits: int = 0
    """How many turns found a clique of that weight."""
    effort: int = 0
    trials: list[int] = field(default_factory=list)
    """The best weight of each of the latest turns."""

    def add(self, weight: int) -> None:
        self.hits = 1 if weight > self.best else self.hits + (weight == self.best)
        self.best = max(self.best, weight)
        self.trials = [*self.trials, weight][-policy.STALLED_TURNS :]


class Strategy(Search):
    def __init__(
        self,
        name: str,
        heuristic: Heuristic,
        step_cost: int,
        favoured_from: int = INT64_MAX,
        walks_long: bool = False,
    ) -> None:
        """From the best weight `favoured_from` on it always leads, as short turns underrate it.

        `walks_long` says that it does best with far fewer walkers than the others.
        """
        super().__init__()
        self.name, self.heuristic, self._step_cost = name, heuristic, step_cost
        self.favoured_from, self.walks_long = favoured_from, walks_long
        self._walkers: Walkers | None = None

    def place(self, job: Job, backend: Callable[[int], Backend], first: int, most: int) -> None:
        """The job's graph is packed. `backend` opens one for a number of walkers."""
        self._job, self._open_backend, self._most_walkers = job, backend, most
        self._saved = job.saved and job.saved["schedule"]
        self.score = Score(**job.saved["score"]) if job.saved else Score()
        self.turn_steps = self._saved["walkers"] if self._saved else min(first, most)

    def turn_effort(self, so_far: int) -> int:
        """What a turn should take, after this much effort of all strategies."""
        least = max(policy.FIRST_TURN, policy.FEWEST_STEPS * self._step_cost * self.turn_steps)
        most = policy.MOST_STEPS * self._step_cost * max(self.turn_steps, policy.NOMINAL_WALKERS)
        return min(least + so_far // policy.STRATEGY_TURN_GROWTH, most)

    def advance(self, round: Round) -> None:
        effort = self.run_part(self._built_walkers(), round)
        self.score.effort += effort

    def end_turn(self) -> None:
        """Note its score, and let a batch that has walked far enough grow."""
        walkers = self._walkers
        assert walkers
        self.score.add(walkers.best.weight)
        walkers.backend.forget_best()
        depth, most = policy.WALK_DEPTH * self._job.problem.vertex_count, self._most_walkers
        while walkers.steps >= depth * self.turn_steps**2 and self.turn_steps < most:
            self.turn_steps = min(2 * self.turn_steps, most)

    def snapshot(self) -> State:
        walkers = self._built_walkers().snapshot() if self._walkers else self._saved
        return schema.STRATEGY(schedule=walkers, score=schema.SCORE.of(self.score))

    def close(self) -> None:
        if self._walkers:
            self._walkers.backend.close()

    def _built_walkers(self) -> Walkers:
        """New walkers start afresh, beside those that there are."""
        if self._walkers and self._walkers.backend.walkers == self.turn_steps:
            return self._walkers
        job, earlier = self._job, self._walkers.snapshot() if self._walkers else self._saved
        self.close()
        graph, backend = job.problem.pack(), self._open_backend(self.turn_steps)
        self._walkers = walkers = self.heuristic.create_walkers(backend, graph, job.seed)
        walkers.strategy, walkers.step_cost = self.name, self._step_cost
        walkers.round_turns = policy.FIRST_ROUND_STEPS
        walkers.start_from(graph, job.initial)
        if earlier:
            walkers.restore(earlier)
        self._saved = None
        return walkers
