"""Branch and bound with edge weights, one root after another."""

from cliquegpu_kernels.cpu.exact.edge_bound import find_branches, try_pivot
from cliquegpu_kernels.cpu.exact.edge_layout import (
    END_OF_ROOTS,
    FIRST_ROOT,
    HAS_NO_NEGATIVE,
    EdgeStack,
    RootedGraph,
)
from cliquegpu_kernels.cpu.exact.edge_subgraphs import (
    frame_at,
    has_room,
    neighbours_of,
    open_root,
    repack,
    row_of,
    view_of,
)
from cliquegpu_kernels.cpu.exact.frames import must_pause
from cliquegpu_kernels.cpu.exact.stack import (
    ARENA_USED,
    BASE,
    DEPTH,
    EXHAUSTED,
    FOUND,
    INCUMBENT,
    IS_NEW,
    NODES,
    PAUSED,
    VIEW,
    WEIGHT,
    WORK,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.signed import number_at, plus
from cliquegpu_kernels.cpu.primitives.simd import load, offset, peek, store, words_at
from cliquegpu_kernels.layout import TILE_WORDS, Numbers

_BRANCHES_WORTH_REPACKING = 4
_NODE_WORK = 60


@kernel
def explore(graph: RootedGraph, stack: EdgeStack) -> int:
    """Search until the path beats the incumbent, a limit is met, or no branch is left.

    After FOUND, the search goes on from the same frame: the path may not be a maximal clique.
    """
    like, state = graph.values, stack.state
    while state[DEPTH] >= state[BASE]:
        depth = state[DEPTH]
        if depth == 0:
            _take_root(graph, stack)
            continue
        frame = frame_at(stack, depth)
        if state[IS_NEW]:
            if must_pause(stack):  # type: ignore[arg-type]
                return PAUSED
            state[IS_NEW] = False
            state[NODES] += 1
            state[WORK] += _NODE_WORK
            room = _incumbent(stack) - frame.fields[WEIGHT]
            _expand(like, stack, depth, max(room, 0))
            if room < 0:
                return FOUND
            continue
        vertex = sets.last(frame.branches, view_of(like, frame).words)
        if vertex < 0:
            state[DEPTH] -= 1
        else:
            _descend(like, stack, depth, vertex)
    return EXHAUSTED


@inline
def _incumbent(stack: EdgeStack) -> int:
    return peek(offset(words_at(stack.signals.ctypes.data), INCUMBENT))


@inline
def _take_root(graph: RootedGraph, stack: EdgeStack) -> None:
    """From the last down, so that the bound on what remains keeps falling."""
    state = stack.state
    if state[END_OF_ROOTS] == state[FIRST_ROOT]:
        state[DEPTH] = -1
        return
    state[END_OF_ROOTS] = root = state[END_OF_ROOTS] - 1
    if graph.bounds[root] > _incumbent(stack) and graph.starts[root] < graph.starts[root + 1]:
        open_root(graph, stack, root)
        stack.path[0], state[DEPTH], state[IS_NEW] = root, 1, True


@inline
def _expand(like: Numbers, stack: EdgeStack, depth: int, room: int) -> None:
    """Work out the branches; and again, if they are many enough to repack the frame for."""
    frame, is_repacked = frame_at(stack, depth), False
    while True:
        view = view_of(like, frame)
        find_branches(like, stack, frame, view, room)
        count = sets.count(frame.branches, view.words)
        size = sets.count(frame.candidates, view.words)
        is_worth_it = count >= _BRANCHES_WORTH_REPACKING and (
            depth == 1 or 4 * size <= 3 * view.size
        )
        if is_repacked or not (is_worth_it and has_room(like, stack, frame, size)):
            break
        repack(like, stack, frame, size)
        is_repacked = True
    if count > 1 and stack.state[HAS_NO_NEGATIVE]:
        try_pivot(frame, view)


@inline
def _descend(like: Numbers, stack: EdgeStack, depth: int, vertex: int) -> None:
    frame, child = frame_at(stack, depth), frame_at(stack, depth + 1)
    view = view_of(like, frame)
    sets.flip(frame.branches, vertex)
    sets.flip(frame.candidates, vertex)
    child.fields[VIEW], child.fields[ARENA_USED] = frame.fields[VIEW], frame.fields[ARENA_USED]
    child.fields[WEIGHT] = frame.fields[WEIGHT] + number_at(like, frame.gains, vertex)
    for word in each(view.words):
        child.candidates[word] = frame.candidates[word] & neighbours_of(view, vertex)[word]
    for tile in each(view.row_words // TILE_WORDS):
        gains, edges = offset(frame.gains, tile * TILE_WORDS), row_of(view, vertex)
        summed = plus(like, load(gains), load(offset(edges, tile * TILE_WORDS)))
        store(offset(child.gains, tile * TILE_WORDS), summed)
    stack.path[depth] = view.labels[vertex]
    stack.state[DEPTH], stack.state[IS_NEW] = depth + 1, True
