"""When a search stops."""

import math
import numbers
from dataclasses import dataclass
from typing import Self

from cliquegpu.system.errors import INT64_MAX, OptionError, check_integer

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    """They count from the start of the search, or from a resume."""
    steps: int | None = None
    """They count from the very start, also after a resume."""
    target: int | None = None
    is_open: bool = False
    """Neither time nor steps were given, so an algorithm's own budget applies."""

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
