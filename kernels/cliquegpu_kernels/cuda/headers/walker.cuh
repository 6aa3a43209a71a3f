// What every kind of walker holds during a launch.
//
// A thread keeps its slice of each set in registers, and its own copy of the counters. It touches
// no other thread's slices, in the batch or in shared memory.
#pragma once
#include "graph.cuh"
#include "storage.cuh"

struct Walker {
    const Graph graph;  // copies, since references within a walker would keep it out of registers
    const Storage storage;
    Counters& saved;
    Warps warps;
    Slice members, available;
    uint64 random;
    int64 weight;
    int size, entering, leaving;

    INLINE Walker(const Graph& graph, const Storage& storage)
        : graph(graph),
          storage(storage),
          saved(*storage.counters),
          members(load(MEMBERS)),
          available(load(AVAILABLE)),
          random(agreed(saved.random)),
          weight(agreed(saved.weight)),
          size(agreed(int(saved.members))),
          entering(agreed(int(saved.entering))),
          leaving(agreed(int(saved.leaving))) {}

    INLINE void save() const {
        store(MEMBERS, members);
        store(AVAILABLE, available);
        if (thread_of_walker() != 0) return;
        saved.random = random;
        saved.weight = weight;
        saved.members = size;
        saved.entering = entering;
        saved.leaving = leaving;
    }

    INLINE Slice load(int row) const { return storage.load(row); }

    INLINE void store(int row, const Slice& slice) const { storage.store(row, slice); }

    // Whether this warp need bother with a change to the vertex. A lone warp does not ask.
    INLINE bool serves(int vertex) const {
        return !WHOLE_BLOCK || unsigned(vertex) / (LANES * SLICE_VERTICES) == warps.own;
    }

    INLINE void include(Slice& set, int vertex) const {
        if (serves(vertex)) set |= only(vertex);
    }

    INLINE void exclude(Slice& set, int vertex) const {
        if (serves(vertex)) set &= ~only(vertex);
    }

    // This and the next leave the miss counts to the caller.
    INLINE void enrol(int vertex) {
        if (serves(vertex)) members |= only(vertex), available &= ~only(vertex);
        size += 1;
        weight += graph.weight_of(vertex);
    }

    INLINE void dismiss(int member) {
        exclude(members, member);
        size -= 1;
        weight -= graph.weight_of(member);
    }

    INLINE void drop_members() { members = Slice{}, size = 0, weight = 0; }

    // The highest vertex of a set, or -1.
    INLINE int last_of(const Slice& set) { return warps.highest(warp_highest(last_vertex(set))); }
};
