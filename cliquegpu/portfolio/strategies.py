"""Which heuristics a graph gets, and roughly what their steps cost.

Costs are in nanoseconds of one thread. They are fixed estimates, since measured ones would make a
run depend on the clock.
"""

from typing import NamedTuple

from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.repair import LARGEST_CLASS, Repair
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.run.loop import WalkerAlgorithm
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact.stack import Array
from cliquegpu_kernels.layout import PackedGraph, tiles_for

_MOST_NON_NEIGHBOURS_FOR_KICKS = 24  # of an average vertex


class Strategy(NamedTuple):
    name: str
    algorithm: WalkerAlgorithm
    step_cost: int
    on_gpu: bool = True
    favoured_from: int = INT64_MAX
    """From this best weight on, it wins whatever its trials show: those underrate slow climbers."""


def first_strategies(graph: PackedGraph, clique_size: int) -> list[Strategy]:
    vertices, tiles = graph.vertex_count, tiles_for(graph.vertex_count)
    tabu = Tabu().for_weights(graph.is_weighted)
    chosen = [
        Strategy(
            "tabu",
            tabu,
            (70 + 55 * tiles) if graph.is_weighted else (70 + 30 * tiles),
            favoured_from=0,
        ),
        Strategy("dls", Dls(), 45 + 14 * tiles),
    ]
    if not graph.is_weighted:
        # The rule of Pullan and Hoos: three quarters of the vertices should carry a penalty.
        delay = max(3 * vertices // (4 * max(clique_size, 1)), 2)
        for one in (delay, delay // 8) if delay >= 16 else (delay,):
            chosen.append(Strategy(f"dls with penalty_delay={one}", Dls(one), 55 + 20 * tiles))
    non_neighbours = int(bitmatrix.degrees(graph.non_neighbours[:-2]).sum())
    if non_neighbours <= _MOST_NON_NEIGHBOURS_FOR_KICKS * vertices:
        chosen.append(
            Strategy(
                "kick", Kick(), 20 + 20 * non_neighbours // vertices, on_gpu=False, favoured_from=0
            )
        )
    return chosen


def strategies_for_colouring(graph: PackedGraph, classes: list[Array]) -> list[Strategy]:
    if max(map(len, classes)) > LARGEST_CLASS:
        return []
    cost = 130 + 25 * tiles_for(graph.vertex_count)
    nearly_full = (len(classes) - 2) * int(graph.weights[0])
    return [Strategy("repair", Repair(classes), cost, on_gpu=False, favoured_from=nearly_full)]
