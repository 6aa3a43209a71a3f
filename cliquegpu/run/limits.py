"""When a search stops."""

import math
import numbers
from dataclasses import dataclass
from typing import Self

from cliquegpu.system.errors import OptionError, check_integer

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Limits:
    seconds: float
    steps: int | None
    target: int | None
    is_open: bool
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

    def met_by(self, steps: int, seconds: float, is_interrupted: bool) -> str | None:
        """The stop reason, other than a target or a proof."""
        if self.steps is not None and steps >= self.steps:
            return "steps"
        if seconds >= self.seconds:
            return "time_limit"
        return "interrupted" if is_interrupted else None

    def seconds_left(self, seconds: float, steps: int) -> float | None:
        left = self.seconds - seconds
        if self.steps is not None and steps:
            left = min(left, (self.steps - steps) * seconds / steps)
        return None if math.isinf(left) else max(left, 0.0)
