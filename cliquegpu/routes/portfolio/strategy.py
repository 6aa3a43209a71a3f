"""What a portfolio asks of each of its heuristics, and how it scores them."""

from dataclasses import dataclass, field

from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search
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
    """A part of a portfolio whose turns are scored."""

    on_gpu = walks_long = False
    """The second says that it does best with far fewer walkers than the others."""

    def __init__(self, name: str, step_cost: int, favoured_from: int = INT64_MAX) -> None:
        """From the best weight `favoured_from` on it always leads, as short turns underrate it."""
        super().__init__()
        self.name, self._step_cost, self.favoured_from = name, step_cost, favoured_from

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        """The job's graph is packed. It starts with `first` walkers, and may grow to `most`."""
        self.score = Score(**job.saved["score"]) if job.saved else Score()

    def end_turn(self) -> None:
        """Note its score."""
        raise NotImplementedError

    def turn_effort(self, so_far: int) -> int:
        """What a turn should take, after this much effort of all strategies."""
        least = max(
            policy.FIRST_STRATEGY_TURN, policy.FEWEST_STEPS * self._step_cost * self.turn_steps
        )
        most = policy.MOST_STEPS * self._step_cost * max(self.turn_steps, policy.NOMINAL_WALKERS)
        return min(least + so_far // policy.STRATEGY_TURN_GROWTH, most)
