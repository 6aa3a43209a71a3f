"""Proves many roots of a sparse graph in one call."""

from cliquegpu_kernels.cpu.exact.colour_search import search_by_colours
from cliquegpu_kernels.cpu.exact.subgraph import line_of
from cliquegpu_kernels.cpu.jit import kernel
from cliquegpu_kernels.cpu.presolve.cores import pack_later, peel, row_of
from cliquegpu_kernels.cpu.presolve.layout import BEST_SIZE, BEST_WEIGHT, ROOT_BITS, Scan
from cliquegpu_kernels.cpu.primitives import sets
from cliquegpu_kernels.cpu.primitives.loops import each, members
from cliquegpu_kernels.cpu.primitives.simd import fetch_add, words_at
from cliquegpu_kernels.layout import Array

_FEWEST_NODES, _NODES_FOR_A_VERTEX = 1000, 12  # past that, the full search is faster


@kernel
def prove_roots(
    scan: Scan, claimed: Array, room: Array, work: int, most_nodes: int
) -> tuple[int, int, int]:
    """Threads claim the next of `scan.roots`. Returns the nodes, the work, and how many failed.

    A root has fewer than 2 ** ROOT_BITS later neighbours, and `room` has a frame for each.
    """
    tally, frames, found = scan.tally, words_at(room.ctypes.data), line_of(scan.lines, 3)
    nodes = done = left_open = 0
    while done < work and nodes < most_nodes:
        place = fetch_add(words_at(claimed.ctypes.data), 1)
        if place >= len(scan.roots):
            break
        root = scan.roots[place]
        if scan.bounds[root] <= tally[BEST_WEIGHT]:
            continue
        size, own = scan.starts[root + 1] - scan.starts[root], scan.weights[root]
        words, to_beat = (size >> 6) + 1, tally[BEST_WEIGHT] - own
        done += pack_later(scan, root, size, words)
        peel(scan, size, words, to_beat)
        for vertex in members(line_of(scan.lines, 1), words):
            row = row_of(scan, vertex, words)
            for word in each(words):
                row[word] = ~row[word]
            sets.flip(row, vertex)
        for word in each(words):
            frames[2 + word] = line_of(scan.lines, 1)[word]
        limit = min(_FEWEST_NODES + _NODES_FOR_A_VERTEX * size, most_nodes - nodes)
        missed, weights = row_of(scan, 0, words), line_of(scan.lines, 0)
        count, heaviest = search_by_colours(
            missed, weights, size, words, words, limit, frames, found, to_beat, ROOT_BITS
        )
        nodes, done = nodes + count, done + 40 * count * words
        if heaviest > to_beat:
            scan.best[0], tally[BEST_SIZE], tally[BEST_WEIGHT] = root, 1, own + heaviest
            for vertex in members(found, words):
                scan.best[tally[BEST_SIZE]] = scan.later[scan.starts[root] + vertex]
                tally[BEST_SIZE] += 1
        if count < limit:
            scan.bounds[root] = min(scan.bounds[root], tally[BEST_WEIGHT])
        left_open += count >= limit
    return nodes, done, left_open
