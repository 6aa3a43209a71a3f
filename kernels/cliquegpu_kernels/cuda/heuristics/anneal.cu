// Annealing on lists. It equals cpu/heuristics/anneal.py bit for bit.
//
// A phase has stages that must not overlap: all its vertices decide, they move, and a new best set
// may be copied. A stage is cut into pieces, for which blocks draw numbered tickets. Only a running
// block holds a ticket, so waiting for the earlier ones is safe however many blocks are resident.
#include "warp.cuh"

constexpr int WARPS = BLOCK_THREADS / LANES;
constexpr int STEP_VERTICES = 64, STEP_EFFORT = 5, MOVE_EFFORT = 20;

enum Stage { BEGIN, DECIDE, MOVE, COPY, END };

// A walker's tally, its limits, and words that start as 0.
struct Control {
    int64 key, steps, phase, weight, best_weight, effort, losses, loss_bits;
    int64 step_limit, effort_limit;
    int64 stage, first_ticket, last_ticket, first_step, step_count, phases_done;
    uint64 drawn, finished;
};

struct alignas(16) Sixteen {
    Word word[4];
};

INLINE uint64 scramble(uint64 counter) {
    uint64 one = counter * 0x9E3779B97F4A7C15 ^ 0x2D358DCCAA6C78A5, other = counter ^ 0x8BB94B93962EACC9;
    return one * other ^ __umul64hi(one, other);
}

INLINE int64 allowed_loss(uint64 random, int64 temperature) {
    unsigned uniform = random >> 32 | 1;
    int top = highest_bit(uniform);
    return temperature * int(256 * (32 - top) - (uniform << (31 - top) >> 23 & 255)) >> 24;
}

struct Annealer {
    const int64* starts;
    const int *neighbours, *grades;
    bool has_grades;
    // Gains are packed into words, each raised by half its range. So sums of whole words are right
    // at the end of a stage, whatever was carried from one gain to the next on the way.
    Word* gains;
    int gain_bits;
    Word* is_member;  // a byte for each vertex
    int group;  // so many lanes read one list together
    int64 change = 0, effort = 0;

    // The vertices of a step that move.
    INLINE uint64 decide(int step, uint64 counter, int64 temperature) const {
        uint64 random = scramble(counter), allowed = 0, level = 0;
        Word zero = 1u << (gain_bits - 1);
        Word least = zero - Word(min(allowed_loss(random, temperature), int64(zero - 1)));
        UNROLLED for (int first = 0; first < STEP_VERTICES; first += LANES) {
            uint64 bit = uint64(step * STEP_VERTICES + first + lane()) * gain_bits;
            Word gain = gains[bit / WORD_BITS] >> bit % WORD_BITS & (2 * zero - 1);
            allowed |= uint64(lanes_where(gain >= least)) << first;
            level |= uint64(lanes_where(gain == zero)) << first;
        }
        if (!level) return allowed;
        random = scramble(random);
        return allowed & ~(level & (random | scramble(random)));
    }

    INLINE void move(int step, uint64 moving) {
        while (moving) {
            int vertex = -1;
            ROLLED for (int first = 0; first < LANES && moving; first += group, moving &= moving - 1) {
                if (first == first_lane()) vertex = step * STEP_VERTICES + 63 - __clzll(moving & -moving);
            }
            bool leaves = vertex >= 0 && holds(vertex);
            __syncwarp();  // its whole group has looked before the vertex moves
            if (leaves && lane() == first_lane()) take(vertex);
            leave(leaves ? vertex : -1);
            enter(leaves ? -1 : vertex);
        }
    }

private:
    INLINE int first_lane() const { return lane() & -group; }

    INLINE bool holds(int vertex) const { return reinterpret_cast<unsigned char*>(is_member)[vertex]; }

    // Two vertices may both push it out, and only one of them succeeds.
    INLINE bool take(int vertex) {
        Word flag = 1u << 8 * (vertex & 3);
        return atomicAnd(is_member + (vertex >> 2), ~flag) & flag;
    }

    INLINE void add_gain(int vertex, Word amount) {
        uint64 bit = uint64(vertex) * gain_bits;
        atomicAdd(gains + bit / WORD_BITS, amount << bit % WORD_BITS);
    }

    // Do the books for a vertex of the group, or for none. Returns what its neighbours gain.
    INLINE int begin(int vertex, int sign, int64& entry, int64& end) {
        entry = end = 0;
        if (vertex < 0) return 0;
        int amount = sign * grades[has_grades ? vertex : 0];
        entry = starts[vertex], end = starts[vertex + 1];
        if (lane() == first_lane()) {
            add_gain(vertex, 2u * amount);
            change -= amount, effort += MOVE_EFFORT + end - entry;
        }
        entry += lane() - first_lane();
        return amount;
    }

    INLINE void leave(int vertex) {
        int64 entry, end;
        int amount = begin(vertex, 1, entry, end);
        ROLLED for (; entry < end; entry += group) add_gain(neighbours[entry], amount);
    }

