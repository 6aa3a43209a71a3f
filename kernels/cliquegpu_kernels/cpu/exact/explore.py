"""The tuned branch and bound."""

from cliquegpu_kernels.cpu.exact import sets
from cliquegpu_kernels.cpu.exact.branching import find_branches
from cliquegpu_kernels.cpu.exact.cover import find_weighted_branches
from cliquegpu_kernels.cpu.exact.frames import (
    Frame,
    count_effort,
    count_node,
    descend,
    frame_at,
    must_pause,
    room_of,
)
from cliquegpu_kernels.cpu.exact.stack import (
    ARENA_USED,
    BASE,
    DEPTH,
    EFFORT,
    EXHAUSTED,
    FOUND,
    IS_NEW,
    IS_WEIGHTED,
    KEEPS_ORDER,
    PAUSED,
    VIEW,
    VIEW_HEADER,
    Stack,
)
from cliquegpu_kernels.cpu.exact.subgraph import repack, sorting_space
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.simd import address_of, offset, words_at

_BRANCHES_WORTH_REPACKING = 12
_MOST_VERTICES_TO_REPACK = 4096  # more would keep the search from pausing for too long


@kernel
def explore(stack: Stack) -> int:
    """Search until a clique beats the threshold, a limit is met, or no branch is left."""
    state = stack.state
    while state[DEPTH] >= state[BASE]:
        depth = state[DEPTH]
        frame = frame_at(stack, depth)
        words = frame.graph.rows.words
        if state[IS_NEW]:
            if must_pause(stack):
                return PAUSED
            state[IS_NEW] = False
            size = sets.count(frame.candidates, words)
            count_node(stack, size, words)
            _expand(stack, depth, size)
            count_effort(stack)
            if size == 0 and room_of(stack, frame) < 0:
                return FOUND
            continue
        # From the last vertex down, so that the bound on what remains keeps falling.
        vertex = sets.last(frame.branches, words)
        if vertex < 0:
            state[DEPTH] -= 1
        else:
            descend(stack, depth, frame, vertex)
            state[DEPTH] += 1
            state[IS_NEW] = True
    return EXHAUSTED


@inline
def _expand(stack: Stack, depth: int, size: int) -> None:
    """Work out a new frame's branches; and again, if they are many enough to repack it for."""
    while True:
        frame = frame_at(stack, depth)
        _, view, candidates, branches = frame
        if stack.state[IS_WEIGHTED]:
            find_weighted_branches(stack, view, candidates, room_of(stack, frame), branches)
        else:
            find_branches(stack, view.rows, candidates, room_of(stack, frame), branches)
        if not _try_repacking(stack, frame, size):
            return


@inline
def _try_repacking(stack: Stack, frame: Frame, size: int) -> bool:
    words, fewer = frame.graph.rows.words, (size + 63) >> 6
    used = frame.fields[ARENA_USED] + VIEW_HEADER + size * (2 + fewer)
    if (
        4 * fewer > 3 * words
        or size > _MOST_VERTICES_TO_REPACK
        or used > len(stack.arena)
        or sets.count(frame.branches, words) < _BRANCHES_WORTH_REPACKING
    ):
        return False
    block = offset(words_at(stack.arena.ctypes.data), frame.fields[ARENA_USED])
    space = sorting_space(stack.by_vertex, stack.spare_sets)
    repack(frame.graph, frame.candidates, block, stack.state[KEEPS_ORDER] != 0, space)
    frame.fields[VIEW], frame.fields[ARENA_USED] = address_of(block), used
    sets.fill(frame.candidates, size)
    stack.state[EFFORT] += size * size
    return True
