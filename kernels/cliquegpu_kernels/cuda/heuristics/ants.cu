// One warp for each ant, which builds one maximal clique. It equals cpu/heuristics/ants.py bit for bit.
#include "random.cuh"

// An ant's candidates in vertex order, and the pheromone factor of each.
struct Candidates {
    int* vertices;
    uint64* factors;
    int count;
};

// Keep the new member's neighbours. Returns the OR of their factors.
INLINE uint64 narrow(Candidates& list, int member, bool is_first, const Word* non_neighbours,
                     const unsigned* levels, bool on_edges, unsigned floor) {
    int kept = 0;
    uint64 united = 0;
    for (int start = 0; start < list.count; start += LANES) {
        int place = start + lane(), other = member;
        uint64 factor = 0;
        if (place < list.count) {
            other = is_first ? place : list.vertices[place];
            factor = (on_edges && !is_first ? list.factors[place] : 0) + max(levels[other], floor);
        }
        bool stays = other != member && !(non_neighbours[other / WORD_BITS] >> other % WORD_BITS & 1);
        unsigned staying = lanes_where(stays);
        __syncwarp();  // every lane has read the places that are written next
        if (stays) {
            place = kept + __popc(staying & ((1u << lane()) - 1));
            list.vertices[place] = other;
            list.factors[place] = factor;
            united |= factor;
        }
        kept += __popc(staying);
    }
    __syncwarp();
    list.count = kept;
    for (int distance = 1; distance < LANES; distance *= 2) {
        united |= from_lane(lane() ^ distance, united);
    }
    return united;
}

// A candidate, with a chance in proportion to the power of its factor.
INLINE int draw(const Candidates& list, uint64 united, const unsigned* powers, uint64& random) {
    int shift = 64 - __clzll(united);
    auto appeal = [&](int place) -> uint64 {
        return place < list.count ? powers[list.factors[place] << POWER_BITS >> shift] : 0;
    };
    uint64 own = 0;
    for (int place = lane(); place < list.count; place += LANES) own += appeal(place);
    uint64 rank = wide_random_below(random, warp_total(own));
    for (int start = 0;; start += LANES) {
        uint64 through = running_total(appeal(start + lane()));
        int before = __popc(lanes_where(through <= rank));
        if (before < LANES) return list.vertices[start + before];
        rank -= from_lane(LANES - 1, through);
    }
}

// With `begins`, every ant starts a new clique. To keep the launch short, an ant pauses once it has
// looked at `visits` candidates. `pending` then holds their count and the vertex to add next, and
// the ant counts in `tallies[0]`. `tallies[1]` counts the adds.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
build_cliques(const Word* non_neighbours, const int64* weights, int vertices, int weighted, Word* bits,
              int64* counters, int tiles, int rows, int ants, int* lists, uint64* factors,
              int* pending, uint64* tallies, const unsigned* levels, const unsigned* powers,
              int on_edges, unsigned floor, int begins, int visits) {
    int index = blockIdx.x * (BLOCK_THREADS / LANES) + warp_in_block();
    if (index >= ants) return;
    Counters& saved = reinterpret_cast<Counters*>(counters)[index];
    auto best_word = [&](int word) -> Word& {
        return bits[row_offset(index, tiles, word / TILE_WORDS, rows, BEST) + word % TILE_WORDS];
    };

    int64 first = int64(index) * vertices;
    Candidates list{lists + first, factors + first, begins ? vertices : pending[2 * index]};
    uint64 random = saved.random;
    int vertex = begins ? random_below(random, vertices) : pending[2 * index + 1];
    int64 weight = begins ? 0 : saved.best_weight;
    if (begins) {
        for (int word = lane(); word < tiles * TILE_WORDS; word += LANES) best_word(word) = 0;
    }
    __syncwarp();  // lane 0 alone writes the clique and the counters from here on

    int adds = 0;
    for (; list.count && visits > 0; ++adds) {
        visits -= max(list.count, 4 * LANES);  // a short list still waits on several loads
        if (lane() == 0) best_word(vertex / WORD_BITS) |= 1u << vertex % WORD_BITS;
        weight += weights[weighted ? vertex : 0];
        const Word* row = non_neighbours + int64(vertex) * tiles * TILE_WORDS;
        const unsigned* trails = levels + (on_edges ? int64(vertex) * vertices : 0);
        uint64 united = narrow(list, vertex, begins && !adds, row, trails, on_edges, floor);
        if (list.count) vertex = draw(list, united, powers, random);
    }

    if (lane() != 0) return;
    saved.random = random;
    saved.steps += adds;
    saved.best_size = (begins ? 0 : saved.best_size) + adds;
    saved.best_weight = weight;
    pending[2 * index] = list.count;
    pending[2 * index + 1] = vertex;
    if (list.count) atomicAdd(&tallies[0], 1ULL);
    atomicAdd(&tallies[1], uint64(adds));
}
