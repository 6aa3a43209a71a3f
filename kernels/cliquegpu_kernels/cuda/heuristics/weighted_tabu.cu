// Tabu search for heavy cliques. It equals cpu/heuristics/weighted_tabu.py bit for bit.
#include "planes.cuh"
#include "rings.cuh"
#include "selection.cuh"

// Nine hold the cost of missing some fifty typical members. A block's threads lack the registers.
constexpr int LOW_PLANES = WHOLE_BLOCK ? 8 : 9;

INLINE Slice either(const Slice& where, const Slice& one, const Slice& other) {
    return by_table<(A & B) | (~A & C)>(where, one, other);
}

// What it costs to bring each vertex in, kept in the penalty planes.
struct Costs {
    Slice low[LOW_PLANES];
    Planes high;
    int used;

    INLINE explicit Costs(const Storage& storage)
        : high(storage, MISSES + storage.miss_planes + LOW_PLANES, 0, storage.shared_rows),
          used(agreed(int(storage.counters->penalty_planes))) {
        UNROLLED for (int plane = 0; plane < LOW_PLANES; ++plane) low[plane] = storage.load(row_of(plane));
    }

    INLINE void save() const {
        UNROLLED for (int plane = 0; plane < LOW_PLANES; ++plane) high.storage.store(row_of(plane), low[plane]);
        high.save();
        if (thread_of_walker() == 0) high.storage.counters->penalty_planes = used;
    }

    INLINE void keep_lowest(Slice& set) const {
        ROLLED for (int plane = used - 1; plane >= LOW_PLANES; --plane) avoid(set, high.read(plane - LOW_PLANES));
        UNROLLED for (int plane = LOW_PLANES - 1; plane >= 0; --plane) avoid(set, low[plane]);
    }

    // Add `rise` where `up` and `fall`, which is negative, where `down`.
    INLINE void add(const Slice& up, int rise, const Slice& down, int fall) {
        Slice carry{};
        int needed = 0;
        auto sum = [&](const Slice& old, int plane) {
            auto all_if = [&](int amount) { return filled_with(int(unsigned(amount) << (31 - plane)) >> 31); };
            Slice added = either(up, either(down, all_if(rise + fall), all_if(rise)), down & all_if(fall));
            Slice bits = old ^ added ^ carry;
            carry = by_table<(A & B) | (A & C) | (B & C)>(old, added, carry);
            if (has_bits(bits)) needed = plane + 1;
            return bits;
        };
        UNROLLED for (int plane = 0; plane < LOW_PLANES; ++plane) low[plane] = sum(low[plane], plane);
        ROLLED for (int plane = LOW_PLANES; plane <= used; ++plane) {
            high.write(plane - LOW_PLANES, sum(high.read(plane - LOW_PLANES), plane));
        }
        used += anywhere(needed > used);
    }

private:
    INLINE int row_of(int plane) const { return high.first_row - LOW_PLANES + plane; }
};

struct Search : TabuWalker {
    static constexpr int SETS_IN_REGISTERS = 26;

    Costs costs;
    const unsigned* grades;
    bool conflicts;

    INLINE Search(const Graph& graph, const Storage& storage, int64 settings, const unsigned* grades)
        : TabuWalker(graph, storage, settings), costs(storage), grades(grades), conflicts(in_any_lane(saved.conflicts)) {}

    INLINE void save() const {
        TabuWalker::save();
        costs.save();
        store(NEAR, Slice{});
        if (thread_of_walker() == 0) saved.conflicts = conflicts;
    }

    INLINE bool is_clique() const { return !conflicts; }

    // Drop the last member that `entering` misses. If none is left then, it enters.
    INLINE bool move() {
        if (!conflicts) entering = choose();
        Slice gained = graph.non_neighbours(entering);
        leaving = last_of(gained & members);
        if (leaving == NO_VERTEX) {
            leaving = graph.vertices;
        } else {
            dismiss(leaving);
            rotate(left, leaving, tenure);
            ++removals;
            conflicts = has_vertices(gained & members);
        }
        bool enters = !conflicts && entering < graph.vertices;
        if (enters) enrol(entering);
        else if (!conflicts) available = gained, removals = 0;
        costs.add(gained, enters ? grades[entering] : 0, graph.non_neighbours(leaving), -int(grades[leaving]));
        return true;
    }

    // A restart makes room for the row of all vertices, which drops every member.
    INLINE int choose() {
        Slice choices = available;
        if (removals >= depth || !has_vertices(choices)) return graph.vertices + 1;
        if (size && random_below(random, JOLT_ODDS)) costs.keep_lowest(choices);
        return select(*this, choices);
    }
};

#include "advance.cuh"
