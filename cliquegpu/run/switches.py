"""Lets tests and benchmarks leave out techniques and rules, by name, in the whole process."""

import contextlib
from collections.abc import Container, Iterator, Sequence

_off: Container[str] = ()


def is_on(name: str) -> bool:
    return name not in _off


def bits_that_are_on(names: Sequence[str]) -> int:
    """For a kernel that takes its rules as bits, in this order."""
    return sum(1 << bit for bit, name in enumerate(names) if is_on(name))


@contextlib.contextmanager
def switched_off(names: Container[str]) -> Iterator[None]:
    """`routes/techniques.py` lists the names. Answers and bounds stay true without any of them."""
    global _off
    before, _off = _off, names
    try:
        yield
    finally:
        _off = before
