"""Gives time slices to the parts of a portfolio that share a device."""

from dataclasses import dataclass

from cliquegpu.portfolio import policy, shares
from cliquegpu.portfolio.prover import Prover
from cliquegpu.portfolio.strategies import Strategy
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search

_PROOF = -1


@dataclass
class _TimeSlice:
    part: int
    """A strategy's index, or _PROOF."""
    effort: int
    """What is left of it."""


class Scheduler(Search):
    def __init__(
        self, strategies: list[Strategy], prover: Prover | None, saved: list[State]
    ) -> None:
        """`saved` is of all schedulers. If they grouped the parts otherwise, an epoch begins."""
        super().__init__()
        self.strategies, self._prover = strategies, prover
        self._slices: list[_TimeSlice] = []
        self._epoch = self._effort = 0
        self._proof_credit = 0  # below 0 while the proof has had more than its share
        self._is_trying = False
        self._last_to_walk: Strategy | None = None
        for state in saved:
            self._epoch, self._effort = state["epoch"], state["effort"]
            if state["parts"] == self._parts():
                self._slices = [_TimeSlice(one["runner"], one["effort"]) for one in state["stints"]]
                self._proof_credit, self._is_trying = state["proof_credit"], state["is_trying"]
                break

    @property
    def is_between_epochs(self) -> bool:
        return not (self._slices or self._is_trying)

    def advance(self, round: Round) -> None:
        if self._last_to_walk:
            self._last_to_walk.last_seconds, self._last_to_walk = round.last_seconds, None
        if self._prover and not self.strategies:
            self.run_part(self._prover, round)
            return
        while not self._slices:
            self._is_trying = not self._is_trying
            self._slices = self._trials() if self._is_trying else self._awards()
        current = self._slices[0]
        if self._prover and current.part == _PROOF:
            effort = self._prove(self._prover, current.effort, round)
        else:
            effort = self._walk(self.strategies[current.part], current.effort, round)
        self._effort += effort
        current.effort -= effort
        if current.effort <= 0:
            del self._slices[0]

    def snapshot(self) -> State:
        return schema.SCHEDULER(
            parts=self._parts(),
            stints=[schema.TIME_SLICE(runner=one.part, effort=one.effort) for one in self._slices],
            epoch=self._epoch,
            effort=self._effort,
            proof_credit=self._proof_credit,
            is_trying=self._is_trying,
        )

    def _prove(self, prover: Prover, effort: int, round: Round) -> int:
        """One round of about this effort. Returns what it took, as does `_walk`."""
        self.run_part(prover, round._replace(work=effort))
        self._proof_credit -= max(prover.last_effort - effort, 0)  # its rounds end late
        return prover.last_effort

    def _walk(self, strategy: Strategy, effort: int, round: Round) -> int:
        walkers, self._last_to_walk = strategy.walkers, strategy
        turns, first_turn = -(-effort // strategy.turn_cost), walkers.turns
        self.run_part(walkers, round._replace(work=turns, last_seconds=strategy.last_seconds))
        made = (walkers.turns - first_turn) * strategy.turn_cost
        strategy.score.effort += made
        if made >= effort:
            strategy.score.add_slice(walkers.best.weight, self._is_trying)
            walkers.backend.forget_best()
        return made

    def _parts(self) -> list[str]:
        return [strategy.name for strategy in self.strategies] + ["exact"] * bool(self._prover)

    def _trial_cost(self) -> int:
        return shares.trial_cost(self._epoch, max(one.turn_cost for one in self.strategies))

    def _trials(self) -> list[_TimeSlice]:
        self._epoch += 1
        return [_TimeSlice(index, self._trial_cost()) for index in range(len(self.strategies))]

    def _awards(self) -> list[_TimeSlice]:
        best, scores = self.threshold, [strategy.score for strategy in self.strategies]
        winners = shares.winners(
            scores, [best >= one.favoured_from for one in self.strategies], best
        )
        of_trials = self._trial_cost() * len(scores)
        bonus = int(shares.bonus(self._epoch) * of_trials)
        efforts = dict.fromkeys(winners, bonus // len(winners))
        if self._prover:
            self._prover.hear_of(best)
            prospect = self._prover.prospect(self._effort)
            share = policy.PROOF_SHARES[prospect][shares.has_stalled(scores, best)]
            self._proof_credit += int((of_trials + bonus) * share / (1 - share))
            if self._proof_credit > policy.SLICES:
                efforts, self._proof_credit = {_PROOF: self._proof_credit, **efforts}, 0
        parts = [*efforts] * policy.SLICES
        return [_TimeSlice(part, efforts[part] // policy.SLICES) for part in parts]
