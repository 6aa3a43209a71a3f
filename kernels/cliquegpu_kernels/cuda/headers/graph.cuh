// The packed graph, as one lane sees it.
//
// With IN_REGISTERS a set is a single chunk, so every loop over chunks folds away.
#pragma once
#include "slice.cuh"

struct Graph {
    const Slice* non_neighbours;
    const int64* weights;
    int vertices;
    int tiles;
    bool weighted;
    unsigned own_slice, row_slices;  // where this lane reads the first row, and its stride

    INLINE Graph(const Word* non_neighbours, const int64* weights, int vertices, int tiles, int weighted)
        : non_neighbours(reinterpret_cast<const Slice*>(non_neighbours)),
          weights(weights),
          vertices(vertices),
          tiles(tiles),
          weighted(weighted),
          own_slice(lane()),
          row_slices(tiles * (TILE_WORDS / SLICE_WORDS)) {
        if (IN_REGISTERS && !has_slice(0)) {  // always reading the empty row saves a branch
            own_slice = vertices * row_slices;
            row_slices = 0;
        }
    }

    INLINE int chunks() const {
        return IN_REGISTERS ? 1 : (tiles * TILE_VERTICES - 1) / CHUNK_VERTICES + 1;
    }

    // Rows are padded to tiles, not to chunks, so the last lanes may have no slice.
    INLINE bool has_slice(int chunk) const { return first_vertex(chunk) < tiles * TILE_VERTICES; }

    INLINE int64 weight_of(int vertex) const { return weights[weighted ? vertex : 0]; }

    INLINE static int first_vertex(int chunk) {
        return chunk * CHUNK_VERTICES + lane() * SLICE_VERTICES;
    }

    INLINE static int chunk_of(int vertex) { return IN_REGISTERS ? 0 : vertex / CHUNK_VERTICES; }

    INLINE Slice load(int row, int chunk) const {
        if (IN_REGISTERS) return non_neighbours[row * row_slices + own_slice];
        if (!has_slice(chunk)) return Slice{};
        return non_neighbours[uint64(row) * row_slices + own_slice + chunk * LANES];
    }

    INLINE Slice all_vertices(int chunk) const { return load(vertices + 1, chunk); }
};

#define EACH_CHUNK(chunk, graph) ROLLED for (int chunk = 0; chunk < (graph).chunks(); ++chunk)

// The non-neighbours of a vertex, read only once if they fit in registers.
struct NonNeighbours {
    const Graph& graph;
    int vertex;
    Slice held;

    INLINE NonNeighbours(const Graph& graph, int vertex)
        : graph(graph), vertex(vertex), held(IN_REGISTERS ? graph.load(vertex, 0) : Slice{}) {}

    INLINE Slice operator[](int chunk) const {
        return IN_REGISTERS ? held : graph.load(vertex, chunk);
    }
};

// Stands for the non-neighbours of no vertex.
struct Nobody {
    INLINE Slice operator[](int) const { return Slice{}; }
};
