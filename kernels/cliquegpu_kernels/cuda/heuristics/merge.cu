// The synchronisation of Collaborative DLS, in three launches. It equals cpu/heuristics/merge.py.
#include "layout.cuh"
#include "warp.cuh"

static_assert(BLOCK_THREADS == TILE_VERTICES, "a thread for each vertex of a tile");
static_assert(BLOCK_THREADS == PENALTY_PLANES * TILE_WORDS, "and for each word of its penalties");

enum { TOTAL_SIZE, OLD_PLANES, NEW_PLANES };  // the entries of `totals`, which start at 0

INLINE int64 first_penalty_word(int walker, int tiles, int tile, int rows) {
    return row_offset(walker, tiles, tile, rows, rows - PENALTY_PLANES);
}

// Add the penalties of walkers `first` to `last`, each times its best size, to `sums`. A block
// takes one tile and a share of those walkers.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
sum_penalties(const Word* bits, const int64* counter_words, int tiles, int rows, int first,
              int last, uint64* sums, uint64* totals) {
    const Counters* counters = reinterpret_cast<const Counters*>(counter_words);
    int tile = blockIdx.x % tiles, shares = gridDim.x / tiles;
    uint64 sum = 0, sizes = 0;
    int most_planes = 0;
    for (int walker = first + blockIdx.x / tiles; walker <= last; walker += shares) {
        const Word* words = bits + first_penalty_word(walker, tiles, tile, rows);
        int planes = counters[walker].penalty_planes;
        unsigned penalty = 0;
        for (int plane = 0; plane < planes; ++plane) {
            penalty |= (words[plane * TILE_WORDS + threadIdx.x / LANES] >> lane() & 1) << plane;
        }
        sum += uint64(penalty) * counters[walker].best_size;
        sizes += counters[walker].best_size;
        most_planes = max(most_planes, planes);
    }
    if (sum) atomicAdd(&sums[tile * TILE_VERTICES + threadIdx.x], sum);
    if (tile == 0 && threadIdx.x == 0) {
        atomicAdd(&totals[TOTAL_SIZE], sizes);
        atomicMax(&totals[OLD_PLANES], uint64(most_planes));
    }
}

// Round the means, halves up, and write them as bit planes. A block takes one tile.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
pack_means(const uint64* sums, uint64* totals, Word* means) {
    uint64 total_size = totals[TOTAL_SIZE];
    if (total_size == 0) return;
    unsigned mean = (sums[blockIdx.x * TILE_VERTICES + threadIdx.x] + total_size / 2) / total_size;
    int planes = totals[OLD_PLANES], in_use = 0;
    for (int plane = 0; plane < planes; ++plane) {
        Word word = lanes_where(mean >> plane & 1);
        if (word) in_use = plane + 1;
        if (lane() == 0) {
            means[(blockIdx.x * PENALTY_PLANES + plane) * TILE_WORDS + threadIdx.x / LANES] = word;
        }
    }
    if (lane() == 0 && in_use) atomicMax(&totals[NEW_PLANES], uint64(in_use));
}

// Give the means to every walker. A block takes one tile and a share of the walkers.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
spread_means(const Word* means, const uint64* totals, Word* bits, int64* counter_words, int tiles,
             int rows, int walkers) {
    if (totals[TOTAL_SIZE] == 0 || threadIdx.x >= totals[OLD_PLANES] * TILE_WORDS) return;
    Counters* counters = reinterpret_cast<Counters*>(counter_words);
    int tile = blockIdx.x % tiles, shares = gridDim.x / tiles;
    Word word = means[tile * BLOCK_THREADS + threadIdx.x];
    for (int walker = blockIdx.x / tiles; walker < walkers; walker += shares) {
        bits[first_penalty_word(walker, tiles, tile, rows) + threadIdx.x] = word;
        if (tile == 0 && threadIdx.x == 0) counters[walker].penalty_planes = totals[NEW_PLANES];
    }
}
