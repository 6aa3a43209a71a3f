// The kernel that advances walkers of the type `Search`, which the including file defines. That is
// made from the `setting` and a number `by_vertex`. Its `move` returns whether it ended a step.
#pragma once
#include "walker.cuh"
#include "window.cuh"

// Of a multiprocessor's 65,536 registers, this leaves each thread 64, 80, 128, 168 or 255.
constexpr int WANTED_REGISTERS = 44 + Search::SETS_IN_REGISTERS * SLICE_WORDS;
constexpr int RESIDENT_BLOCKS = WHOLE_BLOCK ? 1 : WANTED_REGISTERS <= 64 ? 8 : WANTED_REGISTERS <= 80 ? 6
                                : WANTED_REGISTERS <= 128 ? 4 : WANTED_REGISTERS <= 168 ? 3 : 2;

// The weight that a new best clique must exceed. The first to reach `goal` stays.
INLINE int64 weight_to_beat(int64 best_weight, int64 goal) {
    return best_weight < goal ? best_weight : 0x7fffffffffffffff;
}

// `taken` counts this launch's steps, which the saved counters do not include yet.
INLINE void keep_as_best(const Walker& walker, int taken) {
    walker.store(BEST, walker.members);
    if (thread_of_walker() == 0) {
        walker.saved.best_size = walker.size;
        walker.saved.best_weight = walker.weight;
        walker.saved.best_step = walker.saved.steps + taken;
    }
}

// Each of `count` walkers takes `steps` steps, plus those that it `owes`. To keep the launch short,
// it pauses after `moves` moves. Then it owes the rest, and counts in `pauses`.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
advance(const Word* non_neighbours, const int64* weights, int vertices, int weighted, Word* bits,
        int64* counters, int tiles, int rows, int miss_planes, int shared_rows, int first, int count,
        int steps, int walkers, int64* owes, uint64* pauses, int moves, int64 goal, int64 setting,
        const unsigned* by_vertex) {
    int in_block = WHOLE_BLOCK ? 0 : warp_in_block();
    int place = blockIdx.x * (WHOLE_BLOCK ? 1 : BLOCK_THREADS / LANES) + in_block;
    if (place >= count) return;
    int index = walker_in_window(place, first, walkers);

    Graph graph(non_neighbours, weights, vertices, tiles, weighted);
    Slice* shared = reinterpret_cast<Slice*>(shared_memory_of_launch());
    Storage storage{bits + row_offset(index, tiles, 0, rows, 0), reinterpret_cast<Counters*>(counters) + index,
                    tiles, rows, miss_planes, shared + in_block * shared_rows * LANES + thread_of_walker(), shared_rows};
    Search walker(graph, storage, setting, by_vertex);
    int64 to_beat = weight_to_beat(agreed(walker.saved.best_weight), goal);
    int wanted = agreed(int(min(owes[index] + steps, int64(moves)))), taken = 0;
    if (WHOLE_BLOCK) __syncthreads();  // every thread has read the counters that the first writes
    else __syncwarp();

    while (taken < wanted) {
        if (!walker.move()) {
            wanted = min(wanted, --moves);
            continue;
        }
        ++taken;
        if (walker.is_clique() && in_any_lane(walker.weight > to_beat)) {  // see `agreed`
            keep_as_best(walker, taken);
            to_beat = weight_to_beat(walker.weight, goal);
        }
    }

    walker.save();
    if (thread_of_walker() == 0) {
        walker.saved.steps += taken;
        owes[index] += steps - taken;
        if (owes[index]) atomicAdd(pauses, 1ULL);
    }
}
