// Vertex penalties, kept as bit planes.
#pragma once
#include "planes.cuh"

struct Penalties : Planes {
    int used;
    int64 since_decay;

    // They get the rows of shared memory from `from` on. Without PENALTIES, they are not there.
    INLINE Penalties(const Storage& storage, int from)
        : Planes(storage, MISSES + storage.miss_planes, from, PENALTIES ? storage.shared_rows : from),
          used(PENALTIES ? agreed(int(storage.counters->penalty_planes)) : 0),
          since_decay(agreed(storage.counters->since_decay)) {}

    INLINE void save() const {
        Planes::save();
        if (thread_of_walker() == 0) storage.counters->since_decay = since_decay, storage.counters->penalty_planes = used;
    }

    INLINE Slice lowest_of(Slice set) const {
        ROLLED for (int plane = used - 1; plane >= 0; --plane) avoid(set, read(plane));
        return set;
    }

    // Raise the members' by one, and every `delay`-th time lower all that are above 0.
    INLINE void update(const Slice& members, int64 delay) {
        used = min(used + 1, PENALTY_PLANES);
        raise(members);
        if (++since_decay >= delay) since_decay = 0, lower_all();
        while (used && !has_vertices(read(used - 1))) --used;
    }

private:
    INLINE void raise(Slice carry) {
        ROLLED for (int plane = 0; plane < used && has_bits_in_warp(carry); ++plane) {
            Slice old = read(plane);
            write(plane, old ^ carry);
            carry &= old;
        }
        // Saturate: wrapping would make the worst vertex the best.
        ROLLED for (int plane = 0; plane < used && has_bits_in_warp(carry); ++plane) write(plane, read(plane) | carry);
    }

    INLINE void lower_all() {
        Slice borrow{};
        ROLLED for (int plane = 0; plane < used; ++plane) borrow |= read(plane);
        ROLLED for (int plane = 0; plane < used && has_bits_in_warp(borrow); ++plane) {
            Slice old = read(plane);
            write(plane, old ^ borrow);
            borrow &= ~old;
        }
    }
};
