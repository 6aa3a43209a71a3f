"""The one scheduler. It gives turns to the parts of a search, by their shares of the effort."""

import logging
from collections.abc import Mapping

from cliquegpu.run import policy, schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search

_log = logging.getLogger(__name__)


class Scheduler:
    """Shares may change from turn to turn, and parts may come and go.

    A turn may take several rounds. It ends by the parts' own estimates, and never by the clock.
    """

    def __init__(self, saved: State | None = None, timed_threads: int = 0) -> None:
        """With `timed_threads`, a part is charged the time that it takes, for so many threads."""
        saved = saved or schema.SCHEDULER(part="", left=0, total=0, shares={}, owed={})
        self.part: str = saved["part"]
        """Whose turn it is."""
        self.left: int = saved["left"]
        """The effort that is left of that turn."""
        self.total: int = saved["total"]
        self.shares: dict[str, float] = dict(saved["shares"])
        self.owed: dict[str, int] = dict(saved["owed"])
        """The effort that each part is behind its share."""
        self._spent: dict[str, int] = {}
        self._timed_threads = timed_threads
        self._last_seconds: dict[str, float] = {}
        self._last_estimate: int | None = None

    def is_due(self, round: Round) -> bool:
        """Whether a new turn must begin. Call it once in each round, since it notes the time."""
        if self._last_estimate is not None:
            self._last_seconds[self.part] = round.last_seconds
            if self._timed_threads:
                measured = int(policy.SECOND * round.last_seconds * self._timed_threads)
                self.charge(self.part, measured - self._last_estimate)
        self._last_estimate = None
        return self.left <= 0

    def begin_turn(self, shares: Mapping[str, float], effort: int | Mapping[str, int]) -> None:
        """For the part that is owed the most, or the first of those. Some share must be above 0.

        `effort` is the length of a turn, for any part or by part.
        """
        unshared, whole = -sum(self.owed.values()), sum(shares.values())
        for part, share in self.shares.items():  # only now, or the rounds' lengths would matter
            self.owed[part] = self.owed.get(part, 0) + int(unshared * share)
        self.shares = {part: share / whole for part, share in shares.items() if share > 0}
        self.part = max(self.shares, key=lambda part: self.owed.get(part, 0))
        self.left = effort if isinstance(effort, int) else effort[self.part]

    def run(self, owner: Search, part: Search, round: Round) -> int:
        """Give a round to `part`, whose turn it is. Returns its effort."""
        last_seconds = self._last_seconds.get(self.part, 0)
        round = round._replace(effort=min(round.effort, self.left), last_seconds=last_seconds)
        self._last_estimate = effort = owner.run_part(part, round)
        self.left -= effort
        self.charge(self.part, effort)
        return effort

    def charge(self, part: str, effort: int) -> None:
        self.total += effort
        self._spent[part] = self._spent.get(part, 0) + effort
        self.owed[part] = self.owed.get(part, 0) - effort

    def snapshot(self) -> State:
        return schema.SCHEDULER.of(self) | {"owed": dict(self.owed)}

    def spent_shares(self) -> dict[str, float]:
        """Since it was made."""
        whole = max(sum(self._spent.values()), 1)
        return {part: effort / whole for part, effort in self._spent.items()}

    def log(self, place: str, found: Mapping[str, str]) -> None:
        """For those who ask to see how a search has spent its time."""
        for part, share in self.spent_shares().items():
            result = found.get(part, "found no better set")
            _log.debug("%s: %s had %.0f%% of the time, and %s", place, part, 100 * share, result)
