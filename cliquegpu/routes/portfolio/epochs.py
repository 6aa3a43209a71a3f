"""Gives time slices to the parts of a portfolio that share a device."""

import math
from dataclasses import dataclass

from cliquegpu.routes import policy
from cliquegpu.routes.portfolio import shares
from cliquegpu.routes.portfolio.meter import Meter
from cliquegpu.routes.portfolio.prover import Prover
from cliquegpu.routes.portfolio.strategy import Strategy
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


class Epochs(Search):
    def __init__(
        self, strategies: list[Strategy], prover: Prover | None, saved: list[State], threads: int
    ) -> None:
        """It measures its parts' costs as those of so many `threads`, unless that is 0.

        `saved` is of all schedulers. If they grouped the parts otherwise, an epoch begins.
        """
        super().__init__()
        self.strategies, self._prover = strategies, prover
        self._slices: list[_TimeSlice] = []
        self._epoch = self._effort = 0
        self._proof_credit = 0  # below 0 while the proof has had more than its share
        self._is_trying = False
        self._threads = threads
        self._last_to_walk: Strategy | None = None
        self._unmeasured: tuple[Meter, int] | None = None  # the latest round, and its units
        for state in saved:
            self._epoch, self._effort = state["epoch"], state["effort"]
            if state["parts"] == self._parts():
                self._slices = [_TimeSlice(one["runner"], one["effort"]) for one in state["stints"]]
                self._proof_credit, self._is_trying = state["proof_credit"], state["is_trying"]
                break
        self._first_effort = self._effort

    @property
    def is_between_epochs(self) -> bool:
        return not (self._slices or self._is_trying)

    def advance(self, round: Round) -> None:
        if self._last_to_walk:
            self._last_to_walk.last_seconds, self._last_to_walk = round.last_seconds, None
        if self._unmeasured and self._threads:
            meter, units = self._unmeasured
            meter.measure(units, 1e9 * round.last_seconds * self._threads)
        self._unmeasured = None
        if self._prover and not self.strategies:
            self.run_part(self._prover, round)
            return
        if not self._slices:  # planning may take an estimate, so it has a round to itself
            self._is_trying = not self._is_trying
            self._slices = self._trials() if self._is_trying else self._awards()
            return
        current = self._slices[0]
        if self._prover and current.part == _PROOF:
            effort = self._prove(self._prover, current.effort, round)
        else:
            effort = self._walk(self.strategies[current.part], current.effort, round)
        self._effort += effort
        current.effort -= effort
        if current.effort <= 0:
            del self._slices[0]
            self.effort = (self._effort - self._first_effort) // max(self._threads, 1)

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
        made = int(prover.last_work * prover.meter.cost)
        self._unmeasured = prover.meter, prover.last_work
        self._proof_credit -= max(made - effort, 0)  # its rounds end late
        return made

    def _walk(self, strategy: Strategy, effort: int, round: Round) -> int:
        walkers, self._last_to_walk = strategy.built_walkers(), strategy
        turn_cost, first_turn = math.ceil(strategy.meter.cost * strategy.count), walkers.turns
        turns = -(-effort // turn_cost)
        self.run_part(walkers, round._replace(work=turns, last_seconds=strategy.last_seconds))
        turns = walkers.turns - first_turn
        self._unmeasured = strategy.meter, turns * strategy.count
        strategy.score.effort += turns * turn_cost
        if turns * turn_cost >= effort:
            strategy.score.add_slice(walkers.best.weight, self._is_trying)
            walkers.backend.forget_best()
            strategy.grow_if_due()
        return turns * turn_cost

    def _parts(self) -> list[str]:
        return [strategy.name for strategy in self.strategies] + ["exact"] * bool(self._prover)

    def _trial_cost(self) -> int:
        return max(
            shares.trial_cost(self._epoch, one.step_cost, one.count) for one in self.strategies
        )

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
            self._proof_credit -= int(self._prover.last_work * self._prover.meter.cost)
            self._proof_credit += int((of_trials + bonus) * share / (1 - share))
            if self._proof_credit > policy.SLICES:
                efforts, self._proof_credit = {_PROOF: self._proof_credit, **efforts}, 0
        parts = [*efforts] * policy.SLICES
        return [_TimeSlice(part, efforts[part] // policy.SLICES) for part in parts]
