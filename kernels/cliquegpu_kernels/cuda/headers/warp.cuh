// What the lanes of a warp do together. All 32 must make each call.
#pragma once
#include "layout.cuh"

#define INLINE __device__ __forceinline__
#define ROLLED _Pragma("unroll 1")  // for short loops, where unrolling only costs registers

constexpr int LANES = 32;
constexpr unsigned ALL_LANES = 0xffffffff;

INLINE int lane() { return threadIdx.x % LANES; }

INLINE bool in_any_lane(bool holds) { return __any_sync(ALL_LANES, holds); }

INLINE unsigned lanes_where(bool holds) { return __ballot_sync(ALL_LANES, holds); }

template <class Value>
INLINE Value from_lane(int source, Value value) {
    return __shfl_sync(ALL_LANES, value, source);
}

// The shuffle proves to the compiler that all lanes agree, which spares it checks for divergence.
INLINE int warp_in_block() { return from_lane(0, int(threadIdx.x / LANES)); }

// The sum over this lane and those below it.
template <class Number>
INLINE Number running_total(Number value) {
#pragma unroll
    for (int distance = 1; distance < LANES; distance *= 2) {
        Number below = __shfl_up_sync(ALL_LANES, value, distance);
        if (lane() >= distance) value += below;
    }
    return value;
}

INLINE uint64 warp_total(uint64 value) { return from_lane(LANES - 1, running_total(value)); }

INLINE int highest_bit(unsigned bits) { return 31 - __clz(int(bits)); }
