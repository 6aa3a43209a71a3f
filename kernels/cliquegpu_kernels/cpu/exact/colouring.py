"""An upper bound from one greedy colouring."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import kernel
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, popcount, stack_words, words_at
from cliquegpu_kernels.cpu.primitives.views import (
    non_neighbours_of,
    view_graph,
    weight_of,
)
from cliquegpu_kernels.layout import PackedGraph


@kernel
def colouring_bound(packed: PackedGraph, vertices: NDArray[np.uint64], limit: int) -> int:
    """Sum the heaviest weight of each colour class of a set, until the sum passes `limit`."""
    graph = view_graph(packed)
    words = graph.row_words
    uncoloured, fitting = stack_words(words), stack_words(words)
    bound = remaining = 0
    for word in range(words):
        uncoloured[word] = words_at(vertices.ctypes.data)[word]
        remaining += popcount(uncoloured[word])

    while remaining and bound <= limit:
        for word in range(words):
            fitting[word] = uncoloured[word]
        heaviest = 0
        for word in range(words):
            while fitting[word]:
                bit = lowest_bit(fitting[word])
                vertex = word * 64 + bit
                uncoloured[word] &= ~(1 << bit)
                remaining -= 1
                heaviest = max(heaviest, weight_of(graph, vertex))
                non_neighbours = non_neighbours_of(graph, vertex)
                for later in range(word, words):
                    fitting[later] &= non_neighbours[later]
        bound += heaviest
    return bound
