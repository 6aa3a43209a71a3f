// A lane's share of a set: SLICE_WORDS consecutive words. The slices of a warp make a chunk.
#pragma once
#include "layout.cuh"
#include "warp.cuh"

constexpr int SLICE_VERTICES = SLICE_WORDS * WORD_BITS;
constexpr int CHUNK_VERTICES = LANES * SLICE_VERTICES;
static_assert(TILE_WORDS % SLICE_WORDS == 0, "a slice must not straddle two tiles");

#define EACH_WORD(index) _Pragma("unroll") for (int index = 0; index < SLICE_WORDS; ++index)

struct alignas(SLICE_WORDS < 4 ? 4 * SLICE_WORDS : 16) Slice {  // aligned for vector loads
    Word word[SLICE_WORDS];
};

#define SLICE_OPERATOR(op)                                          \
    INLINE Slice& operator op##=(Slice& left, const Slice& right) { \
        EACH_WORD(i) left.word[i] op##= right.word[i];              \
        return left;                                                \
    }                                                               \
    INLINE Slice operator op(Slice left, const Slice& right) { return left op##= right; }
SLICE_OPERATOR(&)
SLICE_OPERATOR(|)
SLICE_OPERATOR(^)

INLINE Slice operator~(Slice slice) {
    EACH_WORD(i) slice.word[i] = ~slice.word[i];
    return slice;
}

INLINE bool has_bits(const Slice& slice) {
    Word folded = 0;
    EACH_WORD(i) folded |= slice.word[i];
    return folded != 0;
}

INLINE int count_bits(const Slice& slice) {
    int count = 0;
    EACH_WORD(i) count += __popc(slice.word[i]);
    return count;
}

// The slice with just this bit, which is empty if the bit lies outside.
INLINE Slice only_bit(int bit) {
    Slice slice;
    EACH_WORD(i) slice.word[i] = __funnelshift_lc(0, 1, bit - i * WORD_BITS);
    return slice;
}

// Meaningless for an empty slice.
INLINE int highest_bit(const Slice& slice) {
    Word word = slice.word[0];
    int before = 0;
    EACH_WORD(i) {
        if (i && slice.word[i]) word = slice.word[i], before = i * WORD_BITS;
    }
    return before + highest_bit(word);
}