    INLINE void enter(int vertex) {
        int64 entry, end;
        int amount = begin(vertex, -1, entry, end);
        if (vertex >= 0 && lane() == first_lane()) atomicOr(is_member + (vertex >> 2), 1u << 8 * (vertex & 3));
        for (; in_any_lane(entry < end); entry += group) {
            int other = entry < end ? neighbours[entry] : -1;
            if (other >= 0) add_gain(other, amount);
            unsigned pushed = lanes_where(other >= 0 && holds(other) && take(other));
            pushed = pushed >> first_lane() << (LANES - group) >> (LANES - group) << first_lane();
            for (; in_any_lane(pushed); pushed &= pushed - 1) {
                int member = from_lane(lowest_bit(pushed), other);
                leave(pushed ? member : -1);
            }
        }
    }
};

// Called by the thread that finished the last piece of a stage.
INLINE void begin_next_stage(volatile Control& control, const int64* phases, int phase_count, int vertices,
                             int most_phases) {
    bool was_moving = control.stage == MOVE;
    if (was_moving) {
        control.steps += control.step_count;
        control.effort += STEP_EFFORT * control.step_count;
        control.phase = control.phase + 1 < phase_count ? control.phase + 1 : 0;
        control.phases_done += 1;
    }
    bool is_over = control.steps >= control.step_limit || control.effort >= control.effort_limit;
    int64 pieces = 1LL << 40;
    if (was_moving && control.weight > control.best_weight && (is_over || !control.phase)) {
        control.stage = COPY, control.best_weight = control.weight;
        pieces = (vertices - 1) / int(sizeof(Sixteen) * BLOCK_THREADS) + 1;
    } else if (control.stage == DECIDE) {
        control.stage = MOVE, pieces = (control.step_count - 1) / WARPS + 1;
    } else if (is_over || control.phases_done >= most_phases) {
        control.stage = END;
    } else {
        int64 first = phases[control.phase];
        int64 count = min(phases[control.phase + 1] - first, control.step_limit - control.steps);
        control.stage = DECIDE, control.first_step = first, control.step_count = count;
        pieces = (count - 1) / WARPS + 1;
    }
    control.first_ticket = control.last_ticket + 1;
    __threadfence();
    control.last_ticket += pieces;
}

// Block b serves walker b modulo `walkers`. To keep the launch short, a walker pauses after
// `most_phases`. `moving` has a word for each step.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 4)
anneal(const int64* starts, const int* neighbours, const int* grades, int has_grades, const int64* phases,
       int phase_count, int vertices, int walkers, Word* gains, int gain_bits, Word* is_member, Word* best,
       uint64* moving, int64* controls, int group, int64 temperature, int most_phases) {
    struct Piece { int stage, number, first_step, step_count; uint64 counter; };
    __shared__ Piece shared;
    uint64 walker = blockIdx.x % walkers, first_vertex = walker * vertices;
    Control* control = reinterpret_cast<Control*>(controls) + walker;
    volatile Control& fresh = *control;
    is_member += first_vertex / 4, best += first_vertex / 4, moving += first_vertex / STEP_VERTICES;
    int warp = warp_in_block();

    while (true) {
        if (threadIdx.x == 0) {
            int64 ticket = atomicAdd(&control->drawn, 1ULL);
            while (ticket > fresh.last_ticket) {}
            __threadfence();
            shared = {int(fresh.stage), int(ticket - fresh.first_ticket), int(fresh.first_step),
                      int(fresh.step_count), uint64(fresh.key + fresh.steps)};
        }
        __syncthreads();
        int stage = agreed(shared.stage), place = agreed(shared.number * WARPS + warp);
        if (stage == END) return;
        int step = shared.first_step + place;
        bool has_step = in_any_lane(place < shared.step_count);
        Annealer annealer{starts, neighbours, grades, has_grades != 0, gains + first_vertex / WORD_BITS * gain_bits,
                          gain_bits, is_member, group};
        if (stage == DECIDE && has_step) {
            uint64 moves = annealer.decide(step, shared.counter + place, temperature);
            if (lane() == 0) moving[step] = moves;
        } else if (uint64 moves = stage == MOVE && has_step ? agreed(moving[step]) : 0) {
            annealer.move(step, moves);
            uint64 change = warp_total(annealer.change), effort = warp_total(annealer.effort);
            if (lane() == 0 && change) atomicAdd(reinterpret_cast<uint64*>(&control->weight), change);
            if (lane() == 0) atomicAdd(reinterpret_cast<uint64*>(&control->effort), effort);
        } else if (int at = place * LANES + lane(); stage == COPY && at < vertices / int(sizeof(Sixteen))) {
            reinterpret_cast<Sixteen*>(best)[at] = reinterpret_cast<Sixteen*>(is_member)[at];
        }
        __syncthreads();
        if (threadIdx.x == 0) {
            uint64 last = fresh.last_ticket;
            __threadfence();
            if (atomicAdd(&control->finished, 1ULL) == last) {
                __threadfence();
                begin_next_stage(fresh, phases, phase_count, vertices, most_phases);
            }
        }
    }
}
