"""Moves on the stack that both searches make."""

from typing import NamedTuple

from cliquegpu_kernels.cpu.exact.stack import (
    ARENA_USED,
    EFFORT,
    INCUMBENT,
    NODE_LIMIT,
    NODES,
    PAUSE,
    VIEW,
    VIEW_HEADER,
    WEIGHT,
    WORK,
    WORK_LIMIT,
    Stack,
)
from cliquegpu_kernels.cpu.exact.subgraph import (
    View,
    line_of,
    open_view,
    repack,
    row_of,
    sorting_space,
)
from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import address_of, offset, peek, words_at

_ORDINARY_EFFORT = 1 << 19
_EFFORT_FOR_A_UNIT = 24  # of work
_MOST_VERTICES_TO_REPACK = 4096  # more would keep the search from pausing for too long


class Frame(NamedTuple):
    fields: Words
    graph: View
    candidates: Words
    branches: Words


@inline
def frame_at(stack: Stack, depth: int) -> Frame:
    fields, words = line_of(stack.frames, depth), stack.sets.shape[2]
    candidates = offset(words_at(stack.sets.ctypes.data), 2 * depth * words)
    return Frame(fields, open_view(words_at(fields[VIEW])), candidates, offset(candidates, words))


@inline
def room_of(stack: Stack, frame: Frame) -> int:
    """How much the candidates can add without beating the incumbent."""
    return peek(offset(words_at(stack.signals.ctypes.data), INCUMBENT)) - frame.fields[WEIGHT]


@inline
def must_pause(stack: Stack) -> bool:
    state = stack.state
    return bool(
        state[NODES] >= state[NODE_LIMIT]
        or state[WORK] >= state[WORK_LIMIT]
        or peek(offset(words_at(stack.signals.ctypes.data), PAUSE))
    )


@inline
def count_node(stack: Stack, candidates: int, words: int) -> None:
    stack.state[NODES] += 1
    stack.state[WORK] += (candidates + 4) * words
    stack.state[EFFORT] = 0


@inline
def count_effort(stack: Stack) -> None:
    """What `count_node` adds covers the reasoning of an ordinary node, but not of a large one."""
    if stack.state[EFFORT] > _ORDINARY_EFFORT:
        stack.state[WORK] += stack.state[EFFORT] // _EFFORT_FOR_A_UNIT


@inline
def descend(stack: Stack, depth: int, frame: Frame, vertex: int) -> None:
    """Take a vertex out of a frame, and into the clique of a new frame above."""
    sets.flip(frame.candidates, vertex)
    sets.flip(frame.branches, vertex)
    stack.path[depth] = frame.graph.labels[vertex]
    above = line_of(stack.frames, depth + 1)
    above[VIEW], above[ARENA_USED] = frame.fields[VIEW], frame.fields[ARENA_USED]
    above[WEIGHT] = frame.fields[WEIGHT] + frame.graph.weights[vertex]
    row, candidates = row_of(frame.graph.rows, vertex), offset(frame.branches, stack.sets.shape[2])
    for word in each(frame.graph.rows.words):
        candidates[word] = frame.candidates[word] & ~row[word]


@inline
def is_worth_repacking(stack: Stack, frame: Frame, size: int) -> bool:
    return (
        4 * ((size + 63) >> 6) <= 3 * frame.graph.rows.words
        and size <= _MOST_VERTICES_TO_REPACK
        and _arena_used_after(frame, size) <= len(stack.arena)
    )


@inline
def repack_frame(stack: Stack, frame: Frame, size: int, keeps_order: bool) -> None:
    """Give a frame a subgraph of only its `size` candidates. `frame` itself is then out of date."""
    block = offset(words_at(stack.arena.ctypes.data), frame.fields[ARENA_USED])
    space = sorting_space(stack.by_vertex, stack.spare_sets)
    repack(frame.graph, frame.candidates, block, keeps_order, space)
    frame.fields[VIEW], frame.fields[ARENA_USED] = address_of(block), _arena_used_after(frame, size)
    sets.fill(frame.candidates, size)
    stack.state[EFFORT] += size * size


@inline
def _arena_used_after(frame: Frame, size: int) -> int:
    return frame.fields[ARENA_USED] + VIEW_HEADER + size * (2 + ((size + 63) >> 6))
