// Random choices of a vertex from a set.
#pragma once
#include "random.cuh"
#include "walker.cuh"

constexpr int NO_VERTEX = -1;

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
    int rank = random_below(walker.random, total);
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

// Add up the appeal of a slice's vertices until the sum passes `rank`. Returns the last vertex.
INLINE int sum_appeal(const Slice& slice, int chunk, const unsigned* appeal, uint64 rank,
                      uint64& sum) {
    int vertex = NO_VERTEX;
    EACH_WORD(i) {
        for (Word bits = slice.word[i]; bits && sum <= rank; bits &= bits - 1) {
            vertex = Graph::first_vertex(chunk) + i * WORD_BITS + highest_bit(bits & -bits);
            sum += appeal[vertex];
        }
    }
    return vertex;
}

// A vertex of a set that is not empty, with a chance in proportion to its appeal.
INLINE int select_by_appeal(Walker& walker, int row, const unsigned* appeal) {
    uint64 own = 0;
    EACH_CHUNK(chunk, walker.graph) sum_appeal(walker.read(row, chunk), chunk, appeal, ~0ULL, own);
    uint64 through = running_total(own);
    uint64 rank = wide_random_below(walker.random, from_lane(LANES - 1, through));
    int chunk = 0;
    if (!IN_REGISTERS) {
        for (uint64 before = 0;; ++chunk) {
            own = 0;
            sum_appeal(walker.read(row, chunk), chunk, appeal, ~0ULL, own);
            through = before + running_total(own);
            before = from_lane(LANES - 1, through);
            if (rank < before) break;
        }
    }
    int owner = __popc(lanes_where(through <= rank)), vertex = NO_VERTEX;
    uint64 sum = through - own;
    if (lane() == owner) vertex = sum_appeal(walker.read(row, chunk), chunk, appeal, rank, sum);
    return from_lane(owner, vertex);
}
