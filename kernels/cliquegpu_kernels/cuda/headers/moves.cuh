// Changes to a walker's clique. Except after a drop, the caller updates the miss counts.
#pragma once
#include "misses.cuh"
#include "selection.cuh"

INLINE void enrol(Walker& walker, int vertex) {
    include(walker, MEMBERS, vertex);
    exclude(walker, AVAILABLE, vertex);
    walker.members += 1;
    walker.weight += walker.graph.weight_of(vertex);
}

INLINE void dismiss(Walker& walker, int member) {
    exclude(walker, MEMBERS, member);
    walker.members -= 1;
    walker.weight -= walker.graph.weight_of(member);
}

INLINE void replace(Walker& walker, int member, int vertex) {
    exclude(walker, MEMBERS, member);
    include(walker, MEMBERS, vertex);
    exclude(walker, AVAILABLE, vertex);
    const Graph& graph = walker.graph;
    if (graph.weighted) walker.weight += graph.weights[vertex] - graph.weights[member];
}

// One of the members among `non_neighbours`, or NO_VERTEX.
INLINE int find_missed(const Walker& walker, const NonNeighbours& non_neighbours) {
    int found = NO_VERTEX;
    EACH_CHUNK(chunk, walker.graph) {
        Slice missed = non_neighbours[chunk] & walker.read(MEMBERS, chunk);
        int last = Graph::first_vertex(chunk) + highest_bit(missed);
        found = has_bits(missed) ? last : found;
    }
    return from_lane(highest_bit(lanes_where(found != NO_VERTEX)), found);  // lane -1 is lane 31
}

// Drop a member that keeps `vertex` out: one of its non-neighbours, or itself. False if there is none.
INLINE bool drop_obstacle(Walker& walker, int vertex) {
    NonNeighbours non_neighbours(walker.graph, vertex);
    int member = contains(walker, MEMBERS, vertex) ? vertex : find_missed(walker, non_neighbours);
    if (member == NO_VERTEX) return false;
    dismiss(walker, member);
    subtract(walker, NonNeighbours(walker.graph, member));
    return true;
}

INLINE void drop_all(Walker& walker) {
    clear(walker, MEMBERS);
    clear_misses(walker);
    walker.members = 0;
    walker.weight = 0;
}

// The weight that a new best clique must exceed. The first to reach `goal` stays.
INLINE int64 weight_to_beat(int64 best_weight, int64 goal) {
    return best_weight < goal ? best_weight : 0x7fffffffffffffff;
}

// `taken` counts this launch's steps, which the saved counters do not include yet.
INLINE void keep_as_best(Walker& walker, int taken) {
    EACH_CHUNK(chunk, walker.graph) walker.store(BEST, chunk, walker.read(MEMBERS, chunk));
    if (lane() == 0) {
        walker.saved.best_size = walker.members;
        walker.saved.best_weight = walker.weight;
        walker.saved.best_step = walker.saved.steps + taken;
    }
}
