"""Shares the cores among the parts of a portfolio.

Every strategy keeps a small share. The most promising get a bonus, which grows with the evidence,
and the proof gets its part of the whole.
"""

import math
from collections.abc import Sequence

from cliquegpu.routes.portfolio.prover import Prover
from cliquegpu.routes.portfolio.strategy import Score, Strategy
from cliquegpu.run import policy
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.search import Round, Search

PROOF = "exact"


class Turns(Search):
    def __init__(self, strategies: list[Strategy], prover: Prover, scheduler: Scheduler) -> None:
        super().__init__()
        self.parts: dict[str, Search] = {one.name: one for one in strategies} | {PROOF: prover}
        self._prover, self.scheduler = prover, scheduler
        self.is_stalled = False
        """Whether a strategy had, when the latest turn began."""

    def advance(self, round: Round) -> None:
        scheduler = self.scheduler
        if scheduler.is_due(round) or scheduler.part not in self.parts:
            self._begin_turn()  # it may take an estimate, so it has a round to itself
            return
        scheduler.run(self, part := self.parts[scheduler.part], round)
        if scheduler.left <= 0 and isinstance(part, Strategy):
            part.end_turn()
            self.offer(part.best)

    def _begin_turn(self) -> None:
        strategies = [one for one in self.parts.values() if isinstance(one, Strategy)]
        best, total = self.incumbent, self.scheduler.total
        turn = max(one.turn_effort(total) for one in strategies)
        if untried := [one.name for one in strategies if not one.score.trials]:
            self.scheduler.begin_turn({untried[0]: 1}, turn)
            return
        self.is_stalled = has_stalled([one.score for one in strategies], best)
        shares = strategy_shares(strategies, best, total, self.is_stalled)
        effort_before = self._prover.effort
        self._prover.hear_of(best)
        share = policy.PROOF_SHARES[self._prover.outlook(total)][self.is_stalled]
        shares[PROOF] = (1 + _bonus(total)) * share / (1 - share)
        turns = dict.fromkeys(shares, turn) | {PROOF: turn + total // policy.TURN_GROWTH}
        self.scheduler.begin_turn(shares, turns)
        self.scheduler.charge(PROOF, self._prover.effort - effort_before)


def strategy_shares(
    strategies: Sequence[Strategy], best: int, effort: int, is_stalled: bool
) -> dict[str, float]:
    """After so much effort. Once one strategy has stalled, all share the bonus."""
    favoured = [best >= one.favoured_from for one in strategies]
    leading = leaders([one.score for one in strategies], favoured, is_stalled)
    return {
        one.name: 1 / len(strategies) + _bonus(effort) / len(leading) * (index in leading)
        for index, one in enumerate(strategies)
    }


def _bonus(effort: int) -> float:
    return min(1 + math.sqrt(effort / policy.BONUS_EFFORT), policy.LARGEST_BONUS)


def leaders(scores: Sequence[Score], favoured: Sequence[bool], is_stalled: bool) -> list[int]:
    """The favoured strategies and the one with the best score lead. If one has stalled, all do."""
    if is_stalled:
        return list(range(len(scores)))
    # A favoured strategy wins a tie, since a search at a fixed size never counts a second hit.
    ranks = [
        (one.best, flag, one.hits / (one.effort + 1))
        for one, flag in zip(scores, favoured, strict=True)
    ]
    return [
        index for index, rank in enumerate(ranks) if rank[1] or index == ranks.index(max(ranks))
    ]


def has_stalled(scores: Sequence[Score], best: int) -> bool:
    return any(score.trials == [best] * policy.STALLED_TURNS for score in scores)
