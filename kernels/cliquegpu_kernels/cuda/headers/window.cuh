// The walkers of one launch, as in waves.py. They begin at `first`, and go round the batch.
#pragma once
#include "warp.cuh"

INLINE int walker_in_window(int place, int first, int walkers) {
    return first + place < walkers ? first + place : first + place - walkers;
}
