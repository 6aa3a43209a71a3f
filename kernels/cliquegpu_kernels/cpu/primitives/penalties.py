"""Vertex penalties, kept as bit planes."""

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.simd import either, has_bits, splat
from cliquegpu_kernels.cpu.primitives.views import Walker, read, write
from cliquegpu_kernels.layout import MEMBERS, PENALTY_PLANES


@inline
def keep_least_penalised(walker: Walker, row: int) -> None:
    if walker.counters.penalty_planes:
        keep_lowest(walker, row, walker.first_penalty_row, walker.counters.penalty_planes)


@inline
def keep_lowest(walker: Walker, row: int, first_plane: int, planes: int) -> None:
    """Narrow a set to its vertices with the lowest number, walking down from the top plane."""
    top = first_plane + planes - 1
    # Each pass applies the verdict on one plane while it looks at the next.
    judged, discard = top, splat(0)
    for depth in each(planes):
        spared = splat(0)
        for tile in each(walker.tiles):
            kept = read(walker, row, tile) & ~(read(walker, judged, tile) & discard)
            write(walker, row, tile, kept)
            spared |= kept & ~read(walker, top - depth, tile)
        judged, discard = top - depth, splat(either(has_bits(spared), -1, 0))
    for tile in each(walker.tiles):
        write(walker, row, tile, read(walker, row, tile) & ~(read(walker, judged, tile) & discard))


@inline
def update_penalties(walker: Walker, delay: int) -> None:
    """Raise the members' penalties by one, and every `delay`-th time lower all that are above 0."""
    counters = walker.counters
    planes = min(counters.penalty_planes + 1, PENALTY_PLANES)
    _raise_members(walker, planes)
    counters.since_decay += 1
    if counters.since_decay >= delay:
        counters.since_decay = 0
        _lower_all(walker, planes)
    while planes and not _in_use(walker, planes - 1):
        planes -= 1
    counters.penalty_planes = planes


@inline
def _raise_members(walker: Walker, planes: int) -> None:
    for tile in each(walker.tiles):
        carry = read(walker, MEMBERS, tile)
        for plane in each(planes):
            row = walker.first_penalty_row + plane
            old = read(walker, row, tile)
            write(walker, row, tile, old ^ carry)
            carry &= old
        if has_bits(carry):  # saturate: wrapping would make the worst vertex the best
            for plane in each(planes):
                row = walker.first_penalty_row + plane
                write(walker, row, tile, read(walker, row, tile) | carry)


@inline
def _lower_all(walker: Walker, planes: int) -> None:
    for tile in each(walker.tiles):
        borrow = splat(0)
        for plane in each(planes):
            borrow |= read(walker, walker.first_penalty_row + plane, tile)
        for plane in each(planes):
            row = walker.first_penalty_row + plane
            old = read(walker, row, tile)
            write(walker, row, tile, old ^ borrow)
            borrow &= ~old


@inline
def _in_use(walker: Walker, plane: int) -> bool:
    bits = splat(0)
    for tile in each(walker.tiles):
        bits |= read(walker, walker.first_penalty_row + plane, tile)
    return has_bits(bits)
