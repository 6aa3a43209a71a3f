// For each vertex, how many members of the clique it is not adjacent to, kept as bit planes.
#pragma once
#include "walker.cuh"

// Apply a carry, which is a borrow where `falling`. Returns the plane's new bits.
INLINE Slice ripple(const Slice& old, Slice& carry, const Slice& falling) {
    Slice bits = old ^ carry;
    carry &= old ^ falling;
    return bits;
}

// Add one slice of non-neighbours and subtract another. Returns the counts above 1 in the low planes.
INLINE Slice recount(Walker& walker, int chunk, const Slice& gained, const Slice& lost) {
    Slice carry = gained ^ lost, far{};
#pragma unroll
    for (int row = MISSES; row < LOW_ROWS; ++row) {
        Slice bits = ripple(walker.read(row, chunk), carry, lost);
        walker.write(row, chunk, bits);
        if (row > MISSES) far |= bits;
    }
    if (has_bits(carry)) {  // on many graphs, no count ever reaches 32
        walker.high_misses = Slice{};
        ROLLED for (int row = 0; row < walker.high_miss_planes; ++row) {
            Slice bits = ripple(walker.read_high(row, chunk), carry, lost);
            walker.write_high(row, chunk, bits);
            walker.high_misses |= bits;
        }
    }
    return far;
}

// Add one row of non-neighbours and subtract another. The same pass rebuilds the NEAR set.
template <class Gained, class Lost>
INLINE void exchange(Walker& walker, const Gained& gained, const Lost& lost) {
    Slice candidates{};
    EACH_CHUNK(chunk, walker.graph) {
        Slice near = walker.read(AVAILABLE, chunk);
        near &= ~recount(walker, chunk, gained[chunk], lost[chunk]);
        if (worth_visiting(near)) {
            near &= ~(IN_REGISTERS ? walker.high_misses : walker.unite_high_misses(chunk));
            candidates |= near & ~walker.read(MISSES, chunk);
        }
        walker.write(NEAR, chunk, near);
    }
    walker.has_candidates = in_any_lane(has_bits(candidates));
}

// NEAR is stale until the next `exchange`.
INLINE void subtract(Walker& walker, const NonNeighbours& lost) {
    EACH_CHUNK(chunk, walker.graph) {
        Slice slice = lost[chunk];
        if (worth_visiting(slice)) recount(walker, chunk, Slice{}, slice);
    }
}

// Take the level set out of NEAR.
INLINE void keep_candidates(Walker& walker) {
    EACH_CHUNK(chunk, walker.graph) {
        Slice near = walker.read(NEAR, chunk);
        if (worth_visiting(near)) walker.write(NEAR, chunk, near & ~walker.read(MISSES, chunk));
    }
}

INLINE void clear_misses(Walker& walker) {
#pragma unroll
    for (int row = MISSES; row < LOW_ROWS; ++row) clear(walker, row);
    EACH_CHUNK(chunk, walker.graph) {
        ROLLED for (int row = 0; row < walker.high_miss_planes; ++row) {
            walker.write_high(row, chunk, Slice{});
        }
    }
    walker.high_misses = Slice{};
}
