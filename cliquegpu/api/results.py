"""Turns what a search reports into what its caller sees: checked, and in the caller's terms."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from cliquegpu.api.verify import find_bad_pair
from cliquegpu.formats.weight_choice import weight_of
from cliquegpu.graph.graph import Weights
from cliquegpu.graph.weight_scale import WeightScale
from cliquegpu.run.job import Job, Outcome, Report
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.throttle import Throttle

_LARGE_CLIQUE = 2000  # from here on, handing over each improvement could take most of the time


@dataclasses.dataclass
class Translator:
    job: Job
    algorithm: str
    labels: Sequence[Any]
    weights: Weights | None
    scale: WeightScale
    earlier: Outcome | None
    """What the run had reached before it was resumed."""

    def since_start(self, outcome: Outcome) -> Outcome:
        if (earlier := self.earlier) is None:
            return outcome
        best = outcome if outcome.weight >= earlier.weight else earlier
        is_better = outcome.weight > earlier.weight
        return outcome._replace(
            members=best.members,
            weight=best.weight,
            upper_bound=min(outcome.upper_bound, earlier.upper_bound),
            walkers=outcome.walkers or earlier.walkers,  # a cluster may not have begun
            steps=max(outcome.steps, earlier.steps),
            search_seconds=earlier.search_seconds + outcome.search_seconds,
            seconds_to_best=earlier.search_seconds + outcome.seconds_to_best
            if is_better
            else earlier.seconds_to_best,
            cliques=outcome.cliques if best is outcome else outcome.cliques and [best.members],
            strategy=best.strategy,
        )

    def report_since_start(self, report: Report) -> Report:
        if (earlier := self.earlier) is None:
            return report
        return report._replace(
            size=report.size if report.weight >= earlier.weight else len(earlier.members),
            weight=max(report.weight, earlier.weight),
            steps=max(report.steps, earlier.steps),
            seconds=earlier.search_seconds + report.seconds,
            outcome=lambda: self.since_start(report.outcome()),
        )

    def progress(self, report: Report) -> Progress:
        limits, bound = self.job.limits, report.upper_bound
        if self.earlier:
            limits = dataclasses.replace(
                limits, seconds=self.earlier.search_seconds + limits.seconds
            )
        return Progress(
            size=report.size,
            weight=self.scale.from_units(int(report.weight)),
            upper_bound=None if bound is None else self.scale.from_units(int(bound)),
            steps=report.steps,
            search_seconds=report.seconds,
            seconds_left=limits.seconds_left(report.seconds, report.steps),
        )

    def result(self, outcome: Outcome) -> Result:
        job = self.job
        if job.weights is not None:
            outcome = outcome._replace(members=[one for one in outcome.members if job.weights[one]])
        self._check(outcome)
        weight = weight_of(outcome.members, self.weights)
        optimal = outcome.weight == outcome.upper_bound
        return Result(
            clique=self._labelled(outcome.members),
            size=len(outcome.members),
            weight=weight,
            optimal=optimal,
            upper_bound=weight if optimal else self.scale.from_units(outcome.upper_bound),
            vertices=job.graph.vertex_count,
            edges=job.graph.edge_count,
            complement=job.complement,
            algorithm=self.algorithm,
            device=outcome.device,
            walkers=outcome.walkers,
            seed=job.seed,
            steps=outcome.steps,
            search_seconds=outcome.search_seconds,
            seconds_to_best=outcome.seconds_to_best,
            stop_reason=outcome.stop_reason,
            cliques=outcome.cliques and [self._labelled(members) for members in outcome.cliques],
            statistics=dict(outcome.statistics or {}),
            strategy=outcome.strategy or self.algorithm,
        )

    def announcing(self, on_improvement: Callable[[Result], object]) -> Callable[[Report], None]:
        announced, throttle = 0, Throttle(0, patience=10)

        def announce(report: Report) -> None:
            nonlocal announced
            if report.weight > announced and (report.size < _LARGE_CLIQUE or throttle.is_due):
                announced = report.weight
                with throttle.timing():
                    on_improvement(self.result(report.outcome()))

        return announce

    def _labelled(self, members: list[int]) -> list[object]:
        return [self.labels[member] for member in members]

    def _check(self, outcome: Outcome) -> None:
        job = self.job
        for members in outcome.cliques or [outcome.members]:
            weight = weight_of(members, job.weights)
            is_clique = not find_bad_pair(job.graph, members, job.complement)
            if not (is_clique and outcome.weight == weight <= outcome.upper_bound):
                raise RuntimeError(
                    f"a bug in cliquegpu: the search with seed {job.seed} failed its check"
                )
