// What the lanes of a warp do together. All 32 must make each call.
#pragma once
#include "layout.cuh"

#define INLINE __device__ __forceinline__
#define ROLLED _Pragma("unroll 1")  // for short loops, where unrolling only costs registers
#define UNROLLED _Pragma("unroll")

constexpr int LANES = 32;
constexpr unsigned ALL_LANES = 0xffffffff;

INLINE int lane() { return threadIdx.x % LANES; }

INLINE bool in_any_lane(bool holds) { return __any_sync(ALL_LANES, holds); }

INLINE unsigned lanes_where(bool holds) { return __ballot_sync(ALL_LANES, holds); }

template <class Value>
INLINE Value from_lane(int source, Value value) {
    return __shfl_sync(ALL_LANES, value, source);
}

// A value that all lanes have. The shuffle proves that to the compiler, which spares it checks for
// divergence. It also keeps the value in a register, where it might be computed again and again.
template <class Value>
INLINE Value agreed(Value value) { return from_lane(0, value); }

INLINE int warp_in_block() { return agreed(int(threadIdx.x / LANES)); }

// The sum over this lane and those below it.
template <class Number>
INLINE Number running_total(Number value) {
    UNROLLED for (int distance = 1; distance < LANES; distance *= 2) {
        Number below = __shfl_up_sync(ALL_LANES, value, distance);
        if (lane() >= distance) value += below;
    }
    return value;
}

template <class Number>
INLINE Number warp_total(Number value) { return from_lane(LANES - 1, running_total(value)); }

#ifdef __CUDA_ARCH__
// The shuffle also tells whether its source exists, but only in PTX.
template <>
INLINE int running_total(int value) {
    UNROLLED for (int distance = 1; distance < LANES; distance *= 2) {
        asm volatile("{ .reg .s32 below; .reg .pred exists;"
                     "  shfl.sync.up.b32 below|exists, %0, %1, 0, -1;"
                     "  @exists add.s32 %0, %0, below; }" : "+r"(value) : "r"(distance));
    }
    return value;
}
#endif

#if __CUDA_ARCH__ >= 800
template <>
INLINE int warp_total(int value) { return __reduce_add_sync(ALL_LANES, value); }

INLINE int warp_highest(int value) { return __reduce_max_sync(ALL_LANES, value); }
#else
INLINE int warp_highest(int value) {
    UNROLLED for (int distance = 1; distance < LANES; distance *= 2) {
        value = max(value, from_lane(lane() ^ distance, value));
    }
    return agreed(value);
}
#endif

INLINE int highest_bit(unsigned bits) { return 31 - __clz(int(bits)); }

INLINE int lowest_bit(unsigned bits) { return __clz(int(__brev(bits))); }
