// The kernel that advances walkers, around the `move` of the file that includes it. That gets the
// `setting` and a number `by_vertex`, and returns whether it ended a step.
#pragma once
#include "moves.cuh"

constexpr int BLOCK_WALKERS = BLOCK_THREADS / LANES;
// Of a multiprocessor's 65,536 registers, this leaves each lane 64, 80, 128 or 255.
constexpr int RESIDENT_BLOCKS = SLICE_WORDS > 2 ? 16 / SLICE_WORDS : TABU ? 6 : 8;

// Each of the first `walkers` walkers takes `steps` steps, plus those that it `owes`. To keep the
// launch short, it pauses after `moves` moves. Then it owes the rest, and counts in `pauses`.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
advance(const Word* non_neighbours, const int64* weights, int vertices, int weighted, Word* bits,
        int64* counters, int tiles, int rows, int miss_planes, int walkers, int64* owes,
        uint64* pauses, int64 steps, int moves, int64 goal, int64 setting,
        const unsigned* by_vertex) {
    __shared__ Slice shared[BLOCK_WALKERS][SHARED_ROWS ? SHARED_ROWS * LANES : 1];
    int warp = warp_in_block();
    int index = blockIdx.x * BLOCK_WALKERS + warp;
    if (index >= walkers) return;

    Graph graph(non_neighbours, weights, vertices, tiles, weighted);
    Walker walker(graph, bits, reinterpret_cast<Counters*>(counters), index, rows, miss_planes,
                  shared[warp]);
    int64 to_beat = weight_to_beat(walker.saved.best_weight, goal);
    int wanted = min(owes[index] + steps, int64(moves)), taken = 0;
    __syncwarp();  // every lane has read the counters that lane 0 writes

    for (; taken < wanted && moves > 0; --moves) {
        if (!move(walker, setting, by_vertex)) continue;
        ++taken;
        if (walker.weight > to_beat && !(TABU && walker.conflicts)) {
            keep_as_best(walker, taken);
            to_beat = weight_to_beat(walker.weight, goal);
        }
    }

    walker.save();
    if (lane() == 0) {
        walker.saved.steps += taken;
        owes[index] += steps - taken;
        if (owes[index]) atomicAdd(pauses, 1ULL);
    }
}
