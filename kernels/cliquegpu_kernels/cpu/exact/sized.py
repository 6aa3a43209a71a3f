"""The cliques of one size, by roots: listed, or counted by pivots (Jain and Seshadhri, 2020)."""

from cliquegpu_kernels.cpu.exact.sized_layout import DEPTH, FOUND, ROOT, WORDS, Sized
from cliquegpu_kernels.cpu.exact.subgraph import line_of
from cliquegpu_kernels.cpu.jit import helper, inline, kernel
from cliquegpu_kernels.cpu.presolve.cores import pack_later, peel, row_of
from cliquegpu_kernels.cpu.presolve.layout import Scan
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import fetch_add, offset, words_at

# A frame has these three words, its candidates, and a second set.
_HELD, _PIVOTS, _VERTEX, _SETS = range(4)


@kernel
def count_by_pivots(scan: Scan, task: Sized, work: int) -> bool:
    """Returns whether any is left.

    A leaf holds some vertices, and may take any of its pivots. `task.leaves` counts them by both.
    """
    state, frames = task.state, words_at(task.frames.ctypes.data)
    depth, words = state[DEPTH], state[WORDS]
    while work > 0:
        stride = _SETS + 2 * words
        frame = offset(frames, depth * stride)
        if depth < 0:
            spent = _next_root(scan, task, frames)
            if not spent:
                state[DEPTH] = -1
                return False
            words, work, depth, frame = state[WORDS], work - spent, 0, frames
            frame[_HELD], frame[_PIVOTS] = 1, 0
        elif sets.is_empty(offset(frame, _SETS + words), words):
            depth -= 1
            continue
        else:
            frame, depth = _next_child(scan, frame, offset(frame, stride), words), depth + 1
        work -= 20 + 4 * words * sets.count(offset(frame, _SETS), words)
        depth -= not _choose_pivot(scan, task, frame, words)
    state[DEPTH] = depth
    return True


@inline
def _next_child(scan: Scan, frame: Words, child: Words, words: int) -> Words:
    """The pivot comes first. Each other branch holds one of its non-neighbours."""
    candidates, branches = offset(frame, _SETS), offset(frame, _SETS + words)
    is_pivot = frame[_VERTEX] >= 0
    vertex = frame[_VERTEX] if is_pivot else sets.last(branches, words)
    sets.flip(branches, vertex)
    sets.flip(candidates, vertex)
    frame[_VERTEX] = -1
    child[_HELD], child[_PIVOTS] = frame[_HELD] + 1 - is_pivot, frame[_PIVOTS] + is_pivot
    for word in each(words):
        child[_SETS + word] = candidates[word] & row_of(scan, vertex, words)[word]
    return child


@inline
def _choose_pivot(scan: Scan, task: Sized, frame: Words, words: int) -> bool:
    """Returns whether it must branch. Otherwise it has counted its leaves."""
    candidates, branches, leaves = offset(frame, _SETS), offset(frame, _SETS + words), task.leaves
    held, pivots, count = frame[_HELD], frame[_PIVOTS], sets.count(candidates, words)
    if held + pivots + count < task.size:
        return False
    if count <= 1:
        leaves[held, pivots + count] += 1
        return False
    if 0 <= task.size - held <= 1:  # if one more vertex is wanted, any will do
        leaves[task.size, 0] += 1 if held == task.size else pivots + count
        return False
    sets.copy(candidates, branches, words)
    most, universal, entries = -1, 0, 0
    for vertex in members(candidates, words):
        degree = sets.count_common(candidates, row_of(scan, vertex, words), words)
        entries += degree
        if degree == count - 1:
            sets.flip(branches, vertex)
            universal += 1
        elif degree > most:
            most, frame[_VERTEX] = degree, vertex
    if held + 2 == task.size:
        leaves[held + 2, 0] += pivots * (pivots - 1) // 2 + pivots * count + entries // 2
        return False
    frame[_PIVOTS] = pivots = pivots + universal
    if most <= universal:  # no two of the others are adjacent
        leaves[held, pivots] += 1
        leaves[held + 1, pivots] += count - universal
        return False
    for word in each(words):
        candidates[word] = branches[word]
        branches[word] &= ~row_of(scan, frame[_VERTEX], words)[word]
    return True


@kernel
def list_of_size(scan: Scan, task: Sized, work: int) -> bool:
    """Fills the first rows of `task.found`, whose size is 2 or more. Says whether any is left."""
    state, frames, found = task.state, words_at(task.frames.ctypes.data), task.found
    depth, words, count = state[DEPTH], state[WORDS], 0
    goes_on = True
    while goes_on and work > 0 and count < len(found):
        if depth < 0:
            spent = _next_root(scan, task, frames)
            goes_on, words, work, depth = spent > 0, state[WORDS], work - spent, 0
            continue
        stride = _SETS + 2 * words
        frame, first = offset(frames, depth * stride), scan.starts[state[ROOT]]
        candidates, child = offset(frame, _SETS), offset(frame, stride + _SETS)
        vertex, work, wanted = (
            sets.last(candidates, words),
            work - 10 - words,
            task.size - depth - 2,
        )
        if vertex < 0:
            depth -= 1
            continue
        sets.flip(candidates, vertex)
        frame[_VERTEX] = scan.later[first + vertex]
        if not wanted:
            found[count, 0] = state[ROOT]
            for level in each(depth + 1):
                found[count, level + 1] = frames[level * stride + _VERTEX]
            count += 1
            continue
        for word in each(words):
            child[word] = candidates[word] & row_of(scan, vertex, words)[word]
        size = sets.count(child, words)
        work -= size * words * (wanted > 2)
        depth += size >= wanted and (wanted <= 2 or _needs_colours(scan, child, words, wanted))
    state[DEPTH], state[FOUND] = depth, count
    return goes_on


@inline
def _needs_colours(scan: Scan, candidates: Words, words: int, wanted: int) -> bool:
    """Whether a greedy colouring takes so many, as it must around a clique of that size."""
    uncoloured, fitting = line_of(scan.lines, 2), line_of(scan.lines, 3)
    sets.copy(candidates, uncoloured, words)
    for _ in each(wanted - 1):
        sets.copy(uncoloured, fitting, words)
        place = sets.last(fitting, words)
        while place >= 0:
            sets.flip(uncoloured, place)
            sets.flip(fitting, place)
            for word in each(words):
                fitting[word] &= ~row_of(scan, place, words)[word]
            place = sets.last(fitting, words)
    return not sets.is_empty(uncoloured, words)


@helper
def _next_root(scan: Scan, task: Sized, frame: Words) -> int:
    """Pack its later neighbours as the frame's candidates. Returns the work, or 0 at the end."""
    place = fetch_add(words_at(task.claimed.ctypes.data), 1)
    if place >= len(scan.roots):
        return 0
    root = task.state[ROOT] = scan.roots[place]
    size = scan.starts[root + 1] - scan.starts[root]
    words = task.state[WORDS] = (size >> 6) + 1
    work = pack_later(scan, root, size, words)
    peel(scan, size, words, task.size - 2)
    sets.copy(line_of(scan.lines, 1), offset(frame, _SETS), words)
    return work
