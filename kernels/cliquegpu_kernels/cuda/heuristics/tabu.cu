// Tabu search at a fixed size. It equals cpu/heuristics/tabu.py bit for bit.
#include "misses.cuh"
#include "rings.cuh"
#include "selection.cuh"

struct Search : TabuWalker {
    static constexpr int SETS_IN_REGISTERS = SLICE_WORDS > 2 ? 16 : 10;

    Misses misses;
    bool conflicts, has_moved = false;

    INLINE Search(const Graph& graph, const Storage& storage, int64 settings, const unsigned*)
        : TabuWalker(graph, storage, settings), misses(storage, storage.shared_rows), conflicts(in_any_lane(saved.conflicts)) {}

    INLINE void save() const {
        TabuWalker::save();
        misses.save();
        if (has_moved) store(SWAPPED_IN, in_conflict()), store(NEAR, Slice{});
        if (thread_of_walker() == 0) saved.conflicts = conflicts;
    }

    INLINE bool is_clique() const { return !conflicts; }

    INLINE Slice in_conflict() const { return members & (misses.two_or_more() | misses.low[0]); }

    INLINE bool move() {
        bool restarts = size == graph.vertices || removals >= depth;
        if (conflicts && !restarts) swap();
        else add(restarts);
        conflicts = has_vertices(in_conflict());
        return has_moved = true;
    }

    // The worst free member for the best free outsider.
    INLINE void swap() {
        Slice outsiders = available & ~members, insiders = available & members;
        if (!jolts()) {
            misses.keep_lowest(outsiders);
            if (!prefer(insiders, misses.two_or_more())) prefer(insiders, misses.low[0]);
        }
        leaving = select(*this, insiders);
        Slice lost = graph.non_neighbours(leaving);
        prefer(outsiders, lost);
        entering = select(*this, outsiders);
        Slice gained = graph.non_neighbours(entering);
        swap_as_tabu();
        misses.exchange(gained, lost);
    }

    INLINE void add(bool restarts) {
        if (restarts) drop_members(), misses.clear();
        Slice everyone = graph.all_vertices(), outsiders = everyone & ~members;
        misses.keep_lowest(outsiders);
        entering = select(*this, outsiders);
        enrol(entering);
        available = everyone, removals = 0, leaving = graph.vertices;
        misses.exchange(graph.non_neighbours(entering), Slice{});
    }
};

#include "advance.cuh"
