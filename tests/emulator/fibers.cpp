// Runs each thread of a block as a fiber, which goes on until it must wait for others.
#undef _FORTIFY_SOURCE  // its longjmp refuses to change stacks
#include <setjmp.h>
#include <ucontext.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

#include "runtime.h"

namespace emulator {
namespace {

constexpr int LANES = 32, MAX_THREADS = 1024;
constexpr size_t STACK_BYTES = 65 << 10;  // not a power of two, so stacks do not collide in caches

enum class State { READY, WAITING, EXITED };

struct Fiber {
    jmp_buf place;
    bool is_idle;  // parked at the top of `fiber_main`, from where it can run another thread
    State state;
    Collective kind;
    unsigned mask;
    int source, line;
    uint64_t value, result;
};

Fiber fibers[MAX_THREADS];
alignas(64) char stacks[MAX_THREADS][STACK_BYTES];
jmp_buf scheduler, launcher;
unsigned thread, block, threads, blocks;
Order order;
std::minstd_rand scrambler;
void (*kernel)(const uint64_t*);
const uint64_t* arguments;
char failure[300];

// Unlike swapcontext, _setjmp and _longjmp make no system call.
void yield() {
    if (!_setjmp(fibers[thread].place)) _longjmp(scheduler, 1);
}

void fiber_main() {
    while (true) {
        fibers[thread].is_idle = true;
        yield();
        fibers[thread].is_idle = false;
        kernel(arguments);
        fibers[thread].state = State::EXITED;
    }
}

[[gnu::noinline]] void start_fiber() {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {stacks[thread], 0, STACK_BYTES};
    makecontext(&context, fiber_main, 0);
    if (!_setjmp(scheduler)) setcontext(&context);
}

[[gnu::noinline]] void resume() {
    if (!_setjmp(scheduler)) _longjmp(fibers[thread].place, 1);
}

std::vector<unsigned> in_order(unsigned count) {
    std::vector<unsigned> sequence(count);
    std::iota(sequence.begin(), sequence.end(), 0);
    if (order == BACKWARD) std::reverse(sequence.begin(), sequence.end());
    if (order == SCRAMBLED) std::shuffle(sequence.begin(), sequence.end(), scrambler);
    return sequence;
}

bool waits_with(const Fiber& one, const Fiber& other) {
    return one.state == State::WAITING && one.kind == other.kind && one.mask == other.mask &&
           one.line == other.line;
}

// Complete the collective that a lane waits in, if all the lanes of its mask are there.
bool release_lanes(Fiber* warp, const Fiber waiting) {
    if (waiting.state != State::WAITING || waiting.kind == Collective::SYNC_BLOCK) return false;
    unsigned votes = 0;
    for (int lane = 0; lane < LANES; ++lane) {
        if (!(waiting.mask >> lane & 1)) continue;
        if (!waits_with(warp[lane], waiting)) return false;
        votes |= unsigned(warp[lane].value & 1) << lane;
    }
    for (int lane = 0; lane < LANES; ++lane) {
        if (!(waiting.mask >> lane & 1)) continue;
        Fiber& fiber = warp[lane];
        fiber.result = waiting.kind == Collective::SHUFFLE ? warp[fiber.source].value : votes;
        fiber.state = State::READY;
    }
    return true;
}

// One warp runs as far ahead of the others as it can, which shows a missing __syncthreads.
void run_warp(unsigned first) {
    Fiber* warp = fibers + first;
    std::vector<unsigned> lanes = in_order(LANES);
    for (bool goes_on = true; goes_on;) {
        goes_on = false;
        for (unsigned lane : lanes) {
            thread = first + lane;
            if (warp[lane].state == State::READY) resume();
        }
        for (int lane = 0; lane < LANES; ++lane) {
            goes_on |= warp[lane].state == State::READY || release_lanes(warp, warp[lane]);
        }
        if (order == SCRAMBLED) std::swap(lanes[0], lanes[scrambler() % LANES]);
    }
    for (thread = first; thread < first + LANES; ++thread) {
        const Fiber& fiber = fibers[thread];
        if (fiber.state == State::WAITING && fiber.kind != Collective::SYNC_BLOCK) {
            fail("not all lanes of mask %08x reach the collective on line %d", fiber.mask,
                 fiber.line);
        }
    }
}

void run_block() {
    poison_shared_memory(0x5a + order);
    for (thread = 0; thread < threads; ++thread) {
        if (!fibers[thread].is_idle) start_fiber();
        fibers[thread].state = State::READY;
    }
    while (true) {
        for (unsigned warp : in_order(threads / LANES)) run_warp(warp * LANES);
        auto waits = [](const Fiber& fiber) { return fiber.state == State::WAITING; };
        const Fiber* waiting = std::find_if(fibers, fibers + threads, waits);
        if (waiting == fibers + threads) return;
        uint64_t votes = 0;
        for (thread = 0; thread < threads; ++thread) {
            votes |= fibers[thread].value;
            if (!waits_with(fibers[thread], *waiting)) {
                fail("does not reach the __syncthreads on line %d", waiting->line);
            }
        }
        for (unsigned index = 0; index < threads; ++index) {
            fibers[index].state = State::READY, fibers[index].result = votes;
        }
    }
}

}  // namespace

Index thread_index() { return {thread}; }
Index block_index() { return {block}; }
Index block_size() { return {threads}; }
Index grid_size() { return {blocks}; }

uint64_t meet(Collective kind, unsigned mask, uint64_t value, int source, int line) {
    if (!(mask >> thread % LANES & 1)) fail("is not in its own mask on line %d", line);
    if (kind == Collective::SHUFFLE && !(mask >> source & 1)) {
        fail("shuffles from lane %d, outside the mask on line %d", source, line);
    }
    Fiber& fiber = fibers[thread];
    fiber.state = State::WAITING;
    fiber.kind = kind;
    fiber.mask = mask;
    fiber.value = value;
    fiber.source = source;
    fiber.line = line;
    yield();
    return fiber.result;
}

void maybe_yield() {
    if (order == SCRAMBLED && scrambler() % 2) yield();
}

bool is_on_own_stack(const void* address, size_t size) {
    return uintptr_t(address) - uintptr_t(stacks[thread]) <= STACK_BYTES - size;
}

void fail(const char* format, ...) {
    int used = snprintf(failure, sizeof failure, "block %u, thread %u: ", block, thread);
    va_list values;
    va_start(values, format);
    vsnprintf(failure + used, sizeof failure - used, format, values);
    va_end(values);
    _longjmp(launcher, 1);
}

// Returns what went wrong, or null.
extern "C" const char* run_grid(void (*entry)(const uint64_t*), const uint64_t* slots,
                                unsigned grid, unsigned block_threads, Order lane_order) {
    kernel = entry, arguments = slots, blocks = grid, threads = block_threads, order = lane_order;
    scrambler.seed(1);
    if (_setjmp(launcher)) return failure;
    for (unsigned index : in_order(blocks)) {
        block = index;
        run_block();
    }
    return nullptr;
}

}  // namespace emulator
