"""Lets tests and benchmarks leave out techniques and rules, by name, in the whole process."""

import contextlib
from collections.abc import Container, Iterator

_off: Container[str] = ()


def is_on(name: str) -> bool:
    return name not in _off


@contextlib.contextmanager
def switched_off(names: Container[str]) -> Iterator[None]:
    """`routes/techniques.py` lists the names. Answers and bounds stay true without any of them."""
    global _off
    before, _off = _off, names
    try:
        yield
    finally:
        _off = before
