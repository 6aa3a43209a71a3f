"""How effort is divided.

A run is a series of epochs. In each, all strategies have trials of equal cost, the most promising
share a larger bonus, and the proof gets its part of the whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cliquegpu.routes import policy


@dataclass
class Score:
    """What one strategy has shown so far."""

    best: int = -1
    hits: int = 0
    """How many time slices found a clique of that weight."""
    effort: int = 0
    trials: list[int] = field(default_factory=list)
    """The best weight of each of the latest trials."""

    def add_slice(self, weight: int, is_trial: bool) -> None:
        self.hits = 1 if weight > self.best else self.hits + (weight == self.best)
        self.best = max(self.best, weight)
        if is_trial:
            self.trials = [*self.trials, weight][-policy.STALLED_TRIALS :]


def trial_cost(epoch: int, step_cost: float, walkers: int) -> int:
    first = max(policy.FIRST_TRIAL, policy.FEWEST_TURNS * step_cost * walkers)
    most = policy.MOST_TURNS * step_cost * max(walkers, policy.NOMINAL_WALKERS)
    return int(min(first * policy.TRIAL_GROWTH ** min(epoch, 100), most))


def bonus(epoch: int) -> float:
    """The bonus, in multiples of all the trials together."""
    return min(1 + epoch * policy.BONUS_GROWTH, policy.LARGEST_BONUS)


def winners(scores: Sequence[Score], favoured: Sequence[bool], best: int) -> list[int]:
    """The favoured strategies and the one with the best score win. If one has stalled, all do."""
    if has_stalled(scores, best):
        return list(range(len(scores)))
    # A favoured strategy wins a tie, since a search at a fixed size never counts a second hit.
    ranks = [
        (one.best, flag, one.hits / one.effort) for one, flag in zip(scores, favoured, strict=True)
    ]
    return [
        index for index, rank in enumerate(ranks) if rank[1] or index == ranks.index(max(ranks))
    ]


def has_stalled(scores: Sequence[Score], best: int) -> bool:
    return any(score.trials == [best] * policy.STALLED_TRIALS for score in scores)
