"""Packs the neighbourhood of a root as a matrix of weights, and a part of one as a smaller one."""

from typing import NamedTuple

import numpy as np

from cliquegpu_kernels.cpu.exact.edge_layout import EdgeStack, RootedGraph, matrix_start, row_words
from cliquegpu_kernels.cpu.exact.stack import ARENA_USED, VIEW, WEIGHT, WORK
from cliquegpu_kernels.cpu.exact.subgraph import line_of
from cliquegpu_kernels.cpu.jit import helper, inline
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.signed import (
    above,
    lanes,
    no_edge,
    number_at,
    put_number,
    spread,
)
from cliquegpu_kernels.cpu.primitives.simd import address_of, load, offset, store, words_at
from cliquegpu_kernels.layout import TILE_WORDS, Numbers

_matrix_start, _row_words = inline(matrix_start), inline(row_words)


class Frame(NamedTuple):
    fields: Words
    candidates: Words
    branches: Words
    gains: Words


class View(NamedTuple):
    size: int
    words: int
    labels: Words
    adjacency: Words
    matrix: Words
    row_words: int


@inline
def frame_at(stack: EdgeStack, depth: int) -> Frame:
    words = stack.sets.shape[2]
    candidates = offset(words_at(stack.sets.ctypes.data), 2 * depth * words)
    fields, gains = line_of(stack.frames, depth), line_of(stack.gains, depth)
    return Frame(fields, candidates, offset(candidates, words), gains)


@inline
def view_of(like: Numbers, frame: Frame) -> View:
    block = words_at(frame.fields[VIEW])
    size = block[0]
    adjacency, matrix = offset(block, 1 + size), offset(block, _matrix_start(size))
    row_words = _row_words(size, lanes(like))
    return View(size, (size + 63) >> 6, offset(block, 1), adjacency, matrix, row_words)


@inline
def row_of(view: View, vertex: int) -> Words:
    return offset(view.matrix, vertex * view.row_words)


@inline
def neighbours_of(view: View, vertex: int) -> Words:
    return offset(view.adjacency, vertex * view.words)


@helper
def open_root(graph: RootedGraph, stack: EdgeStack, root: int) -> None:
    """Fill frame 1. The root must have an earlier neighbour."""
    like, frame, places = graph.values, frame_at(stack, 1), stack.places
    first, size = graph.starts[root], graph.starts[root + 1] - graph.starts[root]
    frame.fields[WEIGHT], frame.fields[ARENA_USED] = graph.weights[root], 0
    view = _new_view(like, stack, frame, size)
    for place in each(size):
        view.labels[place] = label = graph.earlier[first + place]
        places[label] = place + 1
        put_number(like, frame.gains, place, graph.weights[label] + like[first + place])
    for tile in each(size * view.row_words // TILE_WORDS):
        store(offset(view.matrix, tile * TILE_WORDS), spread(like, no_edge(like)))
    for place in each(size):
        start, end = graph.starts[view.labels[place]], graph.starts[view.labels[place] + 1]
        stack.state[WORK] += end - start
        for entry in between(start, end):
            other = places[np.uint32(graph.earlier[entry])]
            if other:
                put_number(like, row_of(view, place), other - 1, like[entry])
                put_number(like, row_of(view, other - 1), place, like[entry])
    for entry in between(first, first + size):
        places[graph.earlier[entry]] = 0
    _finish_view(like, stack, frame, view)


@inline
def has_room(like: Numbers, stack: EdgeStack, frame: Frame, size: int) -> bool:
    return frame.fields[ARENA_USED] + _view_words(like, size) <= len(stack.arena)


@helper
def repack(like: Numbers, stack: EdgeStack, frame: Frame, size: int) -> None:
    """Give the frame a subgraph of its `size` candidates, those of most neighbours first."""
    old, degrees, firsts = view_of(like, frame), line_of(stack.lines, 0), line_of(stack.lines, 1)
    order, gains = line_of(stack.lines, 2), line_of(stack.lines, 3)
    sets.clear(firsts, size + 1)
    for vertex in members(frame.candidates, old.words):
        degrees[vertex] = sets.count_common(neighbours_of(old, vertex), frame.candidates, old.words)
        firsts[size - degrees[vertex]] += 1
    for place in each(size):
        firsts[place + 1] += firsts[place]
    for vertex in members(frame.candidates, old.words):
        place = firsts[size - 1 - degrees[vertex]]
        firsts[size - 1 - degrees[vertex]] += 1
        order[place], gains[place] = vertex, number_at(like, frame.gains, vertex)

    view = _new_view(like, stack, frame, size)
    for place in each(size):
        view.labels[place] = old.labels[order[place]]
        put_number(like, frame.gains, place, gains[place])
        source, target = row_of(old, order[place]), row_of(view, place)
        store(offset(target, view.row_words - TILE_WORDS), spread(like, no_edge(like)))
        for other in each(size):
            put_number(like, target, other, number_at(like, source, order[other]))
    stack.state[WORK] += size * size // 2
    _finish_view(like, stack, frame, view)


@inline
def _view_words(like: Numbers, size: int) -> int:
    return _matrix_start(size) + size * _row_words(size, lanes(like))


@inline
def _new_view(like: Numbers, stack: EdgeStack, frame: Frame, size: int) -> View:
    block = offset(words_at(stack.arena.ctypes.data), frame.fields[ARENA_USED])
    block[0], frame.fields[VIEW] = size, address_of(block)
    frame.fields[ARENA_USED] += _view_words(like, size)
    return view_of(like, frame)


@inline
def _finish_view(like: Numbers, stack: EdgeStack, frame: Frame, view: View) -> None:
    """Read the adjacency off the matrix, and make every vertex a candidate."""
    sets.clear(view.adjacency, view.size * view.words)
    for place in each(view.size):
        row, neighbours = row_of(view, place), neighbours_of(view, place)
        for tile in each(view.row_words // TILE_WORDS):
            bits = above(like, load(offset(row, tile * TILE_WORDS)), spread(like, no_edge(like)))
            neighbours[tile * lanes(like) >> 6] |= bits << (tile * lanes(like) & 63)
    sets.fill(frame.candidates, view.size)
    stack.state[WORK] += view.size * view.row_words // 4 + 50
