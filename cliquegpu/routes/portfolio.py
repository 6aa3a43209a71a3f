"""A stage whose heuristics are scored batches of walkers: where they run, and which lead."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

from cliquegpu.backends import devices, plan_batch
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.heuristics import strategies
from cliquegpu.heuristics.strategies import BatchStrategy, Strategy, shared_workload
from cliquegpu.routes.turns import Share, Technique, Turns
from cliquegpu.run import costs
from cliquegpu.run.job import Job
from cliquegpu.run.search import Details, Search

_BONUS_EFFORT = 50 * costs.MS  # the leaders' bonus grows with the root of the effort over this
_LARGEST_BONUS = 15  # times all other shares; the others keep some, in case the leader changes
_FIRST_WALKERS_FOR_A_THREAD = 2  # where the run need not repeat, so that no thread is idle
# A strategy that walks long gets so many times fewer walkers, and at most so many.
_LONG_WALK_RATIO, _MOST_LONG_WALKERS = 8, 64


class Portfolio(Turns):
    """In a run that must repeat, a GPU takes over the cores' batches. Otherwise it has its own."""

    def __init__(
        self,
        job: Job,
        techniques: Sequence[Technique[Any]],
        walkers: int | None,
        timed_threads: int = 0,
    ) -> None:
        device = job.device if devices.names_gpu(job.device) else "cpu"
        details = Details(device, walkers or default_walkers(job.threads))
        super().__init__(job, techniques, details, timed_threads)
        self.asked_walkers = walkers
        self.first_walkers = _FIRST_WALKERS_FOR_A_THREAD * timed_threads or strategies.FIRST_WALKERS
        self.strategies: dict[str, Strategy] = {}
        self.has_gpu_beside = job.device != "cpu" and not job.must_repeat

    @property
    def is_stalled(self) -> bool:
        """It is judged on the cores, since one turn of a card nearly always ties the best."""
        scores = [one.score for one in [*self.strategies.values()]]  # the card's thread asks too
        return any(score.has_stalled_at(self.incumbent) for score in scores)

    @functools.cached_property
    def batches(self) -> Details:
        """Where the batches that take turns are, and how large they may grow."""
        job = self.job
        if job.device == "cpu" or self.has_gpu_beside or not (on_gpu := self.gpu_strategies()):
            return Details("cpu", self.asked_walkers or default_walkers(job.threads))
        workload = shared_workload([*on_gpu.values()], self.for_walkers(job))
        return plan_batch(job.device, self.asked_walkers, job.threads, workload)

    def for_walkers(self, job: Job) -> Job:
        """With the packed graph that they search."""
        return job

    def gpu_strategies(self) -> dict[str, BatchStrategy]:
        """New copies of those that take the problem and can run on a card, not yet placed."""
        copies = {name: self.techniques[name].start(self, self.job) for name in self.walker_names()}
        return {
            name: one
            for name, one in copies.items()
            if isinstance(one, BatchStrategy) and one.heuristic.on_gpu
        }

    def walker_names(self) -> list[str]:
        """Of the strategies that take the problem, or have done so."""
        return [
            name
            for name, technique in self.techniques.items()
            if technique.share is Share.BY_RESULTS and self.takes(name)
        ]

    def start(self, name: str, job: Job) -> Search:
        part = super().start(name, job)
        if isinstance(part, Strategy):
            (device, most), first = self.batches[:2], self.first_walkers
            if device != "cpu" and not job.must_repeat:
                first = most
            if part.walks_long:
                most = min(-(-most // _LONG_WALK_RATIO), _MOST_LONG_WALKERS)
            job = job._replace(seed=job.seed + (len(self.strategies) << 64))
            part.place(self.for_walkers(job), device, first, most)
            self.strategies[name] = part
        return part

    def divide(self, names: list[str]) -> dict[str, float]:
        if untried := [name for name in names if not self.strategies[name].score.trials]:
            return {untried[0]: 1}
        return shares_by_score(
            self.strategies, self.incumbent, self.scheduler.total, self.is_stalled
        )

    def follow_parts(self) -> None:
        if not self.strategies:
            return
        scores = [one.score for one in self.strategies.values()]
        self.hits = sum(score.hits for score in scores if score.best >= self.incumbent)
        helpers = (part.details for part in self.parts_on_gpu if part.details.device != "cpu")
        self.details = next(helpers, self.batches)
        if self.has_gpu_beside and devices.names_gpu(self.job.device):  # a named card stays named
            self.details = self.details._replace(device=self.job.device)


def shares_by_score(
    parts: Mapping[str, Strategy], best: int, effort: int, is_stalled: bool
) -> dict[str, float]:
    """Each keeps a small share, and the leaders get a bonus that grows with the effort so far.

    The favoured lead, and the one with the best score. Once one has stalled, all do.
    """
    # A favoured strategy wins a tie, since a search at a fixed size never counts a second hit.
    ranks = {
        name: (one.score.best, best >= one.favoured_from, one.score.hits / (one.score.effort + 1))
        for name, one in parts.items()
    }
    first = max(ranks, key=ranks.__getitem__)
    leaders = [name for name, rank in ranks.items() if is_stalled or rank[1] or name == first]
    bonus = min(1 + math.sqrt(effort / _BONUS_EFFORT), _LARGEST_BONUS)
    shares = dict.fromkeys(parts, 1 / len(parts) / (1 + bonus))
    for name in leaders:
        shares[name] += bonus / len(leaders) / (1 + bonus)
    return shares
