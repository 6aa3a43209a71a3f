"""Turns the loop's outcomes into what a caller sees: checked, and in the caller's terms."""

import dataclasses
import functools
import math
from collections.abc import Callable

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.restriction import Restriction
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.check import find_bad_pair
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Gap
from cliquegpu.run.loop import Outcome
from cliquegpu.run.result import Progress, Result
from cliquegpu.run.search import INITIAL
from cliquegpu.system.clock import Throttle

_LARGE_CLIQUE = 2000  # from here on, handing over each improvement could take most of the time


@dataclasses.dataclass
class ResultBuilder:
    restriction: Restriction
    algorithm: Algorithm
    job: Job
    is_local: bool

    @functools.cached_property
    def _gap(self) -> Gap:
        return self.restriction.gap(0)

    def progress(self, now: Outcome, deadline: float) -> Progress:
        seconds_left, step_limit = deadline - now.seconds, self.job.limits.steps
        if step_limit and now.steps:
            seconds_left = min(seconds_left, (step_limit - now.steps) * now.seconds / now.steps)
        # A heuristic alone on a matrix has only a colouring for a bound, which tells little.
        is_plain = self.is_local and not isinstance(self.job.problem.adjacency, Lists)
        shows_bound = self.algorithm.is_exact or self.algorithm.is_portfolio or not is_plain
        return Progress(
            size=now.best.size + len(self.restriction.lift([])),
            weight=self.restriction.lift_weight(int(now.best.weight)),
            upper_bound=self.restriction.lift_weight(int(now.upper_bound)) if shows_bound else None,
            gap=float(self._gap.of(int(now.best.weight), int(now.upper_bound)))
            if shows_bound
            else None,
            steps=now.steps,
            search_seconds=now.seconds,
            seconds_left=None if math.isinf(seconds_left) else max(seconds_left, 0.0),
        )

    def result(self, outcome: Outcome) -> Result:
        job, algorithm, restriction = self.job, self.algorithm, self.restriction
        cliques = (job.listing and job.listing.in_order()) or [outcome.best.members]
        cliques = [self._checked(members, outcome) for members in cliques]
        labelled, whole = [*map(restriction.labels_of, cliques)], restriction.whole
        weight = restriction.weight_of(cliques[0])
        bound, stop_reason = int(outcome.upper_bound), outcome.stop_reason
        optimal = outcome.best.weight == bound
        if optimal and not all(restriction.withstands_rounding(one, bound) for one in cliques):
            optimal, stop_reason = False, "rounding" if stop_reason == "optimal" else stop_reason
        cover, cover_weight = restriction.cover(cliques[0])
        has_parts = algorithm.is_portfolio or outcome.best.strategy == INITIAL
        return Result(
            clique=labelled[0].copy(),
            size=len(cliques[0]),
            weight=weight,
            optimal=optimal,
            upper_bound=weight if optimal else restriction.lift_weight(bound),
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
            stop_reason=stop_reason,
            cliques=labelled if job.listing else None,
            statistics=dict(outcome.details.statistics),
            strategy=(has_parts and outcome.best.strategy) or algorithm.name,
            cover=cover,
            cover_weight=cover_weight,
            route=list(outcome.details.route),
            edge_weighted=job.problem.edge_weights is not None,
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
        """Returns the clique in the whole graph, less what was found but weighs nothing."""
        _, weights, complement, edge_weights = problem = self.job.problem
        if weights is not None and edge_weights is None:
            members = [member for member in members if weights[member]]
        lifted = self.restriction.lift(members)
        is_clique = not find_bad_pair(self.restriction.whole, lifted, complement)
        if not (
            is_clique and outcome.best.weight == problem.weight_of(members) <= outcome.upper_bound
        ):
            raise RuntimeError(
                f"a bug in cliquegpu: the search with seed {self.job.seed} failed its check"
            )
        return lifted
