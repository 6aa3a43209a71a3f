"""Work on several threads at once."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def map_on_threads(
    pool: Executor, work: Callable[[Item], Answer], items: Sequence[Item]
) -> list[Answer]:
    """The first item stays on this thread. An error is raised only when all threads are done."""
    others = [pool.submit(work, item) for item in items[1:]]
    try:
        return [*map(work, items[:1]), *(other.result() for other in others)]
    except BaseException:
        wait(others)
        raise
