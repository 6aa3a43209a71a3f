// A thread's share of a set: SLICE_WORDS consecutive words, which it loads in pieces.
#pragma once
#include "threads.cuh"

constexpr int SLICE_VERTICES = SLICE_WORDS * WORD_BITS;
constexpr int PIECE_WORDS = SLICE_WORDS % 4 == 0 ? 4 : SLICE_WORDS % 2 == 0 ? 2 : 1;
constexpr int PIECES = SLICE_WORDS / PIECE_WORDS;

#define EACH_WORD(index) UNROLLED for (int index = 0; index < SLICE_WORDS; ++index)
#define EACH_PIECE(index) UNROLLED for (int index = 0; index < PIECES; ++index)

struct alignas(4 * PIECE_WORDS) Piece {  // one vector load, which never straddles two tiles
    Word word[PIECE_WORDS];
};

struct alignas(Piece) Slice {
    Word word[SLICE_WORDS];

    INLINE Piece piece(int index) const {
        Piece part;
        UNROLLED for (int i = 0; i < PIECE_WORDS; ++i) part.word[i] = word[index * PIECE_WORDS + i];
        return part;
    }

    INLINE void set_piece(int index, Piece part) {
        UNROLLED for (int i = 0; i < PIECE_WORDS; ++i) word[index * PIECE_WORDS + i] = part.word[i];
    }
};

INLINE int first_word() { return thread_of_walker() * SLICE_WORDS; }

INLINE int first_vertex() { return first_word() * WORD_BITS; }

// Rows are padded to tiles, so the last threads may have no vertices.
INLINE bool has_piece(int piece, int tiles) { return first_word() + piece * PIECE_WORDS < tiles * TILE_WORDS; }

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

// Any function of three bits is one instruction, where the compiler would often take two. The
// table is that function of A, B and C.
constexpr int A = 0xF0, B = 0xCC, C = 0xAA;

template <int TABLE>
INLINE Word by_table(Word a, Word b, Word c) {
    Word result = 0;
#ifdef __CUDA_ARCH__
    asm("lop3.b32 %0, %1, %2, %3, %4;" : "=r"(result) : "r"(a), "r"(b), "r"(c), "n"(TABLE & 255));
#else
    for (int row = 0; row < 8; ++row) {
        if (TABLE >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
    }
#endif
    return result;
}

template <int TABLE>
INLINE Slice by_table(Slice a, const Slice& b, const Slice& c) {
    EACH_WORD(i) a.word[i] = by_table<TABLE>(a.word[i], b.word[i], c.word[i]);
    return a;
}

INLINE Slice filled_with(Word word) {
    Slice slice;
    EACH_WORD(i) slice.word[i] = word;
    return slice;
}

INLINE bool has_bits(const Slice& slice) {
    Word folded = 0;
    EACH_WORD(i) folded |= slice.word[i];
    return folded != 0;
}

// A branch on this, unlike one on `has_bits`, keeps a warp's lanes together.
INLINE bool has_bits_in_warp(const Slice& slice) { return in_any_lane(has_bits(slice)); }

INLINE bool has_vertices(const Slice& set) { return anywhere(has_bits(set)); }

INLINE int count_bits(const Slice& slice) {
    int count = 0;
    EACH_WORD(i) count += __popc(slice.word[i]);
    return count;
}

// This thread's slice of the set of one vertex, or of none for a negative number.
INLINE Slice only(int vertex) {
    Slice slice;
    EACH_WORD(i) slice.word[i] = __funnelshift_lc(0, 1, vertex - first_vertex() - i * WORD_BITS);
    return slice;
}

// The highest vertex in this thread's slice, or -1.
INLINE int last_vertex(const Slice& slice) {
    Word word = 0;
    int first = 0;
    EACH_WORD(i) {
        if (slice.word[i]) word = slice.word[i], first = first_vertex() + i * WORD_BITS;
    }
    return first + highest_bit(word);
}
