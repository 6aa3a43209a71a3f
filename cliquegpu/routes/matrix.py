"""The stages on a matrix: the portfolio of `auto`, and the proof of `exact`."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from cliquegpu.exact import forecast, proof
from cliquegpu.exact.forecast import Forecast
from cliquegpu.exact.helper_walkers import DEFAULT_WALKERS
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.heuristics.kick import MAX_MEAN_DEGREE
from cliquegpu.heuristics.repair import LARGEST_CLASS
from cliquegpu.presolve.reduction import clique_of
from cliquegpu.routes.portfolio import Portfolio
from cliquegpu.routes.turns import TURN_GROWTH, Technique, Turns
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search

TREE = "branch and bound"

OPENING_EFFORT = 3 * costs.MS  # most small graphs are proved within it, and need no walkers
_LARGEST_CLIQUE_TO_OPEN_WITH = 128  # beyond this size, one node takes milliseconds
# The tree's effort before branch and cut joins it, since loading HiGHS would slow a shorter proof.
TREE_ALONE, WEIGHTED_TREE_ALONE = 100 * costs.MS, 40 * costs.MS
SHORTEST_TURN = 100_000  # of the walkers of `exact`; it finds the best clique of most easy graphs
_PENALISED_SHARE = 0.75  # of the vertices should carry a penalty, by the rule of Pullan and Hoos
_REPAIR_SLACK = 2  # a clique this close to the number of colours suggests that a full one exists
# With a higher density or mean degree of the conflicts, `tabu` is far faster than chains.
_MAX_CHAIN_DENSITY, _MAX_CHAIN_DEGREE = 0.15, 180
CHAINS_FROM = 100 * costs.MS  # setting them up would show in a shorter run


class MatrixPortfolio(Portfolio):
    stage = "portfolio"

    def __init__(self, job: Job, techniques: Sequence[Technique[Any]], greedy_size: int) -> None:
        """The job's graph is packed. Its owner keeps the best clique."""
        walkers = (job.saved and job.saved["walkers"]) or job.walkers
        super().__init__(job, techniques, walkers, job.timed_threads)
        self.graph = graph = job.problem.pack()
        self.is_weighted, self._greedy_size = graph.is_weighted, greedy_size
        self.upper_bound = min(self.upper_bound, int(graph.vertex_weights.sum()))

    @property
    def proof(self) -> Proof:
        part: Proof = self.part(TREE)
        return part

    @property
    def forecast(self) -> Forecast:
        part: Forecast = self.part("forecast")
        return part

    @property
    def suits_an_opening(self) -> bool:
        is_small = self.graph.vertex_count <= forecast.MAX_VERTICES_TO_TRY
        return is_small and self._greedy_size <= _LARGEST_CLIQUE_TO_OPEN_WITH

    @property
    def has_tried_all(self) -> bool:
        """The proof waits for that, since it is judged by the incumbent."""
        return all(one.score.trials for one in self.strategies.values())

    @property
    def outlook(self) -> str:
        return self.forecast.outlook if self.has_tried_all else "waiting"

    @property
    def is_tree_long(self) -> bool:
        return self.outlook in ("within reach", "out of reach") or _is_long(self.proof, self)

    @functools.cached_property
    def suits_kicks(self) -> bool:
        return self._mean_conflicts <= MAX_MEAN_DEGREE

    @property
    def suits_chains(self) -> bool:
        most = min(_MAX_CHAIN_DENSITY * self.graph.vertex_count, _MAX_CHAIN_DEGREE)
        is_time = self.scheduler.total > CHAINS_FROM
        return self.is_weighted and self._mean_conflicts <= most and is_time

    @property
    def suits_repair(self) -> bool:
        classes = self.proof.classes
        return bool(classes and max(map(len, classes)) <= LARGEST_CLASS)

    @property
    def nearly_full_weight(self) -> int:
        return (len(self.proof.classes or ()) - _REPAIR_SLACK) * int(self.graph.weights[0])

    @property
    def delay(self) -> int:
        """Between two decays of the penalties."""
        return max(int(_PENALISED_SHARE * self.graph.vertex_count) // max(self._greedy_size, 1), 2)

    @functools.cached_property
    def _mean_conflicts(self) -> float:
        return float(self.graph.non_neighbour_counts.mean())

    def turn_effort(self, name: str) -> int:
        if name in ("opening", "forecast"):
            return 1
        total = self.scheduler.total
        turn = max((one.turn_effort(total) for one in self.strategies.values()), default=1)
        return turn if name in self.strategies else turn + total // TURN_GROWTH

    def tighten_bound(self) -> None:
        """That waits for the end. If the clock decided when, a run might not repeat."""

    def finish(self) -> None:
        if self.incumbent < self.upper_bound:
            self.part(TREE)  # for its bound
        super().finish()

    def snapshot(self) -> State:
        walkers = self.batches.walkers if self.strategies else self.asked_walkers
        return self.snapshot_of_turns() | schema.PORTFOLIO(walkers=walkers)


class Opening(Search):
    """The first few milliseconds of the proof."""

    def __init__(self, proof: Proof) -> None:
        super().__init__(proof.upper_bound)
        self._proof = proof

    @property
    def is_finished(self) -> bool:
        return self._proof.tree_effort >= OPENING_EFFORT

    def advance(self, round: Round) -> None:
        self.run_part(self._proof, round)
        self.upper_bound = min(self.upper_bound, self._proof.upper_bound)


class MatrixProof(Turns):
    stage = TREE

    def __init__(
        self,
        job: Job,
        techniques: Sequence[Technique[Any]],
        new_proof: Callable[[Job, Plan], Proof],
    ) -> None:
        self.walkers = (job.walkers or DEFAULT_WALKERS) if job.may_walk else 0
        self.graph, self.new_proof = job.problem.pack(), new_proof
        self.is_weighted = self.graph.is_weighted
        job = job._replace(problem=job.problem._replace(adjacency=self.graph))
        super().__init__(job, techniques, Details(walkers=self.walkers))
        if not self.graph.vertex_weights.any():  # the empty clique is as good as any
            self.upper_bound = 0
            return
        if job.saved:
            self.offer(clique_of(job.problem, job.saved["members"], job.saved["strategy"]))
        self.proof: Proof = self.part(TREE)

    @property
    def is_tree_long(self) -> bool:
        return _is_long(self.proof, self)

    def turn_effort(self, name: str) -> int:
        shares = self.scheduler.shares
        longest = min(max(self.scheduler.total, proof.FIRST_ROUND), proof.LONGEST_ROUND)
        effort = longest * self.job.threads * shares[name] / max(shares.values())
        return max(int(effort), SHORTEST_TURN)

    def follow_parts(self) -> None:
        if tree := self.parts.get(TREE):
            self.details = tree.details._replace(walkers=self.walkers)

    def snapshot(self) -> State:
        return self.snapshot_of_turns() | schema.FOUND.of(self.best)


def _is_long(tree: Proof, stage: MatrixPortfolio | MatrixProof) -> bool:
    return tree.tree_effort > (WEIGHTED_TREE_ALONE if stage.is_weighted else TREE_ALONE)
