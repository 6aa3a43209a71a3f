// What happens to the pheromone between two cycles of a colony.
#include "layout.cuh"

#define EACH_INDEX(index, count)                                                  \
    for (int64 index = int64(blockIdx.x) * BLOCK_THREADS + threadIdx.x; index < (count); \
         index += int64(gridDim.x) * BLOCK_THREADS)

// Add `amount` on a clique's edges, in both directions, or on its vertices.
extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
lay_trail(unsigned* levels, int vertices, int on_edges, const int* members, int size,
          unsigned floor, unsigned amount, unsigned ceiling) {
    EACH_INDEX(pair, int64(on_edges ? size : 1) * size) {
        int row = on_edges ? members[pair / size] : 0, column = members[pair % size];
        if (on_edges && row == column) continue;
        unsigned& level = levels[int64(row) * vertices + column];
        level = min(uint64(max(level, floor)) + amount, uint64(ceiling));
    }
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
shift_trails(unsigned* levels, int64 count, int bits) {
    EACH_INDEX(index, count) levels[index] = uint64(levels[index]) >> bits;
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS)
rate_vertices(const unsigned* levels, const unsigned* powers, unsigned* appeal, int vertices,
              unsigned floor, unsigned ceiling) {
    EACH_INDEX(vertex, vertices) {
        uint64 level = max(levels[vertex], floor);
        appeal[vertex] = powers[(level * ((1 << POWER_BITS) - 1) + ceiling / 2) / ceiling];
    }
}
