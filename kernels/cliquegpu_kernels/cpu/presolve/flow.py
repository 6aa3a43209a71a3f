"""The linear relaxation of an independent set, by a flow (Nemhauser and Trotter, 1975).

Vertex v has a left copy 2v, which starts with its weight, and a right copy 2v + 1, which can pass
that much to the sink. Each edge joins a left copy to a right one, without a limit.
"""

from cliquegpu_kernels.cpu.jit import helper, kernel
from cliquegpu_kernels.cpu.presolve.layout import UNREACHED, Flow


@kernel
def pair_entries(flow: Flow) -> None:
    filled = flow.queue
    for vertex in range(len(flow.room)):
        filled[vertex] = flow.starts[vertex]
    for entry, other in enumerate(flow.neighbours):  # the lists are sorted
        flow.opposite[entry] = filled[other]
        filled[other] += 1


@kernel
def push_flow(flow: Flow, work: int) -> bool:
    """Push and relabel. Returns whether the flow is the greatest, and then `heights` mark a cut."""
    heights, excess, queue, size = flow.heights, flow.excess, flow.queue, len(flow.queue)
    while work > 0:
        count = 0
        for place in range(_measure_heights(flow)):
            if excess[queue[place]]:
                queue[count] = queue[place]
                count += 1
        if not count:
            return True
        head, left = 0, len(flow.neighbours) + size
        work -= 3 * left
        while count and left > 0:
            node, head, count = queue[head], head + 1 - size * (head + 1 == size), count - 1
            vertex, is_right = node >> 1, node & 1
            if is_right:
                passed = min(excess[node], flow.room[vertex])
                flow.room[vertex] -= passed
                excess[node] -= passed
            while excess[node]:
                lowest = UNREACHED
                for entry in range(flow.starts[vertex], flow.starts[vertex + 1]):
                    left -= 1
                    amount = min(excess[node], flow.inflow[entry]) if is_right else excess[node]
                    target = 2 * flow.neighbours[entry] + 1 - is_right
                    if amount and heights[target] < heights[node]:
                        if not excess[target]:
                            tail = head + count
                            queue[tail - size * (tail >= size)], count = target, count + 1
                        flow.inflow[entry if is_right else flow.opposite[entry]] += (
                            -amount if is_right else amount
                        )
                        excess[node] -= amount
                        excess[target] += amount
                    elif amount:
                        lowest = min(lowest, heights[target])
                if excess[node]:
                    heights[node] = lowest + 1 if lowest < size else UNREACHED
                    if lowest >= size:
                        break
    return False


@helper
def _measure_heights(flow: Flow) -> int:
    """Distances to the sink. Lists the nodes that reach it, and returns their number."""
    heights, queue, head, count = flow.heights, flow.queue, 0, 0
    for vertex in range(len(flow.room)):
        heights[2 * vertex] = heights[2 * vertex + 1] = UNREACHED
        if flow.room[vertex]:
            heights[2 * vertex + 1], queue[count] = 0, 2 * vertex + 1
            count += 1
    while head < count:
        node, head = queue[head], head + 1
        vertex, is_right = node >> 1, node & 1
        for entry in range(flow.starts[vertex], flow.starts[vertex + 1]):
            other = 2 * flow.neighbours[entry] + 1 - is_right
            if heights[other] == UNREACHED and (is_right or flow.inflow[flow.opposite[entry]]):
                heights[other], queue[count] = heights[node] + 1, other
                count += 1
    return count
