"""Runs a job in the loop, with all that a caller may attach: listeners, checkpoints, a cluster."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass

from cliquegpu.api.progress import progress_display
from cliquegpu.api.results import ResultBuilder
from cliquegpu.cluster import on_cluster
from cliquegpu.presolve.restriction import Restriction
from cliquegpu.routes.cpu_fallback import start_with_fallback
from cliquegpu.routes.router import start_search
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.fingerprint import fingerprint
from cliquegpu.run.job import Job
from cliquegpu.run.loop import Loop, Outcome
from cliquegpu.run.result import Progress, Result
from cliquegpu.run.saver import Saver
from cliquegpu.run.search import INITIAL, Clique, Search
from cliquegpu.system.errors import OptionError
from cliquegpu.system.interrupt import raising_on_a_second_interrupt, termination_as_interrupt


@dataclass
class Runner:
    """Its fields are options of `solve`, which it checks when it is made."""

    progress: Callable[[Progress], object] | bool | None
    on_improvement: Callable[[Result], object] | None
    checkpoint: str | os.PathLike[str] | None
    interval: float | None
    resume: str | os.PathLike[str] | None
    client: object

    def __post_init__(self) -> None:
        progress = None if isinstance(self.progress, bool) else self.progress
        for name, hook in (("progress", progress), ("on_improvement", self.on_improvement)):
            if hook is not None and not callable(hook):
                raise OptionError(f"{name} must be a function, not {hook!r}")
        for name, path in (("checkpoint", self.checkpoint), ("resume", self.resume)):
            if path is not None and not (isinstance(path, str | os.PathLike) and path):
                raise OptionError(f"{name} must be a path, not {path!r}")
        if (interval := self.interval) is not None and self.checkpoint is None:
            raise OptionError("a checkpoint interval needs a checkpoint file")
        if interval is not None and not (isinstance(interval, int | float) and interval > 0):
            raise OptionError(f"the checkpoint interval must be above 0 seconds, not {interval!r}")

    def run(
        self, algorithm: Algorithm, restriction: Restriction, job: Job, earlier: Outcome | None
    ) -> Result:
        """`earlier` is what the run had reached before a resume."""
        if job.problem.is_weighted and not algorithm.takes_weights:
            raise OptionError(
                f"{algorithm.name} cannot honour weights; "
                "use auto or tabu, or set the weights to none"
            )
        builder = ResultBuilder(restriction, algorithm, job, is_local=self.client is None)
        earlier, edges = _with_initial(earlier, job), restriction.graph.edge_count
        listeners = [builder.announcing(self.on_improvement)] if self.on_improvement else []
        with raising_on_a_second_interrupt(), contextlib.ExitStack() as resources:
            if show := self._display(restriction.is_cover, resources):
                listeners.append(lambda now: show(builder.progress(now, loop.deadline)))
            remote = None if self.client is None else on_cluster(algorithm, self.client, resources)
            saver = None
            if (path := self.checkpoint) is not None:
                resources.enter_context(termination_as_interrupt())
                problem = fingerprint(job.problem, edges)
                saver = Saver(path, self.interval, algorithm, problem, job, self.resume, earlier)

            def start(job: Job) -> Search:
                search = start_search(algorithm, job, edges, remote)
                if earlier and earlier.best.strategy == INITIAL:
                    search.hear_of(earlier.best.weight)
                return search

            loop = Loop(job.limits, earlier, job.listing, listeners, saver, problem=job.problem)
            outcome = loop.run(
                lambda: start(job) if remote else start_with_fallback(algorithm, start, job)
            )
        return builder.result(outcome)

    def _display(
        self, is_cover: bool, resources: contextlib.ExitStack
    ) -> Callable[[Progress], object] | None:
        if callable(self.progress):
            return self.progress
        return resources.enter_context(progress_display(is_cover)) if self.progress else None


def _with_initial(earlier: Outcome | None, job: Job) -> Outcome | None:
    weight = job.problem.weight_of(job.initial)
    if weight <= (earlier.best.weight if earlier else 0):
        return earlier
    return (earlier or Outcome())._replace(best=Clique.of([*job.initial], weight, INITIAL))
