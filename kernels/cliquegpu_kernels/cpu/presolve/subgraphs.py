"""Copies of a graph: of a part of it, and between lists and packed bits."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import kernel
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit
from cliquegpu_kernels.layout import Array, TwoAxes


@kernel
def induce(
    starts: Array,
    neighbours: Vertices,
    vertices: Array,
    places: Vertices,
    ends: Array,
    kept: Vertices,
) -> None:
    """The lists among `vertices`, by their places there. `places` are zeros, one for each vertex.

    `kept` has room for all their entries, and one more. `ends` says where each list ends in it.
    """
    count = 0
    for place in range(len(vertices)):
        places[vertices[place]] = place + 1
    for place in range(len(vertices)):
        for entry in range(starts[vertices[place]], starts[vertices[place] + 1]):
            other = places[np.uint64(neighbours[np.uint64(entry)])]
            kept[np.uint64(count)] = other - 1
            count += other > 0
        ends[place] = count


@kernel
def fill_matrix(starts: Array, neighbours: Vertices, matrix: TwoAxes[NDArray[np.int64]]) -> None:
    for vertex in range(len(matrix)):
        for entry in range(starts[vertex], starts[vertex + 1]):
            matrix[vertex, neighbours[entry] >> 6] |= 1 << (neighbours[entry] & 63)


@kernel
def list_bits(matrix: TwoAxes[NDArray[np.int64]], neighbours: Vertices) -> None:
    count = 0
    for vertex in range(len(matrix)):
        for place in range(matrix.shape[1]):
            word = matrix[vertex, place]
            while word:
                neighbours[count] = 64 * place + lowest_bit(word)
                word, count = word & (word - 1), count + 1
