// Checks every load and store. Kernels are compiled with sanitizers, but linked to these hooks
// in place of the sanitizers' own libraries.
#include <cstring>
#include <vector>

#include "runtime.h"

// The linker defines these, if any variable is __shared__.
extern "C" [[gnu::weak]] char __start_emulated_shared[], __stop_emulated_shared[];

namespace emulator {
namespace {

struct Array {
    uint64_t start, bytes, is_writable;

    bool holds(const void* address, size_t size) const {
        return size <= bytes && uintptr_t(address) - start <= bytes - size;
    }
};

std::vector<Array> arrays;
alignas(16) char launch_shared[48 << 10];

size_t shared_bytes() { return __stop_emulated_shared - __start_emulated_shared; }

void intercept(const void* address, size_t size, bool writes) {
    if (is_on_own_stack(address, size)) return;
    check_access(address, size, writes);
    if (writes) maybe_yield();
}

}  // namespace

extern "C" void allow_arrays(const Array* first, size_t count, size_t launch_bytes) {
    arrays.assign(first, first + count);
    arrays.push_back({uintptr_t(launch_shared), launch_bytes, true});
    arrays.push_back({uintptr_t(__start_emulated_shared), shared_bytes(), true});
}

void check_access(const void* address, size_t size, bool writes) {
    for (const Array& array : arrays) {
        if (array.holds(address, size) && (array.is_writable || !writes)) return;
    }
    fail("%s %zu bytes out of bounds", writes ? "writes" : "reads", size);
}

void poison_shared_memory(int pattern) {
    memset(launch_shared, pattern, sizeof launch_shared);
    if (shared_bytes()) memset(__start_emulated_shared, pattern, shared_bytes());
}

char* shared_memory_of_launch() { return launch_shared; }

struct SourcePlace {
    const char* file;
    unsigned line;
};

#define ACCESS_HOOKS(size)                                                                   \
    void __tsan_read##size(void* address) { intercept(address, size, false); }               \
    void __tsan_write##size(void* address) { intercept(address, size, true); }

#define FAULT_HOOK(name, what)                                  \
    void __ubsan_handle_##name(const SourcePlace* place) {      \
        fail(what " at %s:%u", place->file, place->line);       \
    }

extern "C" {
ACCESS_HOOKS(1) ACCESS_HOOKS(2) ACCESS_HOOKS(4) ACCESS_HOOKS(8) ACCESS_HOOKS(16)
void __tsan_read_range(void* address, size_t size) { intercept(address, size, false); }
void __tsan_write_range(void* address, size_t size) { intercept(address, size, true); }
void __tsan_init() {}

FAULT_HOOK(out_of_bounds, "index out of bounds")
FAULT_HOOK(type_mismatch_v1, "misaligned address")
FAULT_HOOK(shift_out_of_bounds, "shift too wide")
}

}  // namespace emulator
