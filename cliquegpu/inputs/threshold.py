"""Which values make an edge."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from cliquegpu.system.errors import InputError, OptionError, check_real


class Threshold(NamedTuple):
    at_least: float | None = None
    at_most: float | None = None
    absolute: bool = False

    @classmethod
    def checked(
        cls, at_least: object, at_most: object, absolute: object, first_name: str = "threshold"
    ) -> Self | None:
        """`first_name` is what the caller calls `at_least`."""
        least, most = (
            None if value is None else check_real(name, value, -math.inf, math.inf)
            for name, value in ((first_name, at_least), ("at_most", at_most))
        )
        if least is None and most is None:
            if absolute:
                raise OptionError(f"absolute applies only with {first_name} or at_most")
            return None
        if least is not None and most is not None and least > most:
            raise OptionError(f"no value is at least {least} and at most {most}")
        if absolute and most is not None and most < 0:
            raise OptionError(f"no absolute value is at most {most}")
        return cls(least, most, bool(absolute))

    def admits(self, values: Any) -> Any:
        """Floats compare in their own precision, so that 0.7 in 32 bits reaches 0.7."""
        if self.absolute:  # the lowest integer of a type is its own absolute value
            is_signed = isinstance(values, np.ndarray) and values.dtype.kind == "i"
            values = abs(values.astype(float) if is_signed else values)
        with np.errstate(over="ignore"):
            if self.at_least is None:
                return values <= self.at_most
            is_enough = values >= self.at_least
            return is_enough if self.at_most is None else is_enough & (values <= self.at_most)

    def require_symmetry(self, name: str) -> None:
        """For a full matrix whose edges differ by direction."""
        if self.at_most is not None and self.admits(0):
            raise InputError(
                f"{name}: the matrix is not symmetric, and a 0 makes an edge; if its zeros stand "
                "for no value, as in a triangle, fill in both halves or give a sparse matrix"
            )

    def __str__(self) -> str:
        size = "an absolute value" if self.absolute else "a value"
        if self.at_most is None:
            return f"{size} of {self.at_least} or more"
        start = "" if self.at_least is None else f" from {self.at_least}"
        return f"{size}{start} up to {self.at_most}"
