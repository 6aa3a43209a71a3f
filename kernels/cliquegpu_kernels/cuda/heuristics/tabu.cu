// Tabu search at a fixed size, one warp for each walker. It equals cpu/tabu.py bit for bit.
#include "moves.cuh"
#include "rings.cuh"

// Narrow a set to the vertices that are `wanted(chunk)`, unless it has none.
template <class Wanted>
INLINE bool prefer(Walker& walker, int row, Wanted wanted) {
    Slice found{};
    EACH_CHUNK(chunk, walker.graph) found |= walker.read(row, chunk) & wanted(chunk);
    if (!in_any_lane(has_bits(found))) return false;
    EACH_CHUNK(chunk, walker.graph) {
        walker.write(row, chunk, IN_REGISTERS ? found : walker.read(row, chunk) & wanted(chunk));
    }
    return true;
}

// The vertices that miss at least 2 ** `plane` members.
INLINE Slice missing_from(const Walker& walker, int plane, int chunk) {
    Slice united = IN_REGISTERS ? walker.high_misses : walker.unite_high_misses(chunk);
#pragma unroll
    for (int low = 0; low < MIN_MISS_PLANES; ++low) {
        if (low >= plane) united |= walker.read(MISSES + low, chunk);
    }
    return united;
}

INLINE void keep_least_missing(Walker& walker) {
    if (!prefer(walker, NEAR, [&](int chunk) { return ~missing_from(walker, 2, chunk); })) {
        ROLLED for (int row = walker.high_miss_planes - 1; row >= 0; --row) {
            prefer(walker, NEAR, [&](int chunk) { return ~walker.read_high(row, chunk); });
        }
        prefer(walker, NEAR, [&](int chunk) { return ~walker.read(MISSES + 4, chunk); });
        prefer(walker, NEAR, [&](int chunk) { return ~walker.read(MISSES + 3, chunk); });
        prefer(walker, NEAR, [&](int chunk) { return ~walker.read(MISSES + 2, chunk); });
    }
    prefer(walker, NEAR, [&](int chunk) { return ~walker.read(MISSES + 1, chunk); });
    prefer(walker, NEAR, [&](int chunk) { return ~walker.read(MISSES, chunk); });
}

INLINE void keep_most_missing(Walker& walker) {
    if (prefer(walker, SWAPPED_IN, [&](int chunk) { return missing_from(walker, 1, chunk); })) return;
    prefer(walker, SWAPPED_IN, [&](int chunk) { return walker.read(MISSES, chunk); });
}

// Swap the worst free member for the best free outsider or, from a clique, only add the latter.
INLINE bool move(Walker& walker, int64 setting, const unsigned*) {
    const Graph& graph = walker.graph;
    TabuSettings settings(setting);
    bool restarts = walker.members == graph.vertices || walker.removals >= settings.depth;
    bool swaps = walker.conflicts && !restarts;
    if (restarts) drop_all(walker);
    if (!swaps) walker.removals = 0;
    EACH_CHUNK(chunk, graph) {
        Slice free = swaps ? walker.read(AVAILABLE, chunk) : graph.all_vertices(chunk);
        walker.write(AVAILABLE, chunk, free);
        walker.write(NEAR, chunk, free & ~walker.read(MEMBERS, chunk));
        walker.write(SWAPPED_IN, chunk, free & walker.read(MEMBERS, chunk));
    }
    if (walker.removals % JOLT_INTERVAL != JOLT_INTERVAL - 1) {
        keep_least_missing(walker);
        keep_most_missing(walker);
    }

    walker.leaving = swaps ? select(walker, SWAPPED_IN) : graph.vertices;
    NonNeighbours lost(graph, walker.leaving);
    prefer(walker, NEAR, [&](int chunk) { return lost[chunk]; });
    walker.entering = select(walker, NEAR);
    NonNeighbours gained(graph, walker.entering);
    if (swaps) {
        replace(walker, walker.leaving, walker.entering);
        exclude(walker, AVAILABLE, walker.leaving);
        int outsiders = graph.vertices - walker.members;
        rotate(walker, walker.left, walker.leaving, min(settings.tenure, outsiders - 1));
        rotate(walker, walker.entered, walker.entering, min(settings.member_tenure, walker.members - 1));
        ++walker.removals;
    } else {
        enrol(walker, walker.entering);
        include(walker, AVAILABLE, walker.entering);
    }

    Slice conflicted{};
    EACH_CHUNK(chunk, graph) {
        recount(walker, chunk, gained[chunk], lost[chunk]);
        Slice missing = walker.read(MEMBERS, chunk);
        if (worth_visiting(missing)) missing &= missing_from(walker, 0, chunk);
        walker.write(SWAPPED_IN, chunk, missing);
        walker.write(NEAR, chunk, Slice{});
        conflicted |= missing;
    }
    walker.conflicts = in_any_lane(has_bits(conflicted));
    return true;
}

#include "advance.cuh"
