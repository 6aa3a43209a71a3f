"""For each vertex, how many members of the clique it is not adjacent to, kept as bit planes.

`planes` is the number of planes that a pass touches. Those above it are, and stay, empty.
"""

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.lowering import Tile, Words
from cliquegpu_kernels.cpu.primitives.simd import has_bits, splat
from cliquegpu_kernels.cpu.primitives.views import Walker, read, tile_of, view_walker, write
from cliquegpu_kernels.layout import (
    AVAILABLE,
    MEMBERS,
    MIN_MISS_PLANES,
    MISSES,
    NEAR,
    SWAPPED_IN,
    Batch,
)

# A count rises by at most one a step, and `_planes_needed` keeps a quarter of the range free.
SAFE_STEPS = 2**MIN_MISS_PLANES // 4


@inline
def planes_for_group(workspace: Batch, group: int, planes: int) -> int:
    """For the next SAFE_STEPS, given those that were enough for the last."""
    enough, planes = min(planes + 1, workspace.miss_planes), 0
    for index in each(group):
        planes = max(planes, _planes_needed(view_walker(workspace, index), enough))
    return planes


@inline
def _planes_needed(walker: Walker, enough: int) -> int:
    """The fewest planes, up to `enough`, in which no count can overflow within SAFE_STEPS."""
    planes = enough
    while planes > MIN_MISS_PLANES:
        top = MISSES + planes - 1
        too_high = splat(0)
        for tile in each(walker.tiles):
            last_quarter = read(walker, top - 1, tile) & read(walker, top - 2, tile)
            too_high |= read(walker, top, tile) | last_quarter
        if has_bits(too_high):
            break
        planes -= 1
    return planes


@inline
def exchange_in_tile(
    walker: Walker, planes: int, tile: int, gained: Words, lost: Words
) -> tuple[Tile, Tile, Tile]:
    """Add one row and subtract another. Returns two planes, and the union of those above."""
    falling = tile_of(lost, tile)
    ones, carry = _ripple(walker, 0, tile, tile_of(gained, tile) ^ falling, falling)
    twos, carry = _ripple(walker, 1, tile, carry, falling)
    more = splat(0)
    for plane in range(2, MIN_MISS_PLANES):  # a constant length, so LLVM unrolls it
        bits, carry = _ripple(walker, plane, tile, carry, falling)
        more |= bits
    if planes > MIN_MISS_PLANES:
        for extra in each(planes - MIN_MISS_PLANES):
            bits, carry = _ripple(walker, MIN_MISS_PLANES + extra, tile, carry, falling)
            more |= bits
    return ones, twos, more


@inline
def exchange(walker: Walker, planes: int, gained: Words, lost: Words) -> None:
    """Add one row of non-neighbours and subtract another. The same pass rebuilds the NEAR set."""
    candidates = splat(0)
    for tile in each(walker.tiles):
        odd, twos, more = exchange_in_tile(walker, planes, tile, gained, lost)
        near = read(walker, AVAILABLE, tile) & ~(twos | more)
        write(walker, NEAR, tile, near)
        candidates |= near & ~odd
    walker.counters.has_candidates = has_bits(candidates)


@inline
def subtract_two(walker: Walker, planes: int, first: Words, second: Words) -> None:
    """Subtract two rows of non-neighbours for the price of one. NEAR is stale until `exchange`."""
    everywhere = splat(-1)
    for tile in each(walker.tiles):
        one, other = tile_of(first, tile), tile_of(second, tile)
        _, borrow = _ripple(walker, 0, tile, one ^ other, everywhere)
        borrow |= one & other
        for plane in range(1, MIN_MISS_PLANES):
            _, borrow = _ripple(walker, plane, tile, borrow, everywhere)
        if planes > MIN_MISS_PLANES:
            for extra in each(planes - MIN_MISS_PLANES):
                _, borrow = _ripple(walker, MIN_MISS_PLANES + extra, tile, borrow, everywhere)


@inline
def exchange_among_conflicts(walker: Walker, planes: int, gained: Words, lost: Words) -> bool:
    """Add one row of non-neighbours and subtract another. Returns whether any members conflict.

    Those that do are left in SWAPPED_IN.
    """
    conflicted = splat(0)
    for tile in each(walker.tiles):
        ones, twos, more = exchange_in_tile(walker, planes, tile, gained, lost)
        missing = (ones | twos | more) & read(walker, MEMBERS, tile)
        write(walker, SWAPPED_IN, tile, missing)
        conflicted |= missing
    return has_bits(conflicted)


@inline
def keep_candidates(walker: Walker) -> None:
    """Take the level set out of NEAR."""
    for tile in each(walker.tiles):
        write(walker, NEAR, tile, read(walker, NEAR, tile) & ~read(walker, MISSES, tile))


@inline
def clear_misses(walker: Walker, planes: int) -> None:
    for plane in each(planes):
        for tile in each(walker.tiles):
            write(walker, MISSES + plane, tile, splat(0))


@inline
def _ripple(walker: Walker, plane: int, tile: int, carry: Tile, falling: Tile) -> tuple[Tile, Tile]:
    """Apply a carry, which is a borrow where `falling`. Returns the new bits and the next carry."""
    old = read(walker, MISSES + plane, tile)
    new = old ^ carry
    write(walker, MISSES + plane, tile, new)
    return new, carry & (old ^ falling)
