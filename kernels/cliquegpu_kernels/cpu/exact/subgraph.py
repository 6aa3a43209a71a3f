"""Subgraphs, renumbered so that their sets take few words, and in an order that colours well."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.exact.stack import VIEW_HEADER
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import either, offset, words_at
from cliquegpu_kernels.layout import Array, TwoAxes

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
        _index(view.rows, size, space)
        for place in each(size):
            _set_key(view.rows, place, space)
        for end in range(size - 1, 0, -1):
            _put_last(view.rows, end, space)
    block[0] = size
    packed = open_view(block)
    _index(view.rows, size, space)
    for place in each(size):
        packed.labels[place] = view.labels[space.order[place]]
        packed.weights[place] = view.weights[space.order[place]]
        _pack_row(view.rows, size, place, packed.rows, space)


@kernel
def renumber(
    source: TwoAxes[NDArray[np.uint64]],
    order: Array,
    start: int,
    stop: int,
    target: TwoAxes[Array],
    scratch: TwoAxes[Array],
) -> None:
    """Take some of the 3n steps that sort the n vertices in `order` by degeneracy, and pack them.

    Starting at step 2n keeps the order. `scratch` has four lines, each with a word for every vertex
    of `source`, and must be kept between calls.
    """
    rows, size = Rows(words_at(source.ctypes.data), source.shape[1]), len(order)
    lines = line_of(scratch, 0), line_of(scratch, 1), line_of(scratch, 2), line_of(scratch, 3)
    space = Sorting(words_at(order.ctypes.data), *lines)
    packed = Rows(words_at(target.ctypes.data), target.shape[1])
    for step in between(start, stop):
        if step == 0 or step == 2 * size:
            _index(rows, size, space)
        if step < size:
            _set_key(rows, step, space)
        elif step < 2 * size - 1:
            _put_last(rows, 2 * size - 1 - step, space)
        elif step >= 2 * size:
            _pack_row(rows, size, step - 2 * size, packed, space)


@inline
def list_members(bits: Words, words: int, target: Words) -> int:
    size = 0
    for vertex in members(bits, words):
        target[size] = vertex
        size += 1
    return size


@inline
def _set_key(rows: Rows, place: int, space: Sorting) -> None:
    count = sets.count_common(row_of(rows, space.order[place]), space.chosen, rows.words)
    space.keys[place] = (count << _FIELD | count) << _FIELD | place


@inline
def _put_last(rows: Rows, end: int, space: Sorting) -> None:
    """Move to `end` the vertex with the fewest neighbours among those up to there."""
    order, place_of, keys, left, others = space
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
def _pack_row(rows: Rows, size: int, place: int, target: Rows, space: Sorting) -> None:
    row = row_of(target, place)
    if _fewer_of_row(rows, space.order[place], size, space):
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
