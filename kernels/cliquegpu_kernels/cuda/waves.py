"""Cuts the steps of a batch into launches that fill a card.

A wave is as many walkers as a card runs at once, and one that is nearly empty takes almost as long
as a full one. So the steps are cut into parts, and the launches go round and round the batch.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from numpy import int32

_FULL_ENOUGH = 0.95  # of all waves together; twenty parts always reach it
FEWEST_STEPS_IN_A_PART = 100  # a launch loads and saves each of its walkers


class Window(NamedTuple):
    """The walkers of one launch. After the last of the batch comes the first."""

    first: int
    walkers: int
    steps: int

    def arguments(self, batch_walkers: int) -> tuple[int32, ...]:
        """As the kernels take it."""
        return tuple(map(int32, (*self, batch_walkers)))


def windows(walkers: int, wave: int, steps: int, most_steps: int) -> Iterator[Window]:
    """Between them, they give each walker `steps`. None has more than `most_steps`."""
    at_once = walkers - walkers % wave or walkers
    wanted_parts = _parts_that_fill(walkers, wave)
    while steps:
        parts = max(min(wanted_parts, steps // FEWEST_STEPS_IN_A_PART), 1)
        part_steps, places = min(steps // parts, most_steps), parts * walkers
        for place in range(0, places, at_once):
            yield Window(place % walkers, min(at_once, places - place), part_steps)
        steps -= parts * part_steps


def _parts_that_fill(walkers: int, wave: int) -> int:
    def filled_share(parts: int) -> float:
        return parts * walkers / (-(-parts * walkers // wave) * wave)

    if walkers < wave:
        return 1
    return next(parts for parts in itertools.count(1) if filled_share(parts) >= _FULL_ENOUGH)
