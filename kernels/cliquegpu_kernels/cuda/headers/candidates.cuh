// A walker whose members are always a clique, with its candidates and its level set in `near`.
#pragma once
#include "misses.cuh"
#include "selection.cuh"

struct CliqueWalker : Walker {
    Misses misses;
    Slice near;
    bool has_candidates;

    INLINE CliqueWalker(const Graph& graph, const Storage& storage, int shared_rows)
        : Walker(graph, storage),
          misses(storage, shared_rows),
          near(load(NEAR)),
          has_candidates(in_any_lane(saved.has_candidates)) {}

    INLINE void save() const {
        Walker::save();
        misses.save();
        store(NEAR, near);
        if (thread_of_walker() == 0) saved.has_candidates = has_candidates;
    }

    INLINE bool is_clique() const { return true; }

    INLINE Slice candidates() const { return near & ~misses.low[0]; }

    // Add one row of non-neighbours and subtract another.
    INLINE void exchange(const Slice& gained, const Slice& lost) {
        misses.exchange(gained, lost);
        near = available & ~misses.two_or_more();
        has_candidates = has_vertices(candidates());
    }
};
