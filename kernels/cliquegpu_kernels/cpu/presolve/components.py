"""Passes over a graph in lists: its components, a region, a cover by cliques, and a merge."""

import numpy as np
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.jit import kernel
from cliquegpu_kernels.cpu.presolve.layout import Flags, Vertices
from cliquegpu_kernels.cpu.primitives.lists import fetch_lists_ahead
from cliquegpu_kernels.cpu.primitives.simd import either
from cliquegpu_kernels.layout import Array, TwoAxes

_MOST_TO_COMPARE = 16


@kernel
def label_components(
    starts: Array,
    neighbours: Vertices,
    labels: Vertices,
    sides: NDArray[np.uint8],
    is_odd: Flags,
    queue: Vertices,
) -> int:
    """`sides` start as 0, and become 1 or 2. `is_odd` marks the components with an edge in one."""
    components = head = count = 0
    for root in range(len(labels)):
        if sides[root]:
            continue
        sides[root], queue[count], count, clashes = 1, root, count + 1, 0
        while head < count:
            fetch_lists_ahead(starts, neighbours, queue, head, count)
            vertex, head = queue[head], head + 1
            labels[vertex], side = components, sides[vertex]
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                seen = sides[other]
                queue[count], sides[other] = other, either(seen == 0, 3 - side, seen)
                count, clashes = count + (seen == 0), clashes + (seen == side)
        is_odd[components], components = clashes > 0, components + 1
    return components


@kernel
def grow_region(
    starts: Array, neighbours: Vertices, is_chosen: Flags, region: Array, is_inside: Flags
) -> int:
    """Breadth first from `region[0]`. Returns how many are not blocked by a chosen one outside.

    Those come first in `region`. `is_inside` is left as it came, all False.
    """
    is_inside[region[0]], head, count, size = True, 0, 1, len(region) // 2
    while head < count:
        vertex, head = region[head], head + 1
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            if not is_inside[other] and count < (
                len(region) if is_chosen[other] and head <= size else size
            ):
                is_inside[other], region[count] = True, other
                count += 1
    free = 0
    for place in range(count):
        vertex = region[place]
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            if is_chosen[other] and not is_inside[other]:
                break
        else:
            region[place], region[free], free = region[free], vertex, free + 1
    for vertex in region[:count]:
        is_inside[vertex] = False
    return free


@kernel
def cover_by_cliques(
    starts: Array,
    neighbours: Vertices,
    order: Array,
    left: Array,
    shares: Array,
    space: TwoAxes[Array],
) -> None:
    """Greedy cliques, each with a price, that together pay for all the weights in `left`.

    A clique's price goes to the `shares` of its first vertex. `space` is [3, n] zeros.
    """
    candidates, clique, marks, stamp = space[0], space[1], space[2], 0
    for vertex in order:
        while left[vertex]:
            clique[0], size, price, count, stamp = vertex, 1, left[vertex], 0, stamp + 1
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                if left[other]:
                    candidates[count], marks[other], count = other, stamp, count + 1
            while count:
                joining, most = candidates[0], -1
                for other in candidates[: count if count <= _MOST_TO_COMPARE else 0]:
                    entries = neighbours[starts[other] : starts[other + 1]]
                    score = 1024 - min(len(entries), 1024)
                    for third in entries[:1024]:
                        score += (marks[third] == stamp) << 10
                    if score > most:
                        joining, most = other, score
                clique[size], size, price = joining, size + 1, min(price, left[joining])
                entries, kept, stamp = (
                    neighbours[starts[joining] : starts[joining + 1]],
                    0,
                    stamp + 1,
                )
                for other in candidates[:count]:
                    low, high = 0, len(entries) - 1
                    while low < high:  # bisection keeps this cheap beside a hub
                        middle = (low + high) >> 1
                        low, high = (middle + 1, high) if entries[middle] < other else (low, middle)
                    if entries[low] == other:
                        candidates[kept], marks[other], kept = other, stamp, kept + 1
                count = kept
            shares[vertex] += price
            for member in clique[:size]:
                left[member] -= price


@kernel
def merge_sets(
    starts: Array,
    neighbours: Vertices,
    weights: Array,
    is_chosen: Flags,
    differs: Flags,
    queue: Vertices,
    labels: Vertices,
    sums: Array,
) -> None:
    """In each component of the vertices that `differs` marks, take the other set unless lighter.

    It clears `differs`, and adds the gains to the `sums` of the graph's own components.
    """
    for root in range(len(differs)):
        if not differs[root]:
            continue
        differs[root], queue[0], head, count, gain = False, root, 0, 1, 0
        while head < count:
            fetch_lists_ahead(starts, neighbours, queue, head, count)
            vertex, head = queue[head], head + 1
            gain += -weights[vertex] if is_chosen[vertex] else weights[vertex]
            for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                if differs[other]:
                    differs[other], queue[count], count = False, other, count + 1
        if gain >= 0:
            sums[labels[root]] += gain
            for vertex in queue[:count]:
                is_chosen[vertex] = not is_chosen[vertex]


@kernel
def weigh_components(labels: Vertices, weights: Array, is_chosen: Flags, sums: Array) -> None:
    """Neighbours in memory mostly share a component, so a running sum spares most writes."""
    label = total = 0
    for vertex in range(len(labels)):
        if labels[vertex] != label:
            sums[label], label, total = sums[label] + total, labels[vertex], 0
        total += weights[vertex] * is_chosen[vertex]
    sums[label] += total
