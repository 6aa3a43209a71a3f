// The part of CUDA C++ that the kernels use, for the host's compiler.
#pragma once
#include <cstring>
#include <type_traits>
#include <utility>

#include "runtime.h"

#define __global__
#define __device__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...)
// Blocks run one after another, so one copy serves them all.
#define __shared__ static __attribute__((section("emulated_shared")))

#define threadIdx emulator::thread_index()
#define blockIdx emulator::block_index()
#define blockDim emulator::block_size()
#define gridDim emulator::grid_size()

#define CALL_SITE int line = __builtin_LINE()

template <class Number>
Number min(Number one, Number other) { return other < one ? other : one; }
template <class Number>
Number max(Number one, Number other) { return other > one ? other : one; }

inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __clz(int bits) { return bits ? __builtin_clz(bits) : 32; }
inline unsigned __brev(unsigned bits) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; ++bit) reversed |= (bits >> bit & 1) << (31 - bit);
    return reversed;
}
inline unsigned __umulhi(unsigned one, unsigned other) { return uint64_t(one) * other >> 32; }

inline int __clzll(long long bits) { return bits ? __builtin_clzll(bits) : 64; }

inline unsigned long long __umul64hi(unsigned long long one, unsigned long long other) {
    return (unsigned __int128)one * other >> 64;
}

inline unsigned __funnelshift_lc(unsigned low, unsigned high, unsigned shift) {
    return (uint64_t(high) << 32 | low) << min(shift, 32u) >> 32;
}

inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
    return (uint64_t(high) << 32 | low) >> shift % 32;
}

template <class Value>
Value __shfl_sync(unsigned mask, Value value, int source, CALL_SITE) {
    static_assert(std::is_integral_v<Value>);
    return Value(emulator::meet(emulator::Collective::SHUFFLE, mask, value, source & 31, line));
}

template <class Value>
Value __shfl_up_sync(unsigned mask, Value value, unsigned distance, CALL_SITE) {
    unsigned lane = threadIdx.x % 32;
    return __shfl_sync(mask, value, lane < distance ? lane : lane - distance, line);
}

inline unsigned __ballot_sync(unsigned mask, int vote, CALL_SITE) {
    return emulator::meet(emulator::Collective::BALLOT, mask, vote != 0, 0, line);
}

inline int __any_sync(unsigned mask, int vote, CALL_SITE) {
    return __ballot_sync(mask, vote, line) != 0;
}

inline void __syncwarp(unsigned mask = 0xffffffff, CALL_SITE) {
    emulator::meet(emulator::Collective::SYNC_WARP, mask, 0, 0, line);
}

inline void __syncthreads(CALL_SITE) {
    emulator::meet(emulator::Collective::SYNC_BLOCK, 0xffffffff, 0, 0, line);
}

inline int __syncthreads_or(int vote, CALL_SITE) {
    return emulator::meet(emulator::Collective::SYNC_BLOCK, 0xffffffff, vote != 0, 0, line);
}

inline void __threadfence() {}  // memory is sequentially consistent here

#define ATOMIC(name, result)                                            \
    template <class Number>                                             \
    [[gnu::no_sanitize("thread")]] Number name(Number* address, Number value) { \
        emulator::check_access(address, sizeof value, true);            \
        Number old = *address;                                          \
        *address = result;                                              \
        return old;                                                     \
    }
ATOMIC(atomicAdd, old + value)
ATOMIC(atomicMax, old > value ? old : value)
ATOMIC(atomicAnd, old & value)
ATOMIC(atomicOr, old | value)

using emulator::shared_memory_of_launch;

namespace emulator {

// Four characters for a parameter: 'r' or 'w' for a pointer to const or not, else 'v'; and the
// kind and size of a NumPy type; and a space.
template <class Parameter>
[[gnu::no_sanitize("thread")]] void describe_one(char*& text) {
    using Target = std::remove_pointer_t<Parameter>;
    static_assert(std::is_arithmetic_v<Target>, "kernels take numbers and arrays of numbers");
    *text++ = !std::is_pointer_v<Parameter> ? 'v' : std::is_const_v<Target> ? 'r' : 'w';
    *text++ = std::is_floating_point_v<Target> ? 'f' : std::is_signed_v<Target> ? 'i' : 'u';
    *text++ = '0' + sizeof(Target);
    *text++ = ' ';
}

template <class... Parameters>
[[gnu::no_sanitize("thread")]] void describe(void (*)(Parameters...), char* text) {
    (describe_one<Parameters>(text), ...);
}

template <class Parameter>
[[gnu::no_sanitize("thread")]] Parameter unpack(const uint64_t* slot) {
    Parameter argument;
    std::memcpy(&argument, slot, sizeof argument);
    return argument;
}

template <class... Parameters, size_t... places>
void call(void (*kernel)(Parameters...), const uint64_t* slots, std::index_sequence<places...>) {
    kernel(unpack<Parameters>(slots + places)...);
}

template <class... Parameters>
void call(void (*kernel)(Parameters...), const uint64_t* slots) {
    call(kernel, slots, std::index_sequence_for<Parameters...>());
}

}  // namespace emulator

#define EXPORT_KERNEL(name)                                                         \
    extern "C" void describe_##name(char* text) { emulator::describe(name, text); } \
    extern "C" void call_##name(const uint64_t* slots) { emulator::call(name, slots); }
