"""How threads divide a round: each takes the next group of walkers until none is left.

A thread advances its group in a private copy. In place, its prefetcher would run on into the
next thread's walkers and keep stealing their cache lines, which costs a quarter of the speed.
"""

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.loops import each
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import fetch_add, load, offset, store, words_at
from cliquegpu_kernels.layout import COUNTERS, TILE_WORDS, Batch, Share

_COUNTER_TILES = COUNTERS.itemsize // (8 * TILE_WORDS)


@inline
def claim_walkers(share: Share, count: int) -> int:
    """Take the next `count` walkers, and return the first. It may lie past the last walker."""
    return fetch_add(words_at(share.claimed.ctypes.data), count)


@inline
def borrow_group(batch: Batch, share: Share) -> tuple[int, int]:
    """Copy the next group to the workspace. Returns its first walker and its size, 0 at the end."""
    first = claim_walkers(share, share.group)
    size = max(min(share.group, share.walkers - first), 0)
    if size:
        _copy_walkers(batch, first, share.workspace, 0, size)
    return first, size


@inline
def return_group(batch: Batch, share: Share, first: int, size: int) -> None:
    _copy_walkers(share.workspace, 0, batch, first, size)


@inline
def _copy_walkers(source: Batch, start: int, target: Batch, place: int, count: int) -> None:
    bits = words_at(source.bits.ctypes.data), words_at(target.bits.ctypes.data)
    _copy(bits, start, place, count, source.bits.shape[1] * source.bits.shape[2])
    counters = words_at(source.counters.ctypes.data), words_at(target.counters.ctypes.data)
    _copy(counters, start, place, count, _COUNTER_TILES)


@inline
def _copy(arrays: tuple[Words, Words], start: int, place: int, count: int, tiles: int) -> None:
    """Copy `count` items of `tiles` tiles each, from the first array to the second."""
    source = offset(arrays[0], start * tiles * TILE_WORDS)
    target = offset(arrays[1], place * tiles * TILE_WORDS)
    for tile in each(count * tiles):
        store(offset(target, tile * TILE_WORDS), load(offset(source, tile * TILE_WORDS)))
