"""Branching under fixed prices, with propagation and a look ahead, as in a solver for SAT.

A set loses a row's price for each place in it that it cannot fill, a gain that it leaves out, and
a negative gain that it takes. Whatever would lose more than the slack is ruled out.
"""

from cliquegpu_kernels.cpu.bounds.layout import (
    CANDIDATES,
    DEPTH,
    EXHAUSTED,
    FIRST_SLACK,
    FOUND,
    FREE,
    HEAD,
    IN,
    IS_REFUTED,
    NODES,
    OUT,
    PATH,
    SCORE,
    SEARCHING,
    SLACK,
    TOP,
    WORK,
    PricedSearch,
)
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import fetch_add, stack_words, words_at


@kernel
def advance_search(search: PricedSearch, work: int, nodes: int) -> int:
    """After FOUND, the vertices that are in form the set. It starts out as refuted."""
    tally, frames, keys = search.tally, search.frames, stack_words(CANDIDATES + 1)
    first_work, first_nodes = tally[WORK], tally[NODES]
    while tally[WORK] - first_work < work and tally[NODES] - first_nodes < nodes:
        if tally[IS_REFUTED] and not tally[DEPTH]:
            part = fetch_add(words_at(search.claimed.ctypes.data), 1)
            if part >> search.splits:
                return EXHAUSTED
            _undo(search, False, 0, tally[FIRST_SLACK])
            tally[PATH], tally[IS_REFUTED] = 1 << search.splits | part, False
        elif tally[IS_REFUTED]:
            tally[DEPTH] -= 1
            frame = frames[tally[DEPTH]]
            _undo(search, False, frame[0], frame[1])
            tally[IS_REFUTED] = not _decide(search, False, frame[2], frame[3])
        else:
            tally[NODES] += 1
            count = _list_candidates(search, keys)
            if count == 0:
                return FOUND
            if count > 0:
                _look_ahead(search, keys, count)
    return SEARCHING


@inline
def _list_candidates(search: PricedSearch, keys: Words) -> int:
    """Those that constrain most, each in the low half of a key. -1 if it met a forced move."""
    tally, states, degrees, count, top = (
        search.tally,
        search.states,
        search.degrees,
        0,
        search.tally[TOP],
    )
    tally[WORK] += len(search.own_vertices) + 2 * len(search.own_rows)
    for row in search.own_rows:
        if search.lacks[row] > 0 and search.spares[row] <= 1 and tally[SLACK] >= 0:
            _fill_if_forced(search, False, row)
            score, chosen = 1, -1
            for member in search.members[search.row_starts[row] : search.row_starts[row + 1]]:
                if states[member] == FREE:
                    score, chosen = min(score * (1 + degrees[member]), 1 << 20), member
            if chosen >= 0:
                count = _rank(keys, count, (score + (1 << 20)) << 32 | chosen)
    for vertex in search.own_vertices:
        if states[vertex] == FREE and tally[SLACK] >= 0:
            if search.gains[vertex] > tally[SLACK] or not degrees[vertex]:
                _take(search, False, vertex)
            elif -search.gains[vertex] > tally[SLACK]:
                _assign(search, False, vertex, OUT)
            else:
                count = _rank(keys, count, min(degrees[vertex], 1 << 19) << 32 | vertex)
    tally[IS_REFUTED] = not _propagate(search, False)
    return -1 if tally[IS_REFUTED] or tally[TOP] > top else count


@inline
def _rank(keys: Words, count: int, key: int) -> int:
    """Keep the highest keys, in falling order."""
    place = count
    while place and keys[place - 1] < key:
        keys[place], place = keys[place - 1], place - 1
    keys[place] = key
    return min(count + 1, CANDIDATES)


@inline
def _look_ahead(search: PricedSearch, keys: Words, count: int) -> None:
    """Settle each candidate of which one side fails. Then branch where both sides narrow most."""
    tally, best, chosen, first = search.tally, -1, -1, IN
    for place in range(count):
        vertex = keys[place] & 0xFFFF_FFFF
        if search.states[vertex] != FREE:
            continue
        with_it = _probe(search, vertex, IN)
        without = _probe(search, vertex, OUT) if with_it >= 0 else 0
        if with_it < 0 or without < 0:
            if not _decide(search, False, vertex, OUT if with_it < 0 else IN):
                tally[IS_REFUTED] = True
                return
        elif 1024 * with_it * without + with_it + without > best:
            best = 1024 * with_it * without + with_it + without
            chosen, first = vertex, IN if with_it <= without else OUT
    if chosen < 0 or search.states[chosen] != FREE:
        return
    if tally[PATH] > 1:  # its bits, under a leading 1, make the first choices
        first, tally[PATH] = IN + OUT - first if tally[PATH] & 1 else first, tally[PATH] >> 1
    else:
        frame = search.frames[tally[DEPTH]]
        frame[0], frame[1], frame[2], frame[3] = tally[TOP], tally[SLACK], chosen, IN + OUT - first
        tally[DEPTH] += 1
    tally[IS_REFUTED] = not _decide(search, False, chosen, first)


