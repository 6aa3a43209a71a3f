"""Subgraphs, renumbered so that their sets take few words, and in an order that colours well."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.exact import sets
from cliquegpu_kernels.cpu.exact.stack import VIEW_HEADER
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import either, offset, words_at
from cliquegpu_kernels.layout import Array

# A sort key has three fields of this many bits: non-neighbours left and at first, and place.
_FIELD = 21
MAX_VERTICES = 1 << (_FIELD - 1)


class Rows(NamedTuple):
    """For each vertex, the others that it is not adjacent to."""

    non_neighbours: Words
    words: int


class View(NamedTuple):
    rows: Rows
    labels: Words
    weights: Words


class Sorting(NamedTuple):
    """Scratch space: three arrays by vertex, and two sets."""

    order: Words
    place_of: Words
    keys: Words
    chosen: Words
    others: Words


@inline
def row_of(rows: Rows, vertex: int) -> Words:
    return offset(rows.non_neighbours, vertex * rows.words)


@inline
def line_of(array: Array, line: int) -> Words:
    return offset(words_at(array.ctypes.data), line * array.shape[1])


@inline
def open_view(block: Words) -> View:
    vertices, labels = block[0], offset(block, VIEW_HEADER)
    rows = Rows(offset(labels, 2 * vertices), (vertices + 63) >> 6)
    return View(rows, labels, offset(labels, vertices))


@inline
def sorting_space(by_vertex: Array, spare_sets: Array) -> Sorting:
    order, place_of, keys = line_of(by_vertex, 1), line_of(by_vertex, 2), line_of(by_vertex, 3)
    return Sorting(order, place_of, keys, line_of(spare_sets, 0), line_of(spare_sets, 1))


@inline
def repack(view: View, candidates: Words, block: Words, keeps_order: bool, space: Sorting) -> None:
    """Write the subgraph of the candidates into `block`."""
    size = list_members(candidates, view.rows.words, space.order)
    if not keeps_order:
        sort_by_degeneracy(view.rows, size, space)
    block[0] = size
    packed = open_view(block)
    for place in each(size):
        packed.labels[place] = view.labels[space.order[place]]
        packed.weights[place] = view.weights[space.order[place]]
    _renumber(view.rows, size, packed.rows, space)


@kernel
def renumber(
    source: NDArray[np.uint64], order: Array, sorts: bool, target: Array, scratch: Array
) -> None:
    """Pack the vertices in `order`, which is first sorted by degeneracy if asked.

    `scratch` has four lines, each with a word for every vertex of `source`.
    """
    rows = Rows(words_at(source.ctypes.data), source.shape[1])
    lines = line_of(scratch, 0), line_of(scratch, 1), line_of(scratch, 2), line_of(scratch, 3)
    space = Sorting(words_at(order.ctypes.data), *lines)
    if sorts:
        sort_by_degeneracy(rows, len(order), space)
    _renumber(rows, len(order), Rows(words_at(target.ctypes.data), target.shape[1]), space)


@inline
def list_members(bits: Words, words: int, target: Words) -> int:
    size = 0
    for vertex in members(bits, words):
        target[size] = vertex
        size += 1
    return size


@inline
def sort_by_degeneracy(rows: Rows, size: int, space: Sorting) -> None:
    """Put last, again and again, the vertex with the fewest neighbours among those left."""
    order, place_of, keys, left, others = space
    _index(rows, size, space)
    for place in each(size):
        non_neighbours = sets.count_common(row_of(rows, order[place]), left, rows.words)
        keys[place] = (non_neighbours << _FIELD | non_neighbours) << _FIELD | place
    for end in range(size - 1, 0, -1):
        highest = keys[end]
        for place in range(end):
            highest = max(highest, keys[place])
        place = highest & ((1 << _FIELD) - 1)
        vertex, moved = order[place], order[end]
        order[place], order[end] = moved, vertex
        place_of[moved] = place
        keys[place] = keys[end] - end + place
        sets.flip(left, vertex)
        # Raising the neighbours' keys sorts the same as lowering the non-neighbours'.
        change = either(_fewer_of_row(rows, vertex, end, space), 1, -1) << 2 * _FIELD
        for other in members(others, rows.words):
            keys[place_of[other]] += change


@inline
def _renumber(rows: Rows, size: int, target: Rows, space: Sorting) -> None:
    _index(rows, size, space)
    for place in each(size):
        vertex, row = space.order[place], row_of(target, place)
        if _fewer_of_row(rows, vertex, size, space):
            sets.fill(row, size)
        else:
            sets.clear(row, target.words)
        for other in members(space.others, rows.words):
            sets.flip(row, space.place_of[other])


@inline
def _index(rows: Rows, size: int, space: Sorting) -> None:
    sets.clear(space.chosen, rows.words)
    for place in between(0, size):
        space.place_of[space.order[place]] = place
        sets.flip(space.chosen, space.order[place])


@inline
def _fewer_of_row(rows: Rows, vertex: int, size: int, space: Sorting) -> bool:
    """Put in `others` a vertex's chosen non-neighbours or, if that is fewer and True, the rest."""
    row = row_of(rows, vertex)
    inverts = 2 * sets.count_common(row, space.chosen, rows.words) > size
    for word in each(rows.words):
        space.others[word] = (row[word] ^ -inverts) & space.chosen[word]
    return inverts
