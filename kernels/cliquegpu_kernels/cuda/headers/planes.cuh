// Bit planes that are too seldom used, or too many, for registers. The first are in shared memory,
// and any others stay in the batch.
#pragma once
#include "storage.cuh"

struct Planes {
    const Storage storage;
    int first_row, in_shared;
    Slice* shared;

    // They get the rows of shared memory from `from` up to `to`.
    INLINE Planes(const Storage& storage, int first_row, int from, int to)
        : storage(storage),
          first_row(first_row),
          in_shared(to - from),
          shared(storage.shared + from * threads_of_walker()) {
        ROLLED for (int plane = 0; plane < in_shared; ++plane) write(plane, storage.load(first_row + plane));
    }

    INLINE void save() const {
        ROLLED for (int plane = 0; plane < in_shared; ++plane) storage.store(first_row + plane, read(plane));
    }

    INLINE Slice read(int plane) const {
        if (plane < in_shared) return shared[plane * threads_of_walker()];
        return storage.load(first_row + plane);
    }

    INLINE void write(int plane, const Slice& slice) {
        if (plane < in_shared) shared[plane * threads_of_walker()] = slice;
        else storage.store(first_row + plane, slice);
    }
};

// Keep the vertices of a set that are in `other`, or those that are not, unless none would be left.
template <bool OUTSIDE>
INLINE bool narrow(Slice& set, const Slice& other) {
    constexpr int KEPT = A & (OUTSIDE ? ~B : B);
    Word found = 0;
    EACH_WORD(i) found = by_table<KEPT | C>(set.word[i], other.word[i], found);
    bool has_some = anywhere(found);
    EACH_WORD(i) set.word[i] = by_table<KEPT | (A & C)>(set.word[i], other.word[i], has_some ? 0 : ~0u);
    return has_some;
}

INLINE bool prefer(Slice& set, const Slice& wanted) {
    return narrow<false>(set, wanted);
}

INLINE bool avoid(Slice& set, const Slice& unwanted) {
    return narrow<true>(set, unwanted);
}
