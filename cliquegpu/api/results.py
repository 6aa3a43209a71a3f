"""Turns the loop's outcomes into what a caller sees: checked, and in the caller's terms."""

import dataclasses
import math
from collections.abc import Callable

from cliquegpu.api.cover import Cover
from cliquegpu.graph.graph import Graph
from cliquegpu.graph.weight_scale import WeightScale, weight_of
from cliquegpu.graph.weight_values import Weights
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.check import find_bad_pair
from cliquegpu.run.job import Job
from cliquegpu.run.loop import Outcome
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.throttle import Throttle

_LARGE_CLIQUE = 2000  # from here on, handing over each improvement could take most of the time


@dataclasses.dataclass
class ResultBuilder:
    graph: Graph
    weights: Weights | None
    scale: WeightScale
    algorithm: Algorithm
    job: Job
    cover: Cover | None = None

    def progress(self, now: Outcome, deadline: float, shows_bound: bool) -> Progress:
        seconds_left, step_limit = deadline - now.seconds, self.job.limits.steps
        if step_limit and now.steps:
            seconds_left = min(seconds_left, (step_limit - now.steps) * now.seconds / now.steps)
        return Progress(
            size=now.best.size,
            weight=self.scale.from_units(int(now.best.weight)),
            upper_bound=self.scale.from_units(int(now.upper_bound)) if shows_bound else None,
            steps=now.steps,
            search_seconds=now.seconds,
            seconds_left=None if math.isinf(seconds_left) else max(seconds_left, 0.0),
        )

    def result(self, outcome: Outcome) -> Result:
        job, algorithm, labels = self.job, self.algorithm, self.graph.labels
        cliques = (job.listing and job.listing.in_order()) or [outcome.best.members]
        cliques = [self._checked(members, outcome) for members in cliques]
        labelled = [[labels[member] for member in members] for members in cliques]
        weight, optimal = (
            weight_of(cliques[0], self.weights),
            outcome.best.weight == outcome.upper_bound,
        )
        cover, cover_weight = self.cover.without(cliques[0]) if self.cover else (None, None)
        whole = self.cover.whole if self.cover else self.graph
        return Result(
            clique=labelled[0].copy(),
            size=len(cliques[0]),
            weight=weight,
            optimal=optimal,
            upper_bound=weight if optimal else self.scale.from_units(outcome.upper_bound),
            vertices=whole.vertex_count,
            edges=whole.edge_count,
            complement=job.problem.complement,
            algorithm=algorithm.name,
            device=outcome.details.device,
            walkers=outcome.details.walkers,
            seed=job.seed,
            steps=outcome.steps,
            search_seconds=outcome.seconds,
            seconds_to_best=outcome.seconds_to_best,
            stop_reason=outcome.stop_reason,
            cliques=labelled if job.listing else None,
            statistics=dict(outcome.details.statistics),
            strategy=(algorithm.is_portfolio and outcome.best.strategy) or algorithm.name,
            cover=cover,
            cover_weight=cover_weight,
        )

    def announcing(self, on_improvement: Callable[[Result], object]) -> Callable[[Outcome], object]:
        announced, throttle = 0, Throttle(0, patience=10)

        def announce(now: Outcome) -> None:
            nonlocal announced
            if now.best.weight > announced and (now.best.size < _LARGE_CLIQUE or throttle.is_due):
                announced = now.best.weight
                with throttle.timing():
                    on_improvement(self.result(now))

        return announce

    def _checked(self, members: list[int], outcome: Outcome) -> list[int]:
        """Returns the clique without the members that weigh nothing."""
        _, weights, complement = self.job.problem
        if weights is not None:
            members = [member for member in members if weights[member]]
        is_clique = not find_bad_pair(self.graph, members, complement)
        if not (
            is_clique and outcome.best.weight == weight_of(members, weights) <= outcome.upper_bound
        ):
            raise RuntimeError(
                f"a bug in cliquegpu: the search with seed {self.job.seed} failed its check"
            )
        return members
