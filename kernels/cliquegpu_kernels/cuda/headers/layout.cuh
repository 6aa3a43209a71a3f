// The arrays of layout.py, seen as 32-bit words, which is what a lane computes on.
#pragma once

using Word = unsigned;
using int64 = long long;
using uint64 = unsigned long long;

constexpr int WORD_BITS = 32;
constexpr int TILE_WORDS = 16;
constexpr int TILE_VERTICES = TILE_WORDS * WORD_BITS;

enum { MEMBERS, AVAILABLE, NEAR, SWAPPED_IN, BEST, MISSES };
constexpr int MIN_MISS_PLANES = 5;
constexpr int PENALTY_PLANES = 32;
constexpr int UNPLACED = -1;
constexpr int CHANCE_SCALE = 1 << 24;
constexpr int POWER_BITS = 12;
constexpr int RING = 32;
constexpr int JOLT_INTERVAL = 256;
constexpr int LEAST_EDGE_DEPTH = 30, EDGE_DEPTH_RATIO = 8;
constexpr int JOLT_ODDS = 100;

struct Counters {
    uint64 random;
    int64 steps, members, weight, has_candidates, overlap, entering, leaving;
    int64 since_decay, penalty_planes, best_size, best_weight, best_step;
    int64 conflicts, removals, spare;
    int left[RING], entered[RING];
};

// Where a row of a walker's tile starts in Batch.bits.
__device__ inline int64 row_offset(int64 walker, int tiles, int tile, int rows, int row) {
    return ((walker * tiles + tile) * rows + row) * TILE_WORDS;
}
