"""Which heuristics a graph gets, and what their steps cost."""

from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.repair import LARGEST_CLASS, Repair
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for
from cliquegpu.routes.portfolio.batch_strategy import BatchStrategy
from cliquegpu.run import policy
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array, PackedGraph, tiles_for


def first_strategies(graph: PackedGraph, clique_size: int, needs_tabu: bool) -> list[BatchStrategy]:
    """Without weights, the two-stage search replaces `tabu`, unless a checkpoint holds that."""
    vertices, chosen = graph.vertex_count, []
    entries = int(graph.non_neighbour_counts.sum())
    suits_kicks = entries <= policy.MOST_NON_NEIGHBOURS_FOR_KICKS * vertices
    if graph.is_weighted or needs_tabu:
        step = policy.WEIGHTED_TABU_STEP if graph.is_weighted else policy.TABU_STEP
        chosen.append(BatchStrategy("tabu", Tabu(), _cost(step, graph), favoured_from=0))
    if not graph.is_weighted:
        cost = _cost(policy.TWO_STAGE_STEP, graph)
        short, long = (TwoStageTabu(settings_for(graph, one)) for one in (1, policy.TENURE_RATIO))
        chosen.append(BatchStrategy(short.name, short, cost, INT64_MAX if suits_kicks else 0))
        chosen.append(BatchStrategy(f"{long.name} with long tenures", long, cost))
    chosen.append(BatchStrategy("dls", Dls(), _cost(policy.DLS_STEP, graph)))
    if not graph.is_weighted:
        delay = max(int(policy.PENALISED_SHARE * vertices) // max(clique_size, 1), 2)
        chosen += [
            BatchStrategy(
                f"dls with penalty_delay={one}", Dls(one), _cost(policy.PENALISED_DLS_STEP, graph)
            )
            for one in (delay, delay // policy.SHORT_DELAY_RATIO)
            if one > 1
        ]
    if suits_kicks:
        fixed, each = policy.KICK_STEP
        chosen.append(
            BatchStrategy("kick", Kick(), fixed + each * entries // vertices, 0, walks_long=True)
        )
    return chosen


def strategies_for_colouring(graph: PackedGraph, classes: list[Array]) -> list[BatchStrategy]:
    if max(map(len, classes)) > LARGEST_CLASS:
        return []
    nearly_full = (len(classes) - policy.REPAIR_SLACK) * int(graph.weights[0])
    return [
        BatchStrategy(
            "repair",
            Repair(classes),
            _cost(policy.REPAIR_STEP, graph),
            nearly_full,
            walks_long=True,
        )
    ]


def suits_chains(graph: PackedGraph) -> bool:
    entries, vertices = int(graph.non_neighbour_counts.sum()), graph.vertex_count
    return graph.is_weighted and entries <= min(
        policy.CHAIN_DENSITY * vertices**2, policy.MOST_CHAIN_NEIGHBOURS * vertices
    )


def _cost(step: tuple[int, int], graph: PackedGraph) -> int:
    return step[0] + step[1] * tiles_for(graph.vertex_count)
