"""How effort is divided. No clock has a say, and effort is in the costs of `strategies.py`.

A run is a series of epochs. In each, all strategies have trials of equal cost, the most promising
share a larger prize, and the proof gets its part of the whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Prospect: TypeAlias = Literal["unknown", "within reach", "out of reach", "left to others"]

FIRST_TRIAL = 2_000_000
FEWEST_TURNS, MOST_TURNS = 32, 30_000  # of the dearest strategy, in a trial
PROOF_WORK_COST = 50

# A proof is within reach if it looks like taking at most this many times the effort so far.
REACH = 60
HEAD_START = 2_000_000_000  # counts as spent already

_DRY_TRIALS = 3
# While the walkers still gain, and once they have run dry.
_PROOF_SHARES = {
    "unknown": (0.3, 0.6),
    "within reach": (0.5, 0.75),
    "out of reach": (0.03, 0.15),
    "left to others": (0, 0),
}


@dataclass
class Score:
    """What one strategy has shown so far."""

    best: int = -1
    hits: int = 0
    """Stints that found a clique of that weight."""
    effort: int = 0
    trials: list[int] = field(default_factory=list)
    """The best weight of each of the latest."""

    def add_stint(self, weight: int, is_trial: bool) -> None:
        self.hits = 1 if weight > self.best else self.hits + (weight == self.best)
        self.best = max(self.best, weight)
        if is_trial:
            self.trials = [*self.trials, weight][-_DRY_TRIALS:]


def trial_cost(epoch: int, turn_cost: int) -> int:
    wanted = max(FIRST_TRIAL, FEWEST_TURNS * turn_cost) * 1.3 ** min(epoch, 100)
    return int(min(wanted, MOST_TURNS * turn_cost))


def prize(epoch: int) -> float:
    """In multiples of all the trials together. It grows as the evidence does."""
    return min(1 + epoch / 2, 15)


def winners(scores: Sequence[Score], favoured: Sequence[bool], best: int) -> list[int]:
    """The favoured and the one with the best score; or all, if one has run dry."""
    if has_run_dry(scores, best):
        return list(range(len(scores)))
    leader = max(scores, key=lambda score: (score.best, score.hits / score.effort))
    return [index for index, score in enumerate(scores) if score is leader or favoured[index]]


def has_run_dry(scores: Sequence[Score], best: int) -> bool:
    """A strategy that finds the best weight in trial after trial will hardly find a better one."""
    return any(score.trials == [best] * _DRY_TRIALS for score in scores)


def proof_share(prospect: Prospect, is_dry: bool) -> float:
    return _PROOF_SHARES[prospect][is_dry]
