// The best cliques of the walkers. A single block runs each kernel.
#include "layout.cuh"
#include "warp.cuh"

struct Entry {
    int64 weight, step;
    int walker;
};

// The heavier, then the earlier, then the lower walker.
INLINE Entry better(const Entry& one, const Entry& other) {
    if (one.weight != other.weight) return one.weight > other.weight ? one : other;
    if (one.step != other.step) return one.step < other.step ? one : other;
    return one.walker < other.walker ? one : other;
}

INLINE Entry best_of_warp(Entry entry) {
    for (int distance = 1; distance < LANES; distance *= 2) {
        int partner = lane() ^ distance;
        entry = better(entry, {from_lane(partner, entry.weight), from_lane(partner, entry.step),
                               from_lane(partner, entry.walker)});
    }
    return entry;
}

INLINE Entry entry_of(const Counters* counters, int walker, int64 goal) {
    return {min(counters[walker].best_weight, goal), counters[walker].best_step, walker};
}

// `leader` receives the walker's index, then the size, weight and step of its best clique, and then
// that clique's row. Cliques of at least `goal` tie.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
find_leader(const Word* bits, const int64* counter_words, int tiles, int rows, int walkers, int64 goal,
            int64* leader) {
    constexpr int WARPS = BLOCK_THREADS / LANES;
    __shared__ Entry of_warp[WARPS];
    const Counters* counters = reinterpret_cast<const Counters*>(counter_words);

    Entry best = entry_of(counters, 0, goal);
    for (int walker = threadIdx.x; walker < walkers; walker += BLOCK_THREADS) {
        best = better(best, entry_of(counters, walker, goal));
    }
    best = best_of_warp(best);
    if (lane() == 0) of_warp[threadIdx.x / LANES] = best;
    __syncthreads();
    if (threadIdx.x >= LANES) return;

    best = best_of_warp(of_warp[lane() % WARPS]);
    if (lane() == 0) {
        leader[0] = best.walker;
        leader[1] = counters[best.walker].best_size;
        leader[2] = counters[best.walker].best_weight;
        leader[3] = best.step;
    }
    Word* members = reinterpret_cast<Word*>(leader + 4);
    ROLLED for (unsigned word = lane(); word < tiles * TILE_WORDS; word += LANES) {
        members[word] = bits[row_offset(best.walker, tiles, word / TILE_WORDS, rows, BEST) + word % TILE_WORDS];
    }
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
forget_best(int64* counters, int walkers) {
    for (int walker = threadIdx.x; walker < walkers; walker += BLOCK_THREADS) {
        reinterpret_cast<Counters*>(counters)[walker].best_weight = -1;
    }
}
