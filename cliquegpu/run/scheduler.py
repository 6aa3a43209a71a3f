"""The one scheduler. It gives turns to the parts of a search, by their shares of the effort."""

from collections.abc import Callable, Mapping

from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search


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
        self.spent: dict[str, int] = {}
        """By part, since the start or the latest resume."""
        self._timed_threads = timed_threads
        self._last_seconds: dict[str, float] = {}
        self._last_estimate: int | None = None

    def note_time(self, round: Round) -> None:
        """Call it first in each round, which tells how long the last one took."""
        if self._last_estimate is not None:
            self._last_seconds[self.part] = round.last_seconds
            if self._timed_threads:
                measured = int(costs.SECOND * round.last_seconds * self._timed_threads)
                self.charge(self.part, measured - self._last_estimate)
        self._last_estimate = None

    def begin_turn(self, shares: Mapping[str, float], effort_of: Callable[[str], int]) -> None:
        """For the part that is owed the most, or the first of those. Some share must be above 0."""
        unshared, whole = -sum(self.owed.values()), sum(shares.values())
        for part, share in self.shares.items():  # only now, or the rounds' lengths would matter
            self.owed[part] = self.owed.get(part, 0) + int(unshared * share)
        self.shares = {part: share / whole for part, share in shares.items() if share > 0}
        self.part = max(self.shares, key=lambda part: self.owed.get(part, 0))
        self.left = effort_of(self.part)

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
        self.spent[part] = self.spent.get(part, 0) + effort
        self.owed[part] = self.owed.get(part, 0) - effort

    def snapshot(self) -> State:
        return schema.SCHEDULER.of(self) | {"owed": dict(self.owed)}
