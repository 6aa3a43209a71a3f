"""Gives turns to the parts of a search, so that each gets its share of the effort."""

import logging
from collections.abc import Mapping

_log = logging.getLogger(__name__)


class Scheduler:
    """Shares may change from turn to turn, and parts may come and go."""

    def __init__(self, owed: Mapping[str, float] | None = None) -> None:
        self.owed = dict(owed or {})
        """The effort that each part is behind its share."""
        self.spent: dict[str, float] = {}
        """Since it was made."""

    def charge(self, part: str, effort: float) -> None:
        self.spent[part] = self.spent.get(part, 0) + effort
        self.owed[part] = self.owed.get(part, 0) - effort

    def choose(self, shares: Mapping[str, float]) -> str:
        """The part that is furthest behind. Some share must be above 0."""
        owed = {part: self.owed.get(part, 0) for part, share in shares.items() if share > 0}
        spent, whole = -sum(owed.values()), sum(shares.values())
        self.owed = {part: owed[part] + spent * shares[part] / whole for part in owed}
        return max(self.owed, key=self.owed.__getitem__)


def log_shares(place: str, efforts: Mapping[str, float], found: Mapping[str, str]) -> None:
    """For those who ask to see how a search has spent its time."""
    whole = sum(efforts.values())
    for part, effort in efforts.items() if whole else ():
        share = f"{part} had {effort / whole:.0%} of the time"
        _log.debug(
            "on %s vertices: %s, and %s", place, share, found.get(part, "found no better set")
        )
