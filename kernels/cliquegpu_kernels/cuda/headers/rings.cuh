// What both tabu searches share: their settings, and the rings of recent moves, a slot to a lane.
#pragma once
#include "walker.cuh"

static_assert(RING == LANES);

// TabuSettings, unpacked from one word.
struct TabuSettings {
    int tenure, member_tenure;
    int64 depth;

    INLINE explicit TabuSettings(uint64 word)
        : tenure(word % RING), member_tenure(word / RING % RING), depth(word / RING / RING) {}
};

// Note the vertex of this removal, and free that of `tenure` removals ago.
INLINE void rotate(Walker& walker, int& own_slot, int vertex, int tenure) {
    int now = walker.removals & (RING - 1);
    if (lane() == now) own_slot = vertex;
    if (walker.removals < tenure) return;
    include(walker, AVAILABLE, from_lane((now - tenure) & (RING - 1), own_slot));
}
