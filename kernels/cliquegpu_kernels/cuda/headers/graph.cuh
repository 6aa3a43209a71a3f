// The packed graph, as one thread sees it.
#pragma once
#include "slice.cuh"

struct Graph {
    const int64* weights;
    int vertices, tiles;
    bool weighted;
    const char* own_slice;  // of the first row
    unsigned row_bytes;

    INLINE Graph(const Word* non_neighbours, const int64* weights, int vertices, int tiles, int weighted)
        : weights(weights),
          vertices(vertices),
          tiles(tiles),
          weighted(weighted),
          own_slice(reinterpret_cast<const char*>(non_neighbours + first_word())),
          row_bytes(tiles * TILE_WORDS * sizeof(Word)) {
        if (PIECES == 1 && !has_piece(0, tiles)) {  // always reading the empty row saves a branch
            own_slice = reinterpret_cast<const char*>(non_neighbours) + uint64(vertices) * row_bytes;
            row_bytes = 0;
        }
    }

    INLINE int64 weight_of(int vertex) const { return weights[weighted ? vertex : 0]; }

    // The vertex count stands for no vertex, and has none.
    INLINE Slice non_neighbours(unsigned vertex) const {
        const Piece* pieces = reinterpret_cast<const Piece*>(own_slice + uint64(vertex) * row_bytes);
        Slice slice{};
        EACH_PIECE(i) {
            if (PIECES == 1 || has_piece(i, tiles)) slice.set_piece(i, pieces[i]);
        }
        return slice;
    }

    INLINE Slice all_vertices() const { return non_neighbours(vertices + 1); }
};
