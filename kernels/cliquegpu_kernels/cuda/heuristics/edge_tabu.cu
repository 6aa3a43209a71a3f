// Tabu search with edge weights. It equals cpu/heuristics/edge_tabu.py bit for bit.
//
// A warp serves a walker, and lane i has the vertices i, i + 32 and so on. So the lanes read a row
// together, and a word of a set has one bit of each.
#include "random.cuh"
#include "window.cuh"

using Number = NUMBER;

constexpr int64 LOWEST = -0x7fffffffffffffff - 1;
constexpr int RESIDENT_BLOCKS = 4;  // which leaves a thread 128 registers; with 64 it spills

struct Search {
    static constexpr Number NO_EDGE = -(Number(1) << (8 * sizeof(Number) - 2));

    const Number* matrix;
    Number *gains, *tallies, *barred_until;
    Word* bits;
    Counters& saved;
    int nobody, width, rows, tenure;
    uint64 random;
    int64 weight;
    int size, removals;

    INLINE Word& word_of(int row, int word) const {
        return bits[(word / TILE_WORDS * rows + row) * TILE_WORDS + word % TILE_WORDS];
    }

    INLINE void exchange(int entering, int leaving) {
        const Number *added = matrix + int64(entering) * width, *taken = matrix + int64(leaving) * width;
        for (int vertex = lane(); vertex < nobody; vertex += LANES) {
            Number one = added[vertex], other = taken[vertex];
            gains[vertex] += (one == NO_EDGE ? 0 : one) - (other == NO_EDGE ? 0 : other);
            tallies[vertex] += (one == NO_EDGE ? nobody + entering : 0) - (other == NO_EDGE ? nobody + leaving : 0);
        }
    }

    INLINE void build() {
        for (int vertex = lane(); vertex < nobody; vertex += LANES) {
            gains[vertex] = matrix[int64(nobody + 1) * width + vertex];
            tallies[vertex] = barred_until[vertex] = 0;
        }
        ROLLED for (int removal = max(removals - tenure, 0); removal < removals; ++removal) {
            int vertex = saved.left[removal % RING];
            if (vertex % LANES == lane()) barred_until[vertex] = removal + 1 + tenure;
        }
        ROLLED for (int word = 0; word < width / WORD_BITS; ++word) {
            for (Word rest = word_of(MEMBERS, word); rest; rest &= rest - 1) {
                exchange(word * WORD_BITS + lowest_bit(rest), nobody);
            }
        }
        __syncwarp();
    }

    INLINE int choose() {
        bool is_blind = random_below(random, JOLT_ODDS) == 0 || removals == 0;
        unsigned salt = next_state(random) >> 32, best_rank = 0;
        int64 best = LOWEST;
        int chosen = 0;
        auto consider = [&](int vertex, int64 change, unsigned rank) {
            if (change > best || (change == best && rank > best_rank)) chosen = vertex, best = change, best_rank = rank;
        };
        for (int vertex = lane(); vertex < nobody; vertex += LANES) {
            Number tally = tallies[vertex];
            if (tally >= 2 * nobody) continue;
            bool enters = tally != nobody + vertex, leaves = tally != 0;
            if (enters && size > 0 && barred_until[vertex] > removals) continue;
            int64 change = int64(enters ? gains[vertex] : 0) - (leaves ? gains[tally - nobody] : 0);
            consider(vertex, is_blind ? enters - leaves : change, (vertex ^ salt) * 0x9E3779B1u);
        }
        UNROLLED for (int distance = 1; distance < LANES; distance *= 2) {
            int vertex = from_lane(lane() ^ distance, chosen);
            int64 change = from_lane(lane() ^ distance, best);
            consider(vertex, change, (vertex ^ salt) * 0x9E3779B1u);
        }
        return chosen;
    }

    INLINE void step(int depth) {
        int64 by_size = LEAST_EDGE_DEPTH + int64(size) * size / EDGE_DEPTH_RATIO;
        if (removals >= (depth ? depth : by_size * saved.spare)) {
            for (int word = lane(); word < width / WORD_BITS; word += LANES) word_of(MEMBERS, word) = 0;
            size = weight = removals = 0;
            __syncwarp();
            build();
        }
        int vertex = choose(), tally = tallies[vertex];
        int leaving = tally == 0 ? nobody : tally - nobody, entering = leaving == vertex ? nobody : vertex;
        if (entering != nobody) size += 1, weight += gains[entering];
        if (leaving != nobody) size -= 1, weight -= gains[leaving], removals += 1;
        __syncwarp();  // every lane has read what the move changes
        if (lane() == 0 && entering != nobody) word_of(MEMBERS, entering / WORD_BITS) ^= 1u << entering % WORD_BITS;
        if (lane() == 0 && leaving != nobody) {
            word_of(MEMBERS, leaving / WORD_BITS) ^= 1u << leaving % WORD_BITS;
            saved.left[(removals - 1) % RING] = leaving;
            barred_until[leaving] = removals + tenure;
        }
        exchange(entering, leaving);
        __syncwarp();
    }
};

// Each of `count` walkers takes `steps` steps.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
advance(const Number* matrix, int vertices, int width, Word* bits, int64* counters, int tiles, int rows,
        Number* scratch, int first, int count, int steps, int walkers, int64 goal, int tenure, int depth) {
    int place = blockIdx.x * (BLOCK_THREADS / LANES) + warp_in_block();
    if (place >= count) return;
    int index = walker_in_window(place, first, walkers);
    Counters& saved = reinterpret_cast<Counters*>(counters)[index];
    Number* own = scratch + int64(index) * 3 * width;
    Search walker{matrix, own, own + width, own + 2 * width, bits + row_offset(index, tiles, 0, rows, 0),
                  saved, vertices, width, rows, tenure, saved.random, saved.weight,
                  int(saved.members), int(saved.removals)};
    int64 best_weight = saved.best_weight;
    walker.build();
    for (int taken = 1; taken <= steps; ++taken) {
        walker.step(depth);
        if (best_weight >= min(walker.weight, goal)) continue;
        best_weight = walker.weight;
        for (int word = lane(); word < width / WORD_BITS; word += LANES) {
            walker.word_of(BEST, word) = walker.word_of(MEMBERS, word);
        }
        if (lane() == 0) saved.best_size = walker.size, saved.best_step = saved.steps + taken;
    }
    if (lane() != 0) return;
    saved.steps += steps;
    saved.random = walker.random;
    saved.weight = walker.weight;
    saved.members = walker.size;
    saved.removals = walker.removals;
    saved.best_weight = best_weight;
}
