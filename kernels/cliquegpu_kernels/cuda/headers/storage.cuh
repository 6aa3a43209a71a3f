// Where a walker is kept between launches, and its room in shared memory.
#pragma once
#include "slice.cuh"

struct Storage {
    Word* words;
    Counters* counters;
    int tiles, rows, miss_planes;
    Slice* shared;  // this thread's slice of the first row
    int shared_rows;

    INLINE Slice load(int row) const {
        Slice slice{};
        EACH_PIECE(i) {
            if (has_piece(i, tiles)) slice.set_piece(i, *place_of(row, i));
        }
        return slice;
    }

    INLINE void store(int row, const Slice& slice) const {
        EACH_PIECE(i) {
            if (has_piece(i, tiles)) *place_of(row, i) = slice.piece(i);
        }
    }

private:
    INLINE Piece* place_of(int row, int piece) const {
        unsigned word = first_word() + piece * PIECE_WORDS;
        return reinterpret_cast<Piece*>(words + ((word / TILE_WORDS * rows + row) * TILE_WORDS + word % TILE_WORDS));
    }
};
