"""Shares one device among the parts of a portfolio.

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
    def __init__(
        self, strategies: list[Strategy], prover: Prover | None, scheduler: Scheduler
    ) -> None:
        super().__init__()
        self.parts: dict[str, Search] = {one.name: one for one in strategies}
        self.parts |= {PROOF: prover} if prover else {}
        self._prover, self.scheduler = prover, scheduler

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
        if not strategies:
            self.scheduler.begin_turn({PROOF: 1}, policy.NEAR)
            return
        best, total = self.incumbent, self.scheduler.total
        turn = max(one.turn_effort(total) for one in strategies)
        if untried := [one.name for one in strategies if not one.score.trials]:
            self.scheduler.begin_turn({untried[0]: 1}, turn)
            return
        scores, shares = [one.score for one in strategies], dict[str, float]()
        leading = leaders(scores, [best >= one.favoured_from for one in strategies], best)
        bonus = min(1 + math.sqrt(total / policy.BONUS_EFFORT), policy.LARGEST_BONUS)
        for index, one in enumerate(strategies):
            shares[one.name] = 1 / len(strategies) + bonus / len(leading) * (index in leading)
        effort_before = self._prover.effort if self._prover else 0
        if prover := self._prover:
            prover.hear_of(best)
            share = policy.PROOF_SHARES[prover.outlook(total)][has_stalled(scores, best)]
            shares[PROOF] = (1 + bonus) * share / (1 - share)
        turns = dict.fromkeys(shares, turn) | {PROOF: turn + total // policy.TURN_GROWTH}
        self.scheduler.begin_turn(shares, turns)
        if prover:
            self.scheduler.charge(PROOF, prover.effort - effort_before)


def leaders(scores: Sequence[Score], favoured: Sequence[bool], best: int) -> list[int]:
    """The favoured strategies and the one with the best score lead. If one has stalled, all do."""
    if has_stalled(scores, best):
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
