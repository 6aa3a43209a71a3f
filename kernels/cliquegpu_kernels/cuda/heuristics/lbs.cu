// The operators of the Integration of Variables method. They equal cpu/heuristics/lbs.py bit for bit.
#include "candidates.cuh"

struct Search : CliqueWalker {
    static constexpr int SETS_IN_REGISTERS = 12;

    int add_chance;

    INLINE Search(const Graph& graph, const Storage& storage, int64 add_chance, const unsigned*)
        : CliqueWalker(graph, storage, storage.shared_rows), add_chance(add_chance) {}

    // Where the operator drawn has no vertex to work on, the other one applies.
    INLINE bool move() {
        if (leaving != UNPLACED) {
            bool wants_to_add = random_below(random, CHANCE_SCALE) < add_chance;
            if (!has_candidates || !(wants_to_add || size == 0)) {
                entering = graph.vertices;
                leaving = select(*this, members);
                dismiss(leaving);
                include(available, leaving);
                exchange(Slice{}, graph.non_neighbours(leaving));
                return true;
            }
            entering = select(*this, candidates());
        }
        leaving = graph.vertices;
        enrol(entering);
        exchange(graph.non_neighbours(entering), Slice{});
        return true;
    }
};

#include "advance.cuh"
