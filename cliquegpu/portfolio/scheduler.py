"""Whose turn it is, among the parts of a portfolio that share a device."""

from dataclasses import asdict, dataclass

from cliquegpu.portfolio import shares
from cliquegpu.portfolio.prover import Prover
from cliquegpu.portfolio.record import Record
from cliquegpu.portfolio.runner import Runner
from cliquegpu.run.job import State
from cliquegpu.system.errors import INT64_MAX

_PROOF = -1
_PARTS = 2  # into which the proof and the prize are cut, so that neither waits long for the other


@dataclass
class Stint:
    runner: int
    """Its index, or _PROOF."""
    effort: int
    """That is still to be made."""


class Roster:
    def __init__(self, record: Record, runners: list[Runner], prover: Prover | None) -> None:
        self._record, self.runners, self._prover = record, runners, prover
        self.stints: list[Stint] = []
        self.epoch = self.effort = 0
        self.proof_credit = 0
        """Below 0 while the proof has had more than its share: its rounds end late."""
        self.is_trying = False

    @property
    def is_between_epochs(self) -> bool:
        return not (self.stints or self.is_trying)

    def advance(self) -> None:
        """One round."""
        if not self.runners and self._prover:
            self._prover.advance(INT64_MAX)
            return
        while not self.stints:
            self.is_trying = not self.is_trying
            self.stints = self._trials() if self.is_trying else self._awards()
        stint = self.stints[0]
        part = self._prover if stint.runner == _PROOF else self.runners[stint.runner]
        assert part
        made = part.advance(stint.effort)
        stint.effort -= made
        self.effort += made
        if stint.effort > 0:
            return
        del self.stints[0]
        if isinstance(part, Prover):
            self.proof_credit += stint.effort
        else:
            part.end_stint(self.is_trying)

    def snapshot(self) -> State:
        return {
            "parts": self._parts(),
            "stints": [asdict(stint) for stint in self.stints],
            "epoch": self.epoch,
            "effort": self.effort,
            "proof_credit": self.proof_credit,
            "is_trying": self.is_trying,
        }

    def restore(self, states: list[State]) -> None:
        """From the snapshots of all rosters. With parts grouped otherwise, an epoch begins."""
        for state in states:
            self.epoch, self.effort = state["epoch"], state["effort"]
            if state["parts"] == self._parts():
                self.stints = [Stint(**stint) for stint in state["stints"]]
                self.proof_credit, self.is_trying = state["proof_credit"], state["is_trying"]
                return

    def _parts(self) -> list[str]:
        return [runner.strategy.name for runner in self.runners] + ["exact"] * bool(self._prover)

    def _trial_cost(self) -> int:
        return shares.trial_cost(self.epoch, max(runner.turn_cost for runner in self.runners))

    def _trials(self) -> list[Stint]:
        self.epoch += 1
        return [Stint(index, self._trial_cost()) for index in range(len(self.runners))]

    def _awards(self) -> list[Stint]:
        best, runners = self._record.weight, self.runners
        scores = [runner.score for runner in runners]
        favoured = [best >= runner.strategy.favoured_from for runner in runners]
        winners = shares.winners(scores, favoured, best)
        of_trials = self._trial_cost() * len(runners)
        prize = int(shares.prize(self.epoch) * of_trials)
        efforts = dict.fromkeys(winners, prize // len(winners))
        if self._prover:
            prospect = self._prover.prospect(self.effort)
            share = shares.proof_share(prospect, shares.has_run_dry(scores, best))
            self.proof_credit += int((of_trials + prize) * share / (1 - share))
            if self.proof_credit > _PARTS:
                efforts, self.proof_credit = {_PROOF: self.proof_credit, **efforts}, 0
        return [
            Stint(who, effort // _PARTS) for _ in range(_PARTS) for who, effort in efforts.items()
        ]
