"""Changes to the pheromone between cycles. They are few enough for NumPy."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.layout import Batch

Levels: TypeAlias = NDArray[np.uint32]


def lay_trail(
    _: Batch, levels: Levels, members: list[int], floor: int, amount: int, ceiling: int
) -> None:
    """Raise the levels of a clique's vertices, or of its edges, by `amount`."""
    places = np.ix_(members if len(levels) > 1 else [0], members)
    raised = np.minimum(np.maximum(levels[places], floor).astype(np.int64) + amount, ceiling)
    if len(levels) > 1:
        np.fill_diagonal(raised, 0)
    levels[places] = raised


def shift_trails(_: Batch, levels: Levels, bits: int) -> None:
    """Halve every level this many times, up to 32."""
    np.right_shift(levels, bits, out=levels)


def rate_vertices(
    _: Batch, levels: Levels, powers: Levels, appeal: Levels, floor: int, ceiling: int
) -> None:
    """Work out the appeal by which a guided walker chooses among its candidates."""
    raised = np.maximum(levels[0], floor).astype(np.int64)
    appeal[:] = powers[(raised * (len(powers) - 1) + ceiling // 2) // ceiling]
