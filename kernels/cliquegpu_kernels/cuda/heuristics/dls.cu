// Dynamic Local Search, one warp for each walker. It equals cpu/dls.py bit for bit.
#include "moves.cuh"
#include "penalties.cuh"

constexpr int MAKING_ROOM = -1;  // as `leaving`: members are being dropped for `entering`

INLINE void add_vertex(Walker& walker, int vertex) {
    NonNeighbours non_neighbours(walker.graph, vertex);
    walker.entering = vertex;
    walker.leaving = walker.graph.vertices;
    enrol(walker, vertex);
    walker.overlap = walker.members;
    clear(walker, SWAPPED_IN);
    exchange(walker, non_neighbours, Nobody{});
}

INLINE void swap_vertex(Walker& walker, int vertex) {
    NonNeighbours non_neighbours(walker.graph, vertex);
    int dual = find_missed(walker, non_neighbours);
    walker.entering = vertex;
    walker.leaving = dual;
    walker.overlap -= !contains(walker, SWAPPED_IN, dual);
    replace(walker, dual, vertex);
    include(walker, SWAPPED_IN, vertex);
    exchange(walker, non_neighbours, NonNeighbours(walker.graph, dual));
}

// Prepare for `entering` to be added. False if that takes another call.
INLINE bool perturb(Walker& walker, int64 delay) {
    if constexpr (PENALTIES) {
        update_penalties(walker, delay);
        drop_all(walker);  // the vertex that entered last enters again, alone
    } else {
        if (walker.leaving != MAKING_ROOM) {
            walker.entering = random_below(walker.random, walker.graph.vertices);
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
INLINE bool move(Walker& walker, int64 delay, const unsigned* appeal) {
    if (walker.has_candidates) {
        keep_candidates(walker);
        add_vertex(walker, GUIDED ? select_by_appeal(walker, NEAR, appeal)
                                  : select_least_penalised(walker));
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

#include "advance.cuh"
