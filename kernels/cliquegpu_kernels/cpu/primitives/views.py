"""Views of one graph and one walker, and access to their rows."""

from typing import Any, NamedTuple

from cliquegpu_kernels.cpu.jit import expand, inline
from cliquegpu_kernels.cpu.primitives.lowering import Tile, Words
from cliquegpu_kernels.cpu.primitives.simd import load, offset, store, words_at
from cliquegpu_kernels.layout import MISSES, TILE_WORDS, Batch, PackedGraph


class GraphView(NamedTuple):
    non_neighbours: Words
    weights: Words
    weight_mask: int
    vertices: int  # also stands for "no vertex", whose row is empty
    row_words: int


class Walker(NamedTuple):
    bits: Words
    tiles: int
    tile_stride: int
    first_penalty_row: int
    counters: Any  # a record of layout.COUNTERS, by reference


@inline
def view_graph(graph: PackedGraph) -> GraphView:
    rows, row_words = graph.non_neighbours.shape
    non_neighbours, weights = (
        words_at(graph.non_neighbours.ctypes.data),
        words_at(graph.weights.ctypes.data),
    )
    weight_mask = 0 if len(graph.weights) == 1 else -1
    return GraphView(non_neighbours, weights, weight_mask, rows - 2, row_words)


@expand
def view_walker(batch: Batch, index: int) -> Walker:
    _, tiles, rows, _ = batch.bits.shape
    stride = rows * TILE_WORDS
    bits = offset(words_at(batch.bits.ctypes.data), index * tiles * stride)
    counters = batch.counters[index & 0x7FFF_FFFF_FFFF_FFFF]  # spares the test for a negative
    return Walker(bits, tiles, stride, MISSES + batch.miss_planes, counters)


@inline
def non_neighbours_of(graph: GraphView, vertex: int) -> Words:
    return offset(graph.non_neighbours, vertex * graph.row_words)


@inline
def weight_of(graph: GraphView, vertex: int) -> int:
    return graph.weights[vertex & graph.weight_mask]


@inline
def all_vertices(graph: GraphView) -> Words:
    return non_neighbours_of(graph, graph.vertices + 1)


@inline
def tile_of(row: Words, tile: int) -> Tile:
    """Read from a row of the graph."""
    return load(offset(row, tile * TILE_WORDS))


@inline
def words_of(walker: Walker, row: int, tile: int) -> Words:
    return offset(offset(walker.bits, tile * walker.tile_stride), row * TILE_WORDS)


@inline
def read(walker: Walker, row: int, tile: int) -> Tile:
    return load(words_of(walker, row, tile))


@inline
def write(walker: Walker, row: int, tile: int, value: Tile) -> None:
    store(words_of(walker, row, tile), value)


@inline
def word_at(walker: Walker, row: int, word: int) -> Words:
    return offset(words_of(walker, row, word >> 3), word & 7)


@inline
def contains(walker: Walker, row: int, vertex: int) -> bool:
    return (word_at(walker, row, vertex >> 6)[0] >> (vertex & 63)) & 1 != 0


@inline
def include(walker: Walker, row: int, vertex: int) -> None:
    word_at(walker, row, vertex >> 6)[0] |= 1 << (vertex & 63)


@inline
def exclude(walker: Walker, row: int, vertex: int) -> None:
    word_at(walker, row, vertex >> 6)[0] &= ~(1 << (vertex & 63))
