// Knuth's MMIX generator, as on the CPU.
#pragma once
#include "warp.cuh"

INLINE uint64 next_state(uint64& state) {
    return state = state * 6364136223846793005ULL + 1442695040888963407ULL;
}

INLINE int random_below(uint64& state, int bound) {
    return __umulhi(unsigned(next_state(state) >> 32), unsigned(bound));
}

INLINE uint64 wide_random_below(uint64& state, uint64 bound) {
    return __umul64hi(next_state(state), bound);
}
