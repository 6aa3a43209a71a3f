"""Changes to a walker's clique."""

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.misses import clear_misses, subtract_two
from cliquegpu_kernels.cpu.primitives.simd import either, has_bits, lowest_bit, nonzero_words, splat
from cliquegpu_kernels.cpu.primitives.views import (
    GraphView,
    Walker,
    all_vertices,
    contains,
    exclude,
    include,
    non_neighbours_of,
    read,
    tile_of,
    weight_of,
    word_at,
    write,
)
from cliquegpu_kernels.layout import AVAILABLE, BEST, MEMBERS, RING, TILE_WORDS, TabuSettings

_TILES_PER_MASK = 64 // TILE_WORDS


@inline
def find_dual(graph: GraphView, walker: Walker, vertex: int) -> int:
    """The one member that a vertex of the level set is not adjacent to."""
    non_neighbours = non_neighbours_of(graph, vertex)
    its_tile = 0
    folded = splat(0)
    for tile in each(walker.tiles):
        missed = tile_of(non_neighbours, tile) & read(walker, MEMBERS, tile)
        folded |= missed
        its_tile = either(has_bits(missed), tile, its_tile)
    word = its_tile * TILE_WORDS + (lowest_bit(nonzero_words(folded)) & 7)
    return word * 64 + (lowest_bit(non_neighbours[word] & word_at(walker, MEMBERS, word)[0]) & 63)


@inline
def enrol(graph: GraphView, walker: Walker, vertex: int) -> None:
    """Make a vertex a member. The caller updates the miss counts."""
    include(walker, MEMBERS, vertex)
    exclude(walker, AVAILABLE, vertex)
    walker.counters.members += 1
    walker.counters.weight += weight_of(graph, vertex)


@inline
def dismiss(graph: GraphView, walker: Walker, member: int) -> None:
    """Take a member out. The caller updates the miss counts."""
    exclude(walker, MEMBERS, member)
    walker.counters.members -= 1
    walker.counters.weight -= weight_of(graph, member)


@inline
def dismiss_as_tabu(graph: GraphView, walker: Walker, settings: TabuSettings) -> None:
    """Take out `leaving`, bar it and `entering` from moving, and free those whose tenures end."""
    counters = walker.counters
    leaving = counters.leaving
    dismiss(graph, walker, leaving)
    exclude(walker, AVAILABLE, leaving)
    now = counters.removals
    counters.left[now & (RING - 1)], counters.entered[now & (RING - 1)] = leaving, counters.entering
    counters.removals = now + 1
    # Short tenures on a small graph leave a vertex free on each side.
    then = now - min(settings.tenure, graph.vertices - counters.members - 1)
    if then >= 0:
        include(walker, AVAILABLE, counters.left[then & (RING - 1)])
    then = now - min(settings.member_tenure, counters.members - 1)
    if then >= 0:
        include(walker, AVAILABLE, counters.entered[then & (RING - 1)])


@inline
def make_room(graph: GraphView, walker: Walker, planes: int, vertex: int) -> None:
    """Drop members until `vertex` can be added: its non-neighbours, or itself if it is a member."""
    if contains(walker, MEMBERS, vertex):
        dismiss(graph, walker, vertex)
        none = non_neighbours_of(graph, graph.vertices)
        subtract_two(walker, planes, non_neighbours_of(graph, vertex), none)
        return
    non_neighbours = non_neighbours_of(graph, vertex)
    # One mask covers 4096 vertices: a loop per tile would mispredict its exit for each tile.
    for first_tile in range(0, walker.tiles, _TILES_PER_MASK):
        words = 0
        for index in each(min(_TILES_PER_MASK, walker.tiles - first_tile)):
            tile = first_tile + index
            missed = tile_of(non_neighbours, tile) & read(walker, MEMBERS, tile)
            words |= nonzero_words(missed) << (index * TILE_WORDS)
        while words:
            one, words = _dismiss_first(graph, walker, non_neighbours, first_tile, words)
            other = graph.vertices
            if words:
                other, words = _dismiss_first(graph, walker, non_neighbours, first_tile, words)
            subtract_two(
                walker, planes, non_neighbours_of(graph, one), non_neighbours_of(graph, other)
            )


@inline
def _dismiss_first(
    graph: GraphView, walker: Walker, non_neighbours: Words, first_tile: int, words: int
) -> tuple[int, int]:
    """Dismiss the first non-neighbour in the flagged words. Returns it and the flags left."""
    word = first_tile * TILE_WORDS + lowest_bit(words)
    missed = non_neighbours[word] & word_at(walker, MEMBERS, word)[0]
    member = word * 64 + (lowest_bit(missed) & 63)
    dismiss(graph, walker, member)
    return member, either(missed & (missed - 1) == 0, words & (words - 1), words)


@inline
def drop_all(walker: Walker, planes: int) -> None:
    clear_row(walker, MEMBERS)
    clear_misses(walker, planes)
    walker.counters.members = 0
    walker.counters.weight = 0


@inline
def free_outsiders(graph: GraphView, walker: Walker) -> None:
    """Make every vertex outside the clique available. NEAR is stale until `exchange`."""
    for tile in each(walker.tiles):
        outside = tile_of(all_vertices(graph), tile) & ~read(walker, MEMBERS, tile)
        write(walker, AVAILABLE, tile, outside)


@inline
def clear_row(walker: Walker, row: int) -> None:
    for tile in each(walker.tiles):
        write(walker, row, tile, splat(0))


@inline
def copy_row(walker: Walker, source: int, target: int) -> None:
    for tile in each(walker.tiles):
        write(walker, target, tile, read(walker, source, tile))


@inline
def keep_if_best(walker: Walker, goal: int) -> None:
    """Record a heavier clique. The first to reach `goal` stays, however long the round goes on."""
    counters = walker.counters
    if counters.weight > counters.best_weight and counters.best_weight < goal:
        counters.best_size = counters.members
        counters.best_weight = counters.weight
        counters.best_step = counters.steps
        copy_row(walker, MEMBERS, BEST)
