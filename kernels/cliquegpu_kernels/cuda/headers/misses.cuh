// For each vertex, how many members of the clique it is not adjacent to, kept as bit planes.
#pragma once
#include "planes.cuh"

struct Misses {
    Slice low[MIN_MISS_PLANES];
    Planes high;
    Slice in_high{};  // the union of the high planes
    Slice four_or_more;
    int high_used = 0;  // above so many, this warp's slices are empty

    INLINE Misses(const Storage& storage, int shared_rows)
        : high(storage, MISSES + MIN_MISS_PLANES, 0, min(shared_rows, storage.miss_planes - MIN_MISS_PLANES)) {
        UNROLLED for (int plane = 0; plane < MIN_MISS_PLANES; ++plane) low[plane] = storage.load(MISSES + plane);
        ROLLED for (int plane = 0; plane < high_planes(); ++plane) {
            Slice bits = high.read(plane);
            in_high |= bits;
            if (has_bits_in_warp(bits)) high_used = plane + 1;
        }
        unite();
    }

    INLINE void save() const {
        UNROLLED for (int plane = 0; plane < MIN_MISS_PLANES; ++plane) high.storage.store(MISSES + plane, low[plane]);
        high.save();
    }

    // Add one row of non-neighbours and subtract another.
    INLINE void exchange(const Slice& gained, const Slice& lost) {
        Slice carry = gained ^ lost;
        UNROLLED for (int plane = 0; plane < MIN_MISS_PLANES; ++plane) low[plane] = ripple(low[plane], carry, lost);
        if (has_bits_in_warp(carry)) carry_on(carry, lost);  // on many graphs, no count ever reaches 32
        unite();
    }

    INLINE void clear() {
        UNROLLED for (int plane = 0; plane < MIN_MISS_PLANES; ++plane) low[plane] = Slice{};
        ROLLED for (int plane = 0; plane < high_used; ++plane) high.write(plane, Slice{});
        in_high = four_or_more = Slice{}, high_used = 0;
    }

    INLINE Slice two_or_more() const { return four_or_more | low[1]; }

    // Narrow a set to the vertices that miss least.
    INLINE void keep_lowest(Slice& set) const {
        if (!avoid(set, four_or_more)) {
            ROLLED for (int plane = high_planes() - 1; plane >= 0; --plane) {
                avoid(set, plane < high_used ? high.read(plane) : Slice{});
            }
            UNROLLED for (int plane = MIN_MISS_PLANES - 1; plane >= 2; --plane) avoid(set, low[plane]);
        }
        avoid(set, low[1]);
        avoid(set, low[0]);
    }

private:
    INLINE int high_planes() const { return high.storage.miss_planes - MIN_MISS_PLANES; }

    INLINE void unite() { four_or_more = by_table<A | B | C>(low[2], low[3], low[4]) | in_high; }

    INLINE void carry_on(Slice carry, const Slice& falling) {
        in_high = Slice{};
        int plane = 0;
        ROLLED for (; plane < high_used || has_bits_in_warp(carry); ++plane) {
            Slice bits = ripple(high.read(plane), carry, falling);
            high.write(plane, bits);
            in_high |= bits;
        }
        high_used = plane;
    }

    // Apply a carry, which is a borrow where `falling`. Returns the plane's new bits.
    INLINE static Slice ripple(const Slice& old, Slice& carry, const Slice& falling) {
        Slice bits = old ^ carry;
        carry = by_table<A & ~(B ^ C)>(carry, bits, falling);
        return bits;
    }
};
