// What the parts of the emulator ask of each other.
#pragma once
#include <cstddef>
#include <cstdint>

namespace emulator {

enum class Collective { SHUFFLE, BALLOT, SYNC_WARP, SYNC_BLOCK };
enum Order { FORWARD, BACKWARD, SCRAMBLED };

struct Index {
    unsigned x;
};

// These never change within a thread.
[[gnu::const]] Index thread_index();
[[gnu::const]] Index block_index();
[[gnu::const]] Index block_size();
[[gnu::const]] Index grid_size();

// Wait for the lanes in `mask`. A shuffle returns the value of `source`, a ballot the votes, and a
// barrier whether any thread voted.
uint64_t meet(Collective kind, unsigned mask, uint64_t value, int source, int line);

// Abandon the launch.
[[noreturn, gnu::format(printf, 1, 2)]] void fail(const char* format, ...);

// In the scrambled order, let other lanes run, as they may between a load and a store.
void maybe_yield();

bool is_on_own_stack(const void* address, size_t size);
void check_access(const void* address, size_t size, bool writes);
void poison_shared_memory(int pattern);
[[gnu::const]] char* shared_memory_of_launch();

}  // namespace emulator
