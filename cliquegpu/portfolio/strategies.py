"""Which heuristics a graph gets, and what their steps cost."""

from dataclasses import dataclass, field

from cliquegpu.backends.protocol import Backend
from cliquegpu.graph.packed import count_non_neighbours
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.repair import LARGEST_CLASS, Repair
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.portfolio import policy
from cliquegpu.portfolio.shares import Score
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array, PackedGraph, tiles_for


@dataclass
class Strategy:
    name: str
    heuristic: Heuristic
    step_cost: int
    favoured_from: int = INT64_MAX
    """From this best weight on it always gets a bonus, since short trials underrate it."""
    score: Score = field(default_factory=Score)
    last_seconds: float = 0
    """How long its latest round took."""
    walkers: Walkers = field(init=False)

    @property
    def turn_cost(self) -> int:
        return self.step_cost * self.walkers.backend.walkers

    def start(self, backend: Backend, graph: PackedGraph, seed: int, saved: State | None) -> None:
        self.walkers = self.heuristic.create_walkers(backend, graph, seed)
        self.walkers.strategy, self.walkers.round_turns = self.name, policy.FIRST_ROUND_TURNS
        if saved:
            self.walkers.restore(saved["schedule"])
            self.score = Score(**saved["score"])

    def snapshot(self) -> State:
        return schema.STRATEGY(schedule=self.walkers.snapshot(), score=schema.SCORE.of(self.score))


def first_strategies(graph: PackedGraph, clique_size: int) -> list[Strategy]:
    vertices, tabu_step = (
        graph.vertex_count,
        policy.WEIGHTED_TABU_STEP if graph.is_weighted else policy.TABU_STEP,
    )
    chosen = [
        Strategy("tabu", Tabu(), _cost(tabu_step, graph), favoured_from=0),
        Strategy("dls", Dls(), _cost(policy.DLS_STEP, graph)),
    ]
    if not graph.is_weighted:
        delay = max(int(policy.PENALISED_SHARE * vertices) // max(clique_size, 1), 2)
        chosen += [
            Strategy(
                f"dls with penalty_delay={one}", Dls(one), _cost(policy.PENALISED_DLS_STEP, graph)
            )
            for one in (delay, delay // policy.SHORT_DELAY_RATIO)
            if one > 1
        ]
    entries, (fixed, each) = int(count_non_neighbours(graph).sum()), policy.KICK_STEP
    if entries <= policy.MOST_NON_NEIGHBOURS_FOR_KICKS * vertices:
        chosen.append(Strategy("kick", Kick(), fixed + each * entries // vertices, favoured_from=0))
    return chosen


def strategies_for_colouring(graph: PackedGraph, classes: list[Array]) -> list[Strategy]:
    if max(map(len, classes)) > LARGEST_CLASS:
        return []
    nearly_full = (len(classes) - policy.REPAIR_SLACK) * int(graph.weights[0])
    return [Strategy("repair", Repair(classes), _cost(policy.REPAIR_STEP, graph), nearly_full)]


def _cost(step: tuple[int, int], graph: PackedGraph) -> int:
    return step[0] + step[1] * tiles_for(graph.vertex_count)
