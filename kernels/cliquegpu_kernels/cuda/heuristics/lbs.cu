// The operators of the Integration of Variables method. They equal cpu/lbs.py bit for bit.
#include "moves.cuh"

// Where the operator drawn has no vertex to work on, the other one applies.
INLINE bool move(Walker& walker, int64 add_chance, const unsigned*) {
    const Graph& graph = walker.graph;
    if (walker.leaving != UNPLACED) {
        bool wants_to_add = random_below(walker.random, CHANCE_SCALE) < add_chance;
        if (!walker.has_candidates || !(wants_to_add || walker.members == 0)) {
            walker.entering = graph.vertices;
            walker.leaving = select(walker, MEMBERS);
            dismiss(walker, walker.leaving);
            include(walker, AVAILABLE, walker.leaving);
            exchange(walker, Nobody{}, NonNeighbours(graph, walker.leaving));
            return true;
        }
        keep_candidates(walker);
        walker.entering = select(walker, NEAR);
    }
    walker.leaving = graph.vertices;
    enrol(walker, walker.entering);
    exchange(walker, NonNeighbours(graph, walker.entering), Nobody{});
    return true;
}

#include "advance.cuh"
