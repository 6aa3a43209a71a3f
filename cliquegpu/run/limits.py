"""When a search stops."""

import math
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from cliquegpu.system.errors import INT64_MAX, OptionError, check_integer

DEFAULT_SECONDS = 10.0


class Gap(NamedTuple):
    """How far from the optimum an answer may be proved to be."""

    share: float
    offset: Fraction = Fraction(0)
    """Added to a weight, it gives the answer's, in the same units. For a cover, its negative."""

    def of(self, weight: float, bound: float) -> Fraction:
        """The share of the bound. It is 1 at most, as for a cover with the lower bound 0."""
        doubt = Fraction(bound) - Fraction(weight)
        return doubt / max(abs(self.offset + Fraction(bound)), doubt) if doubt > 0 else Fraction(0)

    def is_met(self, weight: int, bound: int) -> bool:
        return self.of(weight, bound) <= Fraction(repr(self.share))


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    """They count from the start of the search, or from a resume."""
    steps: int | None = None
    """They count from the very start, also after a resume."""
    target: int | None = None
    is_open: bool = False
    """Neither time nor steps were given, so an algorithm's own budget applies."""
    gap: Gap | None = None

    @classmethod
    def checked(
        cls, time_limit: float | None, steps: int | None, target: int | None, ends_by_itself: bool
    ) -> Self:
        is_open = time_limit is None and steps is None
        if time_limit is None:
            time_limit = DEFAULT_SECONDS if is_open and not ends_by_itself else math.inf
        if not (isinstance(time_limit, numbers.Real) and time_limit > 0):
            raise OptionError(f"the time limit must be above 0 seconds, not {time_limit!r}")
        return cls(
            float(time_limit),
            None if steps is None else check_integer("steps", steps, 1),
            target,
            is_open,
        )

    def steps_left(self, steps: int) -> int:
        return (self.steps or INT64_MAX) - steps
