// Tabu search for heavy cliques, one warp for each walker. It equals cpu/weighted_tabu.py bit for bit.
#include "moves.cuh"
#include "penalties.cuh"
#include "rings.cuh"

// A restart makes room for the row of all vertices, which drops every member.
INLINE int choose(Walker& walker, int64 depth) {
    Slice free{};
    EACH_CHUNK(chunk, walker.graph) {
        walker.write(NEAR, chunk, walker.read(AVAILABLE, chunk));
        free |= walker.read(AVAILABLE, chunk);
    }
    int vertex = walker.graph.vertices + 1;
    if (walker.removals < depth && in_any_lane(has_bits(free))) {
        if (walker.members && random_below(walker.random, JOLT_ODDS)) {
            keep_least_penalised(walker, NEAR);
        }
        vertex = select(walker, NEAR);
    }
    clear(walker, NEAR);
    return vertex;
}

// The highest member among `non_neighbours`, or the vertex count for none.
INLINE int last_missed(const Walker& walker, const NonNeighbours& non_neighbours) {
    int found = walker.graph.vertices;
    EACH_CHUNK(chunk, walker.graph) {
        Slice missed = non_neighbours[chunk] & walker.read(MEMBERS, chunk);
        if (unsigned owners = lanes_where(has_bits(missed))) {
            found = from_lane(highest_bit(owners), Graph::first_vertex(chunk) + highest_bit(missed));
        }
    }
    return found;
}

// The slice where bit `plane` of `amount` is set, and otherwise nothing.
INLINE Slice times_bit(Slice slice, int amount, int plane) {
    EACH_WORD(i) slice.word[i] &= -(amount >> plane & 1);
    return slice;
}

// Add, in two's complement, one of three amounts to each non-neighbour of the two that moved.
INLINE void update_costs(Walker& walker, const NonNeighbours& gained, bool enters, const unsigned* grades) {
    NonNeighbours lost(walker.graph, walker.leaving);
    int rise = enters ? grades[walker.entering] : 0, fall = -int(grades[walker.leaving]);
    Slice overflow{};
    EACH_CHUNK(chunk, walker.graph) {
        Slice up = gained[chunk], down = lost[chunk], carry{}, bits{};
        if (!worth_visiting(up | down)) continue;
        ROLLED for (int plane = 0; plane <= walker.penalty_planes; ++plane) {
            Slice added = times_bit(up & ~down, rise, plane) | times_bit(down & ~up, fall, plane) |
                          times_bit(up & down, rise + fall, plane);
            Slice old = walker.read_penalty(plane, chunk);
            bits = old ^ added ^ carry;
            carry = (old & added) | (carry & (old ^ added));
            walker.write_penalty(plane, chunk, bits);
        }
        overflow |= bits;
    }
    walker.penalty_planes += in_any_lane(has_bits(overflow));
}

// Drop the last member that `entering` misses. If none is left then, it enters.
INLINE bool move(Walker& walker, int64 setting, const unsigned* grades) {
    const Graph& graph = walker.graph;
    TabuSettings settings(setting);
    if (!walker.conflicts) walker.entering = choose(walker, settings.depth);
    NonNeighbours non_neighbours(graph, walker.entering);
    walker.leaving = last_missed(walker, non_neighbours);
    if (walker.leaving != graph.vertices) {
        dismiss(walker, walker.leaving);
        rotate(walker, walker.left, walker.leaving, settings.tenure);
        ++walker.removals;
        walker.conflicts = last_missed(walker, non_neighbours) != graph.vertices;
    }
    bool enters = !walker.conflicts && walker.entering < graph.vertices;
    if (enters) {
        enrol(walker, walker.entering);
    } else if (!walker.conflicts) {
        EACH_CHUNK(chunk, graph) walker.write(AVAILABLE, chunk, graph.all_vertices(chunk));
        walker.removals = 0;
    }
    update_costs(walker, non_neighbours, enters, grades);
    return true;
}

#include "advance.cuh"
