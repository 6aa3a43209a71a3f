// One walker's state during a launch, and where each part of it lives.
//
// The low rows, which every step uses, are the sets and the first miss planes. The high rows are
// the other miss planes and then the penalty planes, whose numbers vary at run time. With
// IN_REGISTERS, the low rows are in registers and the first high rows in shared memory. Any other
// row stays in the batch, in global memory.
//
// A lane touches only its own slices and holds its own copy of the counters, so lanes never
// exchange data through memory.
#pragma once
#include "graph.cuh"

constexpr int LOW_ROWS = MISSES + MIN_MISS_PLANES;
constexpr int SHARED_ROWS = !IN_REGISTERS ? 0 : PENALTIES ? 12 : 8;
static_assert(!IN_REGISTERS || CHUNK_VERTICES <= 1 << (MIN_MISS_PLANES + SHARED_ROWS),
              "every high miss plane must fit in shared memory");

struct Walker {
    const Graph& graph;
    Word* own_words;  // this lane's first slice of the first row
    Counters& saved;
    int rows, high_miss_planes;
    Slice* own_shared;
    Slice registers[LOW_ROWS];
    Slice high_misses;  // with IN_REGISTERS, the union of the high miss planes

    uint64 random;
    int64 weight, since_decay;
    int members, overlap, entering, leaving, penalty_planes, has_candidates;
    int64 removals;  // this and the next line only with TABU
    int conflicts, left, entered;  // the last two are this lane's slots of the rings

    // `shared` has room for SHARED_ROWS chunks.
    INLINE Walker(const Graph& graph, Word* bits, Counters* counters, int index, int rows,
                  int miss_planes, Slice* shared)
        : graph(graph),
          own_words(bits + lane() * SLICE_WORDS % TILE_WORDS +
                    row_offset(index, graph.tiles, lane() * SLICE_WORDS / TILE_WORDS, rows, 0)),
          saved(counters[index]),
          rows(rows),
          high_miss_planes(miss_planes - MIN_MISS_PLANES),
          own_shared(shared + lane()),
          random(saved.random),
          weight(saved.weight),
          since_decay(saved.since_decay),
          members(saved.members),
          overlap(saved.overlap),
          entering(saved.entering),
          leaving(saved.leaving),
          penalty_planes(saved.penalty_planes),
          has_candidates(saved.has_candidates),
          removals(saved.removals),
          conflicts(saved.conflicts),
          left(saved.left[lane()]),
          entered(saved.entered[lane()]) {
        if (IN_REGISTERS) {
#pragma unroll
            for (int row = 0; row < LOW_ROWS; ++row) {
                if (row != BEST) registers[row] = load(row, 0);
            }
            ROLLED for (int row = 0; row < shared_rows(); ++row) {
                own_shared[row * LANES] = load(LOW_ROWS + row, 0);
            }
            high_misses = unite_high_misses(0);
        }
    }

    INLINE void save() {
        if (IN_REGISTERS) {
#pragma unroll
            for (int row = 0; row < LOW_ROWS; ++row) {
                if (row != BEST) store(row, 0, registers[row]);
            }
            ROLLED for (int row = 0; row < shared_rows(); ++row) {
                store(LOW_ROWS + row, 0, own_shared[row * LANES]);
            }
        }
        if (TABU) saved.left[lane()] = left, saved.entered[lane()] = entered;
        if (lane() != 0) return;
        if (TABU) saved.removals = removals, saved.conflicts = conflicts;
        saved.random = random;
        saved.weight = weight;
        saved.members = members;
        saved.overlap = overlap;
        saved.entering = entering;
        saved.leaving = leaving;
        saved.has_candidates = has_candidates;
        if (PENALTIES) saved.since_decay = since_decay, saved.penalty_planes = penalty_planes;
    }

    // A low row other than BEST. `row` must fold to a constant: registers cannot be indexed.
    INLINE Slice read(int row, int chunk) const {
        return IN_REGISTERS ? registers[row] : load(row, chunk);
    }

    INLINE void write(int row, int chunk, const Slice& slice) {
        if (IN_REGISTERS) registers[row] = slice;
        else store(row, chunk, slice);
    }

    INLINE Slice read_high(int row, int chunk) const {
        return IN_REGISTERS ? own_shared[row * LANES] : load(LOW_ROWS + row, chunk);
    }

    INLINE void write_high(int row, int chunk, const Slice& slice) {
        if (IN_REGISTERS) own_shared[row * LANES] = slice;
        else store(LOW_ROWS + row, chunk, slice);
    }

    INLINE Slice read_penalty(int plane, int chunk) const {
        int row = high_miss_planes + plane;
        return row < SHARED_ROWS ? read_high(row, chunk) : load(LOW_ROWS + row, chunk);
    }

    INLINE void write_penalty(int plane, int chunk, const Slice& slice) {
        int row = high_miss_planes + plane;
        if (row < SHARED_ROWS) write_high(row, chunk, slice);
        else store(LOW_ROWS + row, chunk, slice);
    }

    INLINE Slice unite_high_misses(int chunk) const {
        Slice united{};
        ROLLED for (int row = 0; row < high_miss_planes; ++row) united |= read_high(row, chunk);
        return united;
    }

    INLINE Slice load(int row, int chunk) const {
        return graph.has_slice(chunk) ? *in_batch(row, chunk) : Slice{};
    }

    INLINE void store(int row, int chunk, const Slice& slice) {
        if (graph.has_slice(chunk)) *in_batch(row, chunk) = slice;
    }

private:
    INLINE int shared_rows() const { return min(SHARED_ROWS, rows - LOW_ROWS); }

    INLINE Slice* in_batch(int row, int chunk) const {
        int tile = chunk * (CHUNK_VERTICES / TILE_VERTICES);
        return reinterpret_cast<Slice*>(own_words + (tile * rows + row) * TILE_WORDS);
    }
};

// Whether to do work that only matters for these bits. In registers, a branch costs more.
INLINE bool worth_visiting(const Slice& bits) { return IN_REGISTERS || has_bits(bits); }

INLINE void include(Walker& walker, int row, int vertex) {
    int chunk = Graph::chunk_of(vertex);
    Slice bit = only_bit(vertex - Graph::first_vertex(chunk));
    if (worth_visiting(bit)) walker.write(row, chunk, walker.read(row, chunk) | bit);
}

INLINE void exclude(Walker& walker, int row, int vertex) {
    int chunk = Graph::chunk_of(vertex);
    Slice bit = only_bit(vertex - Graph::first_vertex(chunk));
    if (worth_visiting(bit)) walker.write(row, chunk, walker.read(row, chunk) & ~bit);
}

INLINE bool contains(const Walker& walker, int row, int vertex) {
    int chunk = Graph::chunk_of(vertex);
    Slice bit = only_bit(vertex - Graph::first_vertex(chunk));
    return in_any_lane(worth_visiting(bit) && has_bits(walker.read(row, chunk) & bit));
}

INLINE void clear(Walker& walker, int row) {
    EACH_CHUNK(chunk, walker.graph) walker.write(row, chunk, Slice{});
}
