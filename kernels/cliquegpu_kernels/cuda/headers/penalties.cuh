// Vertex penalties, kept as bit planes.
#pragma once
#include "walker.cuh"

// Narrow a set to its vertices of lowest penalty, walking down from the top plane.
INLINE void keep_least_penalised(Walker& walker, int row) {
    ROLLED for (int plane = walker.penalty_planes - 1; plane >= 0; --plane) {
        Slice spared{};
        EACH_CHUNK(chunk, walker.graph) {
            Slice set = walker.read(row, chunk);
            if (worth_visiting(set)) spared |= set & ~walker.read_penalty(plane, chunk);
        }
        if (!in_any_lane(has_bits(spared))) continue;
        EACH_CHUNK(chunk, walker.graph) {
            Slice set = walker.read(row, chunk);
            if (!worth_visiting(set)) continue;
            Slice kept = IN_REGISTERS ? spared : set & ~walker.read_penalty(plane, chunk);
            walker.write(row, chunk, kept);
        }
    }
}

INLINE void raise_members(Walker& walker, int planes, int chunk) {
    Slice carry = walker.read(MEMBERS, chunk);
    ROLLED for (int plane = 0; plane < planes && has_bits(carry); ++plane) {
        Slice old = walker.read_penalty(plane, chunk);
        walker.write_penalty(plane, chunk, old ^ carry);
        carry &= old;
    }
    // Saturate: wrapping would make the worst vertex the best.
    ROLLED for (int plane = 0; plane < planes && has_bits(carry); ++plane) {
        walker.write_penalty(plane, chunk, walker.read_penalty(plane, chunk) | carry);
    }
}

INLINE void lower_all(Walker& walker, int planes, int chunk) {
    Slice borrow{};
    ROLLED for (int plane = 0; plane < planes; ++plane) borrow |= walker.read_penalty(plane, chunk);
    ROLLED for (int plane = 0; plane < planes && has_bits(borrow); ++plane) {
        Slice old = walker.read_penalty(plane, chunk);
        walker.write_penalty(plane, chunk, old ^ borrow);
        borrow &= ~old;
    }
}

INLINE bool in_use(const Walker& walker, int plane) {
    Slice bits{};
    EACH_CHUNK(chunk, walker.graph) bits |= walker.read_penalty(plane, chunk);
    return in_any_lane(has_bits(bits));
}

// Raise the members' penalties by one, and every `delay`-th time lower all that are above 0.
INLINE void update_penalties(Walker& walker, int64 delay) {
    int planes = min(walker.penalty_planes + 1, PENALTY_PLANES);
    bool decays = ++walker.since_decay >= delay;
    if (decays) walker.since_decay = 0;
    EACH_CHUNK(chunk, walker.graph) {
        raise_members(walker, planes, chunk);
        if (decays) lower_all(walker, planes, chunk);
    }
    while (planes && !in_use(walker, planes - 1)) --planes;
    walker.penalty_planes = planes;
}
