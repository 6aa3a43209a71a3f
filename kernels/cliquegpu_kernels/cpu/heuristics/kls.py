"""k-opt local search, original and improved. A step is one add or one drop.

A pass adds and drops vertices, each at most once, until no member of its first clique is left.
AVAILABLE holds the vertices that it may still add, and SWAPPED_IN those that it may still drop.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics.kls_layout import EVERYONE, PASS_BEST, POOL, RUN, KlsSettings
from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.loops import between, each, members
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.misses import exchange, keep_candidates
from cliquegpu_kernels.cpu.primitives.moves import (
    copy_row,
    dismiss,
    drop_all,
    enrol,
    free_outsiders,
    keep_if_best,
)
from cliquegpu_kernels.cpu.primitives.selection import random_below
from cliquegpu_kernels.cpu.primitives.sharing import claim_walkers
from cliquegpu_kernels.cpu.primitives.simd import has_bits, popcount, words_at
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    all_vertices,
    exclude,
    non_neighbours_of,
    read,
    view_graph,
    view_walker,
    words_of,
)
from cliquegpu_kernels.layout import (
    MEMBERS,
    MISSES,
    NEAR,
    SWAPPED_IN,
    TILE_VERTICES,
    TILE_WORDS,
    Batch,
    PackedGraph,
    Share,
)


class _Search(NamedTuple):
    graph: GraphView
    settings: KlsSettings
    ties: Words


@kernel
def advance_kls(
    packed: PackedGraph,
    batch: Batch,
    share: Share,
    steps: int,
    goal: int,
    chosen: NDArray[np.int64],
    runs: Annotated[NDArray[np.void], RUN],
    settings: KlsSettings,
) -> None:
    """Advance the `chosen` walkers by `steps` steps each, or until they have made their starts."""
    search = _Search(view_graph(packed), settings, words_at(share.scratch.ctypes.data))
    while True:
        place = claim_walkers(share, 1)
        if place >= len(chosen):
            return
        walker, run = view_walker(batch, chosen[place]), runs[chosen[place]]
        for _ in range(steps):
            if run.starts == settings.starts:
                break
            walker.counters.steps += 1
            if walker.counters.has_candidates:
                _add(search, walker, run, goal)
            else:
                _drop(search, walker, run)


@inline
def _add(search: _Search, walker: Walker, run: Any, goal: int) -> None:
    graph, counters = search.graph, walker.counters
    if counters.members == 0 and not run.enough_degree:
        vertex = random_below(walker, graph.vertices)
    else:
        keep_candidates(walker)
        vertex = _choose_candidate(search, walker, run.enough_degree)
    enrol(graph, walker, vertex)
    _recount(graph, walker, vertex, graph.vertices)
    keep_if_best(walker, goal)
    if run.drops_left == 0:  # the first clique is still growing
        if not counters.has_candidates:
            copy_row(walker, MEMBERS, walker.first_penalty_row + PASS_BEST)
            run.size = counters.members
            _begin_pass(graph, walker, run)
    elif counters.members > run.size:
        copy_row(walker, MEMBERS, walker.first_penalty_row + PASS_BEST)
        run.size, run.failures = counters.members, -1
        run.pooled = run.explored = 0
    elif counters.members == run.size and run.enough_degree and run.pooled < search.settings.pool:
        _admit(walker, run)


@inline
def _drop(search: _Search, walker: Walker, run: Any) -> None:
    graph = search.graph
    member = _choose_member(search, walker)
    dismiss(graph, walker, member)
    exclude(walker, SWAPPED_IN, member)
    _recount(graph, walker, graph.vertices, member)
    run.drops_left -= 1
    if run.drops_left == 0:
        _end_pass(graph, walker, run, search.settings)


@inline
def _end_pass(graph: GraphView, walker: Walker, run: Any, settings: KlsSettings) -> None:
    """Go on from the best clique of the pass, from the next of the pool, or from nothing."""
    run.failures += 1  # a gain has set it to -1
    if run.enough_degree and run.failures == 0:
        run.enough_degree = run.size
    drop_all(walker, walker.first_penalty_row - MISSES)
    next_clique = walker.first_penalty_row + PASS_BEST
    if run.failures >= (settings.iterations if run.enough_degree else 1):
        run.failures = 0
        if run.explored == run.pooled:
            _start_again(graph, walker, run, settings)
            return
        copy_row(walker, walker.first_penalty_row + POOL + run.explored, next_clique)
        run.explored += 1
    for tile in each(walker.tiles):
        for bit in members(words_of(walker, next_clique, tile), TILE_WORDS):
            enrol(graph, walker, tile * TILE_VERTICES + bit)
            _recount(graph, walker, tile * TILE_VERTICES + bit, graph.vertices)
    _begin_pass(graph, walker, run)


@inline
def _begin_pass(graph: GraphView, walker: Walker, run: Any) -> None:
    run.drops_left = walker.counters.members
    copy_row(walker, MEMBERS, SWAPPED_IN)
    free_outsiders(graph, walker)
    _recount(graph, walker, graph.vertices, graph.vertices)


@inline
def _start_again(graph: GraphView, walker: Walker, run: Any, settings: KlsSettings) -> None:
    """An improved start comes after some original ones, whose best size guides it."""
    if settings.first_starts and not run.enough_degree:
        run.first_best = max(run.first_best, run.size)
        run.first_starts += 1
        if run.first_starts == settings.first_starts:
            run.enough_degree = run.first_best
    else:
        run.enough_degree = run.first_starts = run.first_best = 0
        run.starts += 1
    run.pooled = run.explored = 0
    free_outsiders(graph, walker)
    _recount(graph, walker, graph.vertices, graph.vertices)


@inline
def _choose_candidate(search: _Search, walker: Walker, enough_degree: int) -> int:
    """Any whose degree is enough or, failing that, one of highest degree."""
    graph = search.graph
    among = NEAR
    if enough_degree and search.settings.degree_in_graph:
        among = walker.first_penalty_row + EVERYONE
    others = _count_common(walker, among, all_vertices(graph)) - 1
    highest = count = 0
    for tile in each(walker.tiles):
        for bit in members(words_of(walker, NEAR, tile), TILE_WORDS):
            vertex = tile * TILE_VERTICES + bit
            degree = others - _count_common(walker, among, non_neighbours_of(graph, vertex))
            degree = min(degree, enough_degree or degree)
            highest, count = _rank(search.ties, highest, count, vertex, degree)
    return search.ties[random_below(walker, count)]


@inline
def _choose_member(search: _Search, walker: Walker) -> int:
    """One whose drop frees the most of the level set, which is all that NEAR holds."""
    highest = count = 0
    for tile in each(walker.tiles):
        for bit in members(words_of(walker, SWAPPED_IN, tile), TILE_WORDS):
            member = tile * TILE_VERTICES + bit
            freed = _count_common(walker, NEAR, non_neighbours_of(search.graph, member))
            highest, count = _rank(search.ties, highest, count, member, freed)
    return search.ties[random_below(walker, count)]


@inline
def _rank(ties: Words, highest: int, count: int, vertex: int, score: int) -> tuple[int, int]:
    """Keep the vertices of highest score, with no branch. Returns that score and their count."""
    count *= score <= highest
    ties[count] = vertex
    return max(highest, score), count + (score >= highest)


@inline
def _count_common(walker: Walker, row: int, bits: Words) -> int:
    total = 0
    for tile in each(walker.tiles):
        own = words_of(walker, row, tile)
        for word in range(TILE_WORDS):
            total += popcount(own[word] & bits[tile * TILE_WORDS + word])
    return total


@inline
def _admit(walker: Walker, run: Any) -> None:
    """Put the clique in the pool, unless it has been there."""
    first = walker.first_penalty_row + POOL
    for row in between(first, first + run.pooled):
        for tile in each(walker.tiles):
            if has_bits(read(walker, row, tile) ^ read(walker, MEMBERS, tile)):
                break
        else:
            return
    copy_row(walker, MEMBERS, first + run.pooled)
    run.pooled += 1


@inline
def _recount(graph: GraphView, walker: Walker, entering: int, leaving: int) -> None:
    planes = walker.first_penalty_row - MISSES
    exchange(walker, planes, non_neighbours_of(graph, entering), non_neighbours_of(graph, leaving))
