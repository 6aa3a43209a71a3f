// Tabu search in two stages. It equals cpu/heuristics/two_stage.py bit for bit.
#include "misses.cuh"
#include "random.cuh"
#include "rings.cuh"

static_assert(SLICE_WORDS % 2 == 0, "the choice goes by the CPU's words of 64 bits");

// The first bit from `start` on, going round.
INLINE int next_bit(Word low, Word high, unsigned start) {
    Word first = start & 32 ? high : low, second = start & 32 ? low : high;
    Word near = __funnelshift_r(first, second, start), far = __funnelshift_r(second, first, start);
    return (start + (near ? lowest_bit(near) : 32 + lowest_bit(far))) % 64;
}

// A vertex of a set that is not empty: the next from a random word, and a random bit in it.
// Words stand in rows of 64, and the column comes first. Each thread ranks its own.
INLINE int select_next(Walker& walker, const Slice& set) {
    constexpr int VERTEX_BITS = 20, LAST = (1 << VERTEX_BITS) - 1;
    unsigned draw = next_state(walker.random) >> 32, words = walker.graph.tiles * TILE_WORDS / 2;
    unsigned first_column = (draw >> 16) * min(words, 64u) >> 16;
    int best = -1;
    Word low = 0, high = 0;
    UNROLLED for (int i = 0; i < SLICE_WORDS; i += 2) {
        unsigned word = (first_word() + i) / 2;
        int rank = (first_column - 1 - word) % 64 << (VERTEX_BITS + 1) | (LAST - 64 * word);
        if (WHOLE_BLOCK || SLICE_WORDS > 4) {
            unsigned rows = (words - word % 64 + 63) / 64, first_row = (draw >> 6 & 1023) * rows >> 10;
            rank |= (word / 64 >= first_row) << VERTEX_BITS;
        }
        if ((set.word[i] | set.word[i + 1]) && rank > best) best = rank, low = set.word[i], high = set.word[i + 1];
    }
    best = max(best - next_bit(low, high, draw), -1);
    return ~walker.warps.highest(warp_highest(best)) & LAST;
}

struct Search : TabuWalker {
    static constexpr int SETS_IN_REGISTERS = SLICE_WORDS > 2 ? 18 : 10;

    Misses misses;  // between steps, they lack the exchange of `entering` for `leaving`
    Slice gained, conflicted, worst;
    bool has_conflict = false;

    INLINE Search(const Graph& graph, const Storage& storage, int64 settings, const unsigned*)
        : TabuWalker(graph, storage, settings),
          misses(storage, storage.shared_rows),
          gained(graph.non_neighbours(entering)),
          conflicted(load(NEAR)),
          worst(load(SWAPPED_IN)) {}

    INLINE void save() const {
        TabuWalker::save();
        misses.save();
        store(NEAR, conflicted);
        store(SWAPPED_IN, worst);
    }

    INLINE bool is_clique() const { return !has_conflict; }

    INLINE bool move() {
        if (size == graph.vertices || removals >= depth) {
            drop_members(), misses.clear(), free_all();
            gained = Slice{};
        }
        misses.exchange(gained, graph.non_neighbours(leaving));
        Slice several = misses.two_or_more(), ones = misses.low[0], outsiders = available & ~members;
        if (avoid(outsiders, several)) avoid(outsiders, ones);
        else misses.keep_lowest(outsiders);
        entering = select_next(*this, outsiders);

        gained = graph.non_neighbours(entering);
        Slice missing = members & (ones | several | gained);
        conflicted = missing & available;
        worst = conflicted & (several | (ones & gained));
        Slice choices = worst;
        has_conflict = !jolts() && (has_vertices(choices) || has_vertices(choices = conflicted));
        if (!has_conflict && has_vertices(missing)) {
            choices = conflicted = members & available;
            has_conflict = has_vertices(choices);
        }
        if (has_conflict) {
            leaving = select_next(*this, choices);
            swap_as_tabu();
        } else {
            enrol(entering);
            free_all();
        }
        return true;
    }

    INLINE void free_all() { available = graph.all_vertices(), removals = 0, leaving = graph.vertices; }
};

#include "advance.cuh"
