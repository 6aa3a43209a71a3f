"""An upper bound from one greedy colouring."""

from cliquegpu_kernels.cpu.jit import kernel
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, stack_words
from cliquegpu_kernels.cpu.primitives.views import (
    all_vertices,
    non_neighbours_of,
    view_graph,
    weight_of,
)
from cliquegpu_kernels.layout import PackedGraph


@kernel
def colouring_bound(packed: PackedGraph) -> int:
    """Sum the heaviest weight of each colour class: a clique has at most one vertex in each."""
    graph = view_graph(packed)
    words = graph.row_words
    uncoloured, fitting = stack_words(words), stack_words(words)
    for word in range(words):
        uncoloured[word] = all_vertices(graph)[word]

    bound = 0
    remaining = graph.vertices
    while remaining:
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
