// The threads that serve one walker: a warp or, with WHOLE_BLOCK, a block of any number of warps.
// All of them must make each call.
#pragma once
#include "warp.cuh"

INLINE int thread_of_walker() { return WHOLE_BLOCK ? threadIdx.x : lane(); }

INLINE int threads_of_walker() { return WHOLE_BLOCK ? blockDim.x : LANES; }

// A vote follows even the barrier, for the reason given at `agreed`.
INLINE bool anywhere(bool holds) { return in_any_lane(WHOLE_BLOCK ? __syncthreads_or(holds) : holds); }

__shared__ uint64 boards[2 * LANES];

struct Warps {
    int own = WHOLE_BLOCK ? warp_in_block() : 0;
    int turn = 0;  // two boards take turns, so one barrier is enough for an exchange

    // Lane i receives the value of warp i, or `absent` if there is no such warp.
    template <class Value>
    INLINE Value gather(Value value, Value absent) {
        turn ^= LANES;
        if (lane() == 0) board<Value>(own) = value;
        __syncthreads();
        return lane() * LANES < threads_of_walker() ? board<Value>(lane()) : absent;
    }

    // Given the total of this warp, returns that of all, and sets that of the warps `before` it.
    template <class Number>
    INLINE Number total(Number of_warp, Number& before) {
        before = 0;
        if (!WHOLE_BLOCK) return of_warp;
        Number one = gather(of_warp, Number(0));
        before = warp_total(lane() < own ? one : 0);
        return warp_total(one);
    }

    // Of numbers from -1 up, on each of which a warp's lanes agree.
    INLINE int highest(int of_warp) { return WHOLE_BLOCK ? warp_highest(gather(of_warp, -1)) : of_warp; }

    // The value of the one warp that `has_it`.
    INLINE int from_owner(bool has_it, int value) {
        if (!WHOLE_BLOCK) return value;
        turn ^= LANES;
        if (has_it && lane() == 0) board<int>(0) = value;
        __syncthreads();
        return agreed(board<int>(0));
    }

private:
    template <class Value>
    INLINE Value& board(int warp) const { return reinterpret_cast<Value&>(boards[turn + warp]); }
};

#ifdef __CUDACC__
INLINE char* shared_memory_of_launch() {
    extern __shared__ __align__(16) char memory[];
    return memory;
}
#endif