@inline
def _probe(search: PricedSearch, vertex: int, state: int) -> int:
    """How much the choice would narrow the rows, or -1 if it fails. It keeps no degrees."""
    tally = search.tally
    top, slack, tally[SCORE] = tally[TOP], tally[SLACK], 0
    holds = _decide(search, True, vertex, state)
    _undo(search, True, top, slack)
    return min(tally[SCORE], 1 << 20) if holds else -1


@inline
def _decide(search: PricedSearch, is_probe: bool, vertex: int, state: int) -> bool:
    if state == IN:
        _take(search, is_probe, vertex)
    else:
        _assign(search, is_probe, vertex, OUT)
    return _propagate(search, is_probe)


@inline
def _propagate(search: PricedSearch, is_probe: bool) -> bool:
    tally = search.tally
    while tally[HEAD] < tally[TOP] and tally[SLACK] >= 0:
        vertex = search.trail[tally[HEAD]]
        tally[HEAD] += 1
        if search.states[vertex] == IN:
            continue
        for row in search.vertex_rows[
            search.vertex_starts[vertex] : search.vertex_starts[vertex + 1]
        ]:
            if search.lacks[row] > 0:
                tally[SCORE] += search.spares[row] <= 1
                _fill_if_forced(search, is_probe, row)
        if is_probe:
            continue
        for other in search.neighbours[search.starts[vertex] : search.starts[vertex + 1]]:
            if search.states[other] == FREE and _is_dominant(search, other):
                _take(search, is_probe, other)
    return bool(tally[SLACK] >= 0)


@inline
def _fill_if_forced(search: PricedSearch, is_probe: bool, row: int) -> None:
    if search.spares[row] <= 0 and search.prices[row] > search.tally[SLACK]:
        for member in search.members[search.row_starts[row] : search.row_starts[row + 1]]:
            if search.states[member] == FREE:
                _take(search, is_probe, member)


@inline
def _is_dominant(search: PricedSearch, vertex: int) -> bool:
    """Whether its free neighbours are all in one clique with it, and none of them is heavier."""
    is_simplicial = search.degrees[vertex] <= 1
    for row in search.vertex_rows[search.vertex_starts[vertex] : search.vertex_starts[vertex + 1]]:
        is_simplicial |= search.limits[row] == 1 and search.spares[row] == search.degrees[vertex]
    if is_simplicial:
        for other in search.neighbours[search.starts[vertex] : search.starts[vertex + 1]]:
            if search.states[other] == FREE and search.weights[other] > search.weights[vertex]:
                return False
    return bool(is_simplicial)


@inline
def _take(search: PricedSearch, is_probe: bool, vertex: int) -> None:
    """Its neighbours go at once, so that no free vertex ever has one that is in."""
    _assign(search, is_probe, vertex, IN)
    for other in search.neighbours[search.starts[vertex] : search.starts[vertex + 1]]:
        if search.states[other] == FREE:
            _assign(search, is_probe, other, OUT)


@inline
def _assign(search: PricedSearch, is_probe: bool, vertex: int, state: int) -> None:
    tally, gain = search.tally, search.gains[vertex]
    search.states[vertex], search.trail[tally[TOP]] = state, vertex
    tally[TOP] += 1
    tally[SLACK] -= max(-gain if state == IN else gain, 0)
    tally[SLACK] -= _count(search, is_probe, vertex, state, -1)


@inline
def _count(search: PricedSearch, is_probe: bool, vertex: int, state: int, change: int) -> int:
    """Returns the prices of its rows that cannot be filled, if it is out."""
    first, end, loss = search.starts[vertex], search.starts[vertex + 1], 0
    search.tally[WORK] += 8 if is_probe else 10 + 2 * (end - first)
    if not is_probe:
        for other in search.neighbours[first:end]:
            search.degrees[other] += change
    for row in search.vertex_rows[search.vertex_starts[vertex] : search.vertex_starts[vertex + 1]]:
        if state == IN:
            search.lacks[row] += change
        else:
            search.spares[row] += change
            loss += search.prices[row] * (search.spares[row] < 0)
    return loss


@inline
def _undo(search: PricedSearch, is_probe: bool, top: int, slack: int) -> None:
    tally = search.tally
    for vertex in search.trail[top : tally[TOP]]:
        _count(search, is_probe, vertex, search.states[vertex], 1)
        search.states[vertex] = FREE
    tally[TOP], tally[HEAD], tally[SLACK] = top, top, slack
