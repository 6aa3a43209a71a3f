"""The tuned branch and bound."""

from cliquegpu_kernels.cpu.exact.branching import find_branches
from cliquegpu_kernels.cpu.exact.cover import find_weighted_branches
from cliquegpu_kernels.cpu.exact.frames import (
    count_effort,
    count_node,
    descend,
    frame_at,
    is_worth_repacking,
    must_pause,
    repack_frame,
    room_of,
)
from cliquegpu_kernels.cpu.exact.stack import (
    BASE,
    DEPTH,
    EXHAUSTED,
    FOUND,
    IS_NEW,
    IS_WEIGHTED,
    KEEPS_ORDER,
    PAUSED,
    Stack,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives import sets

_BRANCHES_WORTH_REPACKING = 12


@kernel
def explore(stack: Stack) -> int:
    """Search until a clique beats the incumbent, a limit is met, or no branch is left."""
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
        if not is_worth_repacking(stack, frame, size):
            return
        if sets.count(branches, view.rows.words) < _BRANCHES_WORTH_REPACKING:
            return
        repack_frame(stack, frame, size, stack.state[KEEPS_ORDER] != 0)
