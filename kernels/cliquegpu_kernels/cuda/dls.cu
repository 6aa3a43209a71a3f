// Dynamic Local Search, one warp for each walker. It equals cpu/dls.py bit for bit.
#include "moves.cuh"
#include "penalties.cuh"

constexpr int BLOCK_WALKERS = BLOCK_THREADS / LANES;
// Of a multiprocessor's 65,536 registers, this leaves each lane 64, 128 or 255.
constexpr int RESIDENT_BLOCKS = SLICE_WORDS <= 2 ? 8 : 16 / SLICE_WORDS;
constexpr int MAKING_ROOM = -1;  // as `leaving`: members are being dropped for `entering`

INLINE void add_vertex(Walker& walker, int vertex) {
    Strangers strangers(walker.graph, vertex);
    walker.entering = vertex;
    walker.leaving = walker.graph.vertices;
    enrol(walker, vertex);
    walker.overlap = walker.members;
    clear(walker, SWAPPED_IN);
    exchange(walker, strangers, Nobody{});
}

INLINE void swap_vertex(Walker& walker, int vertex) {
    Strangers strangers(walker.graph, vertex);
    int dual = find_missed(walker, strangers);
    walker.entering = vertex;
    walker.leaving = dual;
    walker.overlap -= !contains(walker, SWAPPED_IN, dual);
    replace(walker, dual, vertex);
    include(walker, SWAPPED_IN, vertex);
    exchange(walker, strangers, Strangers(walker.graph, dual));
}

// Prepare for `entering` to be added. False if that takes another call.
INLINE bool perturb(Walker& walker, int64 delay) {
    if constexpr (PENALTIES) {
        update_penalties(walker, delay);
        drop_all(walker);  // the vertex that entered last enters again, alone
    } else {
        if (walker.leaving != MAKING_ROOM) {
            walker.entering = random_below(walker, walker.graph.vertices);
            walker.leaving = MAKING_ROOM;
            walker.overlap = 0;  // so that the next move comes straight back here
        }
        if (drop_obstacle(walker, walker.entering)) return false;
    }
    EACH_CHUNK(chunk, walker.graph) {
        Slice outside = walker.graph.all_vertices(chunk) & ~walker.read(MEMBERS, chunk);
        walker.write(AVAILABLE, chunk, outside);
    }
    return true;
}

INLINE int select_least_penalised(Walker& walker) {
    if (PENALTIES) keep_least_penalised(walker, NEAR);
    return select(walker, NEAR);
}

// Add a candidate, else swap in one of the level set, else perturb. Returns whether that ended a
// step: a perturbation takes a move for each member that it drops.
INLINE bool move(Walker& walker, int64 delay) {
    if (walker.has_candidates) {
        EACH_CHUNK(chunk, walker.graph) {
            Slice near = walker.read(NEAR, chunk);
            if (worth_visiting(near)) walker.write(NEAR, chunk, near & ~walker.read(MISSES, chunk));
        }
        add_vertex(walker, select_least_penalised(walker));
        return true;
    }
    int vertex = walker.overlap ? select_least_penalised(walker) : NO_VERTEX;
    if (vertex != NO_VERTEX) {
        swap_vertex(walker, vertex);
        return true;
    }
    if (!perturb(walker, delay)) return false;
    add_vertex(walker, walker.entering);
    return true;
}

// Each of the first `walkers` walkers takes `steps` steps, plus those that it `owes`. To keep the
// launch short, it pauses after `moves` moves. Then it owes the rest, and counts in `pauses`.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
advance_dls(const Word* strangers, const int64* weights, int vertices, int weighted,
            Word* bits, int64* counters, int tiles, int rows, int miss_planes, int walkers,
            int64* owes, uint64* pauses, int64 steps, int moves, int64 delay, int64 goal) {
    __shared__ Slice shared[BLOCK_WALKERS][SHARED_ROWS ? SHARED_ROWS * LANES : 1];
    int warp = warp_in_block();
    int index = blockIdx.x * BLOCK_WALKERS + warp;
    if (index >= walkers) return;

    Graph graph(strangers, weights, vertices, tiles, weighted);
    Walker walker(graph, bits, reinterpret_cast<Counters*>(counters), index, rows, miss_planes,
                  shared[warp]);
    int64 to_beat = weight_to_beat(walker.saved.best_weight, goal);
    int wanted = min(owes[index] + steps, int64(moves)), taken = 0;
    __syncwarp();  // every lane has read the counters that lane 0 writes

    for (; taken < wanted && moves > 0; --moves) {
        if (!move(walker, delay)) continue;
        ++taken;
        if (walker.weight > to_beat) {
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
