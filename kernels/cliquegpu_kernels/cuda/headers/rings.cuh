// What the tabu searches share: their settings, and the rings of recent moves, a slot to a lane.
#pragma once
#include "walker.cuh"

static_assert(RING == LANES);

struct TabuWalker : Walker {
    int tenure, member_tenure;
    int64 depth, removals;
    int left, entered;  // this lane's slots; each warp has its own copy of the rings

    // `settings` are TabuSettings, packed into one word.
    INLINE TabuWalker(const Graph& graph, const Storage& storage, uint64 settings)
        : Walker(graph, storage),
          tenure(agreed(int(settings % RING))),
          member_tenure(agreed(int(settings / RING % RING))),
          depth(agreed(settings / RING / RING)),
          removals(agreed(saved.removals)),
          left(saved.left[lane()]),
          entered(saved.entered[lane()]) {}

    INLINE void save() const {
        Walker::save();
        if (thread_of_walker() < RING) saved.left[lane()] = left, saved.entered[lane()] = entered;
        if (thread_of_walker() == 0) saved.removals = removals;
    }

    INLINE bool jolts() const { return unsigned(removals) % JOLT_INTERVAL == JOLT_INTERVAL - 1; }

    // Note the vertex of this removal, and free that of `ago` removals ago.
    INLINE void rotate(int& own_slot, int vertex, int ago) {
        if (lane() == unsigned(removals) % RING) own_slot = vertex;
        int freed = from_lane(unsigned(removals) - ago, own_slot);  // a shuffle counts modulo 32
        if (removals >= ago) include(available, freed);
    }

    // For equal weights. Both are then barred from moving. Short tenures on a small graph leave a
    // vertex free on each side.
    INLINE void swap_as_tabu() {
        if (serves(entering)) members |= only(entering), available &= ~only(entering);
        if (serves(leaving)) members &= ~only(leaving), available &= ~only(leaving);
        rotate(left, leaving, min(tenure, graph.vertices - size - 1));
        rotate(entered, entering, min(member_tenure, size - 1));
        ++removals;
    }
};
