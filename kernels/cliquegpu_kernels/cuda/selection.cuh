// Random choices: of a number, and of a vertex from a set.
#pragma once
#include "walker.cuh"

constexpr int NO_VERTEX = -1;

// Knuth's MMIX generator, as on the CPU.
INLINE int random_below(Walker& walker, int bound) {
    walker.random = walker.random * 6364136223846793005ULL + 1442695040888963407ULL;
    return __umulhi(unsigned(walker.random >> 32), unsigned(bound));
}

// The vertex of a chunk that has `rank` others before it. `through` counts the vertices in this
// lane's slice and in those below it.
INLINE int select_in_chunk(const Slice& slice, int chunk, int through, int rank) {
    int owner = __popc(lanes_where(through <= rank));

    // Each lane finds the word as if it were the owner, which avoids a branch.
    rank -= through - count_bits(slice);
    Word word = slice.word[0];
    int first = Graph::first_vertex(chunk), place = first + rank;
    EACH_WORD(i) {
        if (i && rank >= 0) word = slice.word[i], place = first + i * WORD_BITS + rank;
        rank -= __popc(slice.word[i]);
    }
    word = from_lane(owner, word);
    place = from_lane(owner, place);  // the word's first vertex, plus the rank within the word

    // Now lane i stands for bit i of that word.
    int bits_through = __popc(word << (LANES - 1 - lane()));
    return (place & -WORD_BITS) + __popc(lanes_where(bits_through <= (place & (WORD_BITS - 1))));
}

// A random vertex of a set. If that is empty, NO_VERTEX, and no random number is used.
INLINE int select(Walker& walker, int row) {
    int count = 0;
    EACH_CHUNK(chunk, walker.graph) count += count_bits(walker.read(row, chunk));
    int through = running_total(count);
    int total = from_lane(LANES - 1, through);
    if (total == 0) return NO_VERTEX;
    int rank = random_below(walker, total);
    if constexpr (IN_REGISTERS) {
        return select_in_chunk(walker.read(row, 0), 0, through, rank);
    } else {
        for (int chunk = 0;; ++chunk) {
            Slice slice = walker.read(row, chunk);
            through = running_total(count_bits(slice));
            total = from_lane(LANES - 1, through);
            if (rank < total) return select_in_chunk(slice, chunk, through, rank);
            rank -= total;
        }
    }
}
