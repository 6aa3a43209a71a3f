"""The synchronisation of Collaborative DLS."""

from cliquegpu_kernels.cpu.jit import inline, kernel
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import load, lowest_bit, offset, stack_words
from cliquegpu_kernels.cpu.primitives.views import view_walker, words_of, write
from cliquegpu_kernels.layout import PENALTY_PLANES, TILE_VERTICES, TILE_WORDS, Batch


@kernel
def merge_penalties(batch: Batch) -> None:
    """Give every walker the mean of all penalty tables, weighted by each walker's best size.

    The mean is rounded to the nearest integer, halves up.
    """
    walkers, tiles = batch.bits.shape[:2]
    total_size = 0
    old_planes = 0
    for index in range(walkers):
        counters = view_walker(batch, index).counters
        total_size += counters.best_size
        old_planes = max(old_planes, counters.penalty_planes)
    if total_size == 0 or old_planes == 0:
        return

    sums = stack_words(TILE_VERTICES)
    means = stack_words(PENALTY_PLANES * TILE_WORDS)
    new_planes = 0
    for tile in range(tiles):
        _sum_tile(batch, tile, sums)
        new_planes = max(new_planes, _pack_means(sums, total_size, old_planes, means))
        for index in range(walkers):
            walker = view_walker(batch, index)
            for plane in range(old_planes):
                bits = load(offset(means, plane * TILE_WORDS))
                write(walker, walker.first_penalty_row + plane, tile, bits)
    for index in range(walkers):
        view_walker(batch, index).counters.penalty_planes = new_planes


@inline
def _sum_tile(batch: Batch, tile: int, sums: Words) -> None:
    for vertex in range(TILE_VERTICES):
        sums[vertex] = 0
    for index in range(len(batch.counters)):
        walker = view_walker(batch, index)
        for plane in range(walker.counters.penalty_planes):
            amount = walker.counters.best_size << plane
            words = words_of(walker, walker.first_penalty_row + plane, tile)
            for word in range(TILE_WORDS):
                bits = words[word]
                while bits:
                    sums[word * 64 + lowest_bit(bits)] += amount
                    bits &= bits - 1


@inline
def _pack_means(sums: Words, total_size: int, planes: int, means: Words) -> int:
    """Write the means as bit planes, and return how many of them are in use."""
    for word in range(planes * TILE_WORDS):
        means[word] = 0
    in_use = 0
    for vertex in range(TILE_VERTICES):
        mean = (sums[vertex] + total_size // 2) // total_size
        while mean:
            plane = lowest_bit(mean)
            means[plane * TILE_WORDS + (vertex >> 6)] |= 1 << (vertex & 63)
            in_use = max(in_use, plane + 1)
            mean &= mean - 1
    return in_use
