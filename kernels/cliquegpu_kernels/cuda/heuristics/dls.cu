// Dynamic Local Search. It equals cpu/heuristics/dls.py bit for bit.
#include "candidates.cuh"
#include "penalties.cuh"

constexpr int MAKING_ROOM = -1;  // as `leaving`: members are being dropped for `entering`

struct Search : CliqueWalker {
    static constexpr int SETS_IN_REGISTERS = GUIDED || SLICE_WORDS > 2 ? 18 : 10;

    Penalties penalties;
    Slice swapped_in;
    int overlap;
    int64 delay;
    const unsigned* appeal;

    INLINE Search(const Graph& graph, const Storage& storage, int64 delay, const unsigned* appeal)
        : CliqueWalker(graph, storage, storage.shared_rows / (PENALTIES ? 4 : 1)),
          penalties(storage, misses.high.in_shared),
          swapped_in(load(SWAPPED_IN)),
          overlap(agreed(int(saved.overlap))),
          delay(delay),
          appeal(appeal) {}

    INLINE void save() const {
        CliqueWalker::save();
        if (PENALTIES) penalties.save();
        store(SWAPPED_IN, swapped_in);
        if (thread_of_walker() == 0) saved.overlap = overlap;
    }

    // Add a candidate, else swap in one of the level set, else perturb. A perturbation takes a
    // move for each member that it drops.
    INLINE bool move() {
        if (has_candidates) {
            entering = GUIDED ? select_by_appeal(*this, candidates(), appeal)
                              : select(*this, penalties.lowest_of(candidates()));
        } else if (int vertex = overlap ? select(*this, penalties.lowest_of(near), true) : NO_VERTEX;
                   vertex != NO_VERTEX) {
            swap_in(vertex);
            return true;
        } else if (!perturb()) {
            return false;
        }
        leaving = graph.vertices;
        enrol(entering);
        overlap = size;
        swapped_in = Slice{};
        exchange(graph.non_neighbours(entering), Slice{});
        return true;
    }

    INLINE void swap_in(int vertex) {
        Slice gained = graph.non_neighbours(vertex), dual = gained & members;
        entering = vertex;
        leaving = last_of(dual);
        overlap -= !has_vertices(dual & swapped_in);
        members &= ~dual;
        if (serves(vertex)) members |= only(vertex), swapped_in |= only(vertex), available &= ~only(vertex);
        if (graph.weighted) weight += graph.weights[entering] - graph.weights[leaving];
        exchange(gained, graph.non_neighbours(leaving));
    }

    // Prepare for `entering` to be added. False if that takes another call.
    INLINE bool perturb() {
        if constexpr (PENALTIES) {
            penalties.update(members, delay);
            drop_members();  // the vertex that entered last enters again, alone
            misses.clear();
        } else {
            if (leaving != MAKING_ROOM) {
                entering = random_below(random, graph.vertices);
                leaving = MAKING_ROOM;
                overlap = 0;  // so that the next move comes straight back here
            }
            int obstacle = last_of(members & (graph.non_neighbours(entering) | only(entering)));
            if (obstacle != NO_VERTEX) {
                dismiss(obstacle);
                misses.exchange(Slice{}, graph.non_neighbours(obstacle));
                return false;
            }
        }
        available = graph.all_vertices() & ~members;
        return true;
    }
};

#include "advance.cuh"
