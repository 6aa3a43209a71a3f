"""The errors that users can cause."""

import numbers
import operator
from collections.abc import Sequence

INT64_MAX = 2**63 - 1


class InputError(ValueError):
    """A file is wrong, or a GPU or a package unusable. The message names the place and the cause.

    Example:
        >>> cliquegpu.solve({1: [2], 2: []}, required=[3])
        Traceback (most recent call last):
        cliquegpu.system.errors.InputError: required: the graph has no vertex 3
    """


class DeviceError(InputError):
    """A GPU cannot be used, or has failed. The message begins with its name."""


class OptionError(ValueError):
    """An option or an algorithm's parameter is unknown or out of range.

    Example:
        >>> cliquegpu.solve({1: [2], 2: []}, time_limit=0)
        Traceback (most recent call last):
        cliquegpu.system.errors.OptionError: the time limit must be above 0 seconds, not 0
    """


def missing_package(error: BaseException) -> str | None:
    """The message for a whole package that is not installed, if that is the error."""
    if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
        return f"the package {error.name} is missing; pip install {error.name}"
    return None


def check_flag(name: str, value: object) -> bool:
    """Takes the words true and false too, as they come from a command line."""
    meaning = {"true": True, "1": True, "false": False, "0": False}.get(str(value).lower())
    if meaning is None:
        raise OptionError(f"{name} must be true or false, not {value!r}")
    return meaning


def check_real(name: str, value: object, lowest: float, highest: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise OptionError(f"{name} must be a number, not {value!r}")
    if not lowest <= float(value) <= highest:
        raise OptionError(f"{name} must be from {lowest:g} to {highest:g}, not {value!r}")
    return float(value)


def check_choice(name: str, value: object, choices: Sequence[str]) -> str:
    if (word := str(value).lower()) not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return word


def check_integer(name: str, value: object, lowest: int, highest: int = INT64_MAX) -> int:
    """Return `value` as a plain int, or raise OptionError."""
    if isinstance(value, float) and value.is_integer():  # people write steps=1e6
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise OptionError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    if number < lowest:
        raise OptionError(f"{name} must be at least {lowest}, not {number}")
    if number > highest:
        raise OptionError(f"{name} must be at most {highest}, not {number}")
    return number
