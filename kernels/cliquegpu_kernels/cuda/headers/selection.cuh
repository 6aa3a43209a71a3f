// Random choices of a vertex from a set.
#pragma once
#include "random.cuh"
#include "walker.cuh"

constexpr int NO_VERTEX = -1;

// The vertex that has `rank` others before it in this warp. `through` counts the vertices in this
// lane's slice and in those below it.
INLINE int select_in_warp(const Slice& slice, int through, int rank) {
    int owner = __popc(lanes_where(through <= rank));

    // Each lane finds the word as if it were the owner, which avoids a branch.
    rank -= through - count_bits(slice);
    Word word = slice.word[0];
    int place = first_vertex() + rank;
    EACH_WORD(i) {
        if (i && rank >= 0) word = slice.word[i], place = first_vertex() + i * WORD_BITS + rank;
        rank -= __popc(slice.word[i]);
    }
    word = from_lane(owner, word);
    place = from_lane(owner, place);  // the word's first vertex, plus the rank within the word

    // Now lane i stands for bit i of that word.
    int bits_through = __popc(word << (LANES - 1 - lane()));
    return (place & -WORD_BITS) + __popc(lanes_where(bits_through <= (place & (WORD_BITS - 1))));
}

// A random vertex of a set. If that `may_be_empty` and is, NO_VERTEX, and no random number is used.
INLINE int select(Walker& walker, const Slice& set, bool may_be_empty = false) {
    int count = count_bits(set), own = warp_total(count), before;
    int total = walker.warps.total(own, before);
    if (may_be_empty && total == 0) return NO_VERTEX;
    int rank = random_below(walker.random, total) - before, vertex = NO_VERTEX;
    bool is_owner = !WHOLE_BLOCK || unsigned(rank) < own;
    if (is_owner) {
        // Small sets are common, and their last vertex needs no counting.
        if (rank == own - 1) vertex = warp_highest(last_vertex(set));
        else vertex = select_in_warp(set, running_total(count), rank);
    }
    return walker.warps.from_owner(is_owner, vertex);
}

// Add up the appeal of a slice's vertices until the sum passes `rank`. Returns the last vertex.
INLINE int sum_appeal(const Slice& slice, const unsigned* appeal, uint64 rank, uint64& sum) {
    int vertex = NO_VERTEX;
    EACH_WORD(i) {
        ROLLED for (Word bits = slice.word[i]; bits && sum <= rank; bits &= bits - 1) {
            vertex = first_vertex() + i * WORD_BITS + lowest_bit(bits);
            sum += appeal[vertex];
        }
    }
    return vertex;
}

// A vertex of a set that is not empty, with a chance in proportion to its appeal.
INLINE int select_by_appeal(Walker& walker, const Slice& set, const unsigned* appeal) {
    uint64 own = 0, before;
    sum_appeal(set, appeal, ~0ULL, own);
    uint64 through = running_total(own);
    uint64 total = walker.warps.total(from_lane(LANES - 1, through), before);
    uint64 rank = wide_random_below(walker.random, total), sum = before + through - own;
    int vertex = rank < before + through ? sum_appeal(set, appeal, rank, sum) : NO_VERTEX;
    return walker.warps.highest(warp_highest(vertex));
}
