"""Changes to the pheromone between cycles."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import words_at
from cliquegpu_kernels.layout import Array, Batch, TwoAxes

Levels: TypeAlias = NDArray[np.uint32]


@kernel
def lay_trail(
    _: Batch, levels: TwoAxes[Levels], members: Array, floor: int, amount: int, ceiling: int
) -> None:
    raise_levels(levels, words_at(members.ctypes.data), len(members), floor, amount, ceiling)


@inline
def raise_levels(
    levels: Levels, members: Words, size: int, floor: int, amount: int, ceiling: int
) -> None:
    """Raise the levels of a clique's vertices, or of its edges, by `amount`."""
    on_edges = len(levels) > 1
    for one in between(0, size if on_edges else 1):
        row = levels[members[one] * on_edges]
        for other in between(0, size):
            vertex = np.uint64(members[other])
            row[vertex] = min(max(int(row[vertex]), floor) + amount, ceiling)
        if on_edges:
            row[members[one]] = 0


@kernel
def shift_trails(_: Batch, levels: TwoAxes[Levels], bits: int) -> None:
    """Halve every level this many times, up to 32."""
    for row in range(len(levels)):
        for vertex in range(levels.shape[1]):
            levels[row, vertex] = int(levels[row, vertex]) >> bits


@kernel
def rate_vertices(
    _: Batch, levels: TwoAxes[Levels], powers: Levels, appeal: Levels, floor: int, ceiling: int
) -> None:
    """Work out the appeal by which a guided walker chooses among its candidates."""
    for vertex in range(len(appeal)):
        scaled = max(int(levels[0, vertex]), floor) * (len(powers) - 1) + ceiling // 2
        appeal[vertex] = powers[np.int32(scaled / ceiling)]  # exact at these sizes, and faster
