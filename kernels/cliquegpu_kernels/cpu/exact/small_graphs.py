"""A heaviest clique of each of many small graphs."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.exact.colour_search import search_by_colours
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import Count, between, unrolled
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import (
    lowest_bit,
    offset,
    popcount,
    stack_words,
    words_at,
)
from cliquegpu_kernels.layout import Array, ThreeAxes, TwoAxes

_GATHER = 0x0102040810204080  # moves the low bit of each byte of a word into its top byte


@kernel
def pack_matrices(flags: NDArray[np.uint8], rows: ThreeAxes[Array]) -> int:
    """From flags of 0 and 1, with 8 bytes to spare at the end, to [graph, n, words] of zeros.

    Directions are merged and loops dropped. Bit 0 of the result tells of those, bit 1 of these.
    """
    count, size, words = rows.shape
    notes = 0
    for graph in range(count):
        matrix = offset(words_at(rows.ctypes.data), graph * size * words)
        for vertex in between(0, size):
            row, address = (
                offset(matrix, vertex * words),
                flags.ctypes.data + (graph * size + vertex) * size,
            )
            for byte in between(0, (size + 7) >> 3):
                bits = words_at(address + 8 * byte)[0] * _GATHER >> 56 & 255
                row[byte >> 3] |= (bits & ~(-1 << min(size - 8 * byte, 8))) << 8 * (byte & 7)
            notes |= 2 * (row[vertex >> 6] >> (vertex & 63) & 1)
            row[vertex >> 6] &= ~(1 << (vertex & 63))
        for vertex in between(0, size):
            for word in between(0, words):
                rest = matrix[vertex * words + word]
                while rest:
                    place = (64 * word + lowest_bit(rest)) * words + (vertex >> 6)
                    notes |= ~matrix[place] >> (vertex & 63) & 1
                    matrix[place] |= 1 << (vertex & 63)
                    rest &= rest - 1
    return notes


@kernel
def solve_small(
    rows: ThreeAxes[Array],
    weights: TwoAxes[Array],
    flip: int,
    most_nodes: int,
    span: Annotated[Count, 1],
    room: Array,
    best: TwoAxes[Array],
    nodes: Array,
) -> None:
    """`rows` is [graph, n, words], `weights` [graph, n], and `best` [graph, words] of zeros.

    n is at most 256, and a graph's weights add up to less than 2^55. A `flip` of -1 takes the
    complement. `span` is the words again, and `room` has (n + 2) * (n + words + 2) words. A graph
    whose `nodes` reach the limit is not solved.
    """
    count, size, words = rows.shape
    order, own_weights, missed = stack_words(size), stack_words(size), stack_words(size * words)
    found = stack_words(4 * words)
    for graph in range(count):
        matrix = offset(words_at(rows.ctypes.data), graph * size * words)
        given = offset(words_at(weights.ctypes.data), graph * size)
        kept = _sort_vertices(matrix, given, size, words, span, flip, order, own_weights)
        _pack_in_order(matrix, order, kept, words, span, flip, missed)
        frames = words_at(room.ctypes.data)
        for word in unrolled(span):
            left = kept - 64 * word
            frames[2 + word] = -1 if left >= 64 else ~(-1 << max(left, 0))
        nodes[graph] = search_by_colours(
            missed, own_weights, kept, words, span, most_nodes, frames, found, 0, 8
        )[0]
        for place in between(0, kept):
            is_member = found[place >> 6] >> (place & 63) & 1
            best[graph, order[place] >> 6] |= is_member << (order[place] & 63)


@inline
def _sort_vertices(
    matrix: Words,
    given: Words,
    size: int,
    words: int,
    span: Count,
    flip: int,
    order: Words,
    weights: Words,
) -> int:
    """Those that weigh more than 0: the heaviest first, and then by falling degree."""
    kept, degrees = 0, weights
    for vertex in between(0, size):
        degree = 0
        for word in unrolled(span):
            degree += popcount(matrix[vertex * words + word])
        degrees[vertex] = degree ^ flip
        if given[vertex] > 0:
            place, kept = kept, kept + 1
            while place:
                other = order[place - 1]
                is_tied = given[other] == given[vertex]
                if given[other] > given[vertex] or (is_tied and degrees[other] >= degrees[vertex]):
                    break
                order[place], place = other, place - 1
            order[place] = vertex
    for place in between(0, kept):
        weights[place] = given[order[place]]
    return kept


@inline
def _pack_in_order(
    matrix: Words, order: Words, kept: int, words: int, span: Count, flip: int, missed: Words
) -> None:
    """The non-neighbours of each place, without itself."""
    for place in between(0, kept):
        row = offset(matrix, order[place] * words)
        for word in unrolled(span):
            bits = 0
            for other in between(64 * word, min(64 * word + 64, kept)):
                bits |= ((row[order[other] >> 6] ^ ~flip) >> (order[other] & 63) & 1) << (
                    other & 63
                )
            missed[place * words + word] = bits
        missed[place * words + (place >> 6)] &= ~(1 << (place & 63))
