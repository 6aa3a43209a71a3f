"""A run as a checkpoint holds it, and what of it a resume may change."""

import dataclasses
import logging
import math
import os
from collections.abc import Mapping
from typing import NoReturn

from cliquegpu.api.algorithms import choose_algorithm
from cliquegpu.graph.graph import Graph, storage_of
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.fingerprint import difference, fingerprint, stored_as_in
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Gap, Limits
from cliquegpu.run.listing import Listing
from cliquegpu.run.saver import unpack_outcome
from cliquegpu.system.errors import InputError, OptionError

_log = logging.getLogger(__name__)


class SavedRun:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._name, self._content = os.fspath(path), read_checkpoint(path)
        self.best = unpack_outcome(best) if (best := self._content["best"]) else None
        self.lists_all = self._content["max_cliques"] is not None
        self.gap: float | None = self._content["limits"]["gap"]
        self.vertex_count: int = self._content["problem"]["vertices"]

    def algorithm(self, name: str, params: Mapping[str, object], lists_all: bool) -> Algorithm:
        """The saved one. Anything but the defaults must agree with it."""
        saved_name, saved_params = self._content["algorithm"], self._content["params"]
        saved = choose_algorithm(saved_name, saved_params, self.lists_all)
        if name not in ("auto", saved_name):
            self._refuse(f"the algorithm {saved_name}")
        if lists_all and not self.lists_all:
            self._refuse("no list of all cliques")
        if choose_algorithm(saved_name, saved_params | dict(params), self.lists_all) != saved:
            values = ", ".join(f"{param}={saved_params.get(param)}" for param in params)
            self._refuse(f"the parameters {values}")
        return saved

    def continued(self, graph: Graph, job: Job, seed: int | None, max_cliques: int | None) -> Job:
        """`seed` and `max_cliques` are as the user gave them."""
        content, best = self._content, self.best
        problem = job.problem
        if problem.edge_weights is None:
            problem = problem._replace(
                adjacency=storage_of(stored_as_in(content["problem"], graph))
            )
        if other := difference(content["problem"], fingerprint(problem, graph.edge_count)):
            raise InputError(f"{self._name}: the checkpoint is for {other}")
        if seed not in (None, content["seed"]):
            self._refuse(f"the seed {content['seed']}")
        if best and job.walkers not in (None, content["walkers"], best.details.walkers):
            self._refuse(f"{best.details.walkers} walkers")
        has_new_limits = not job.limits.is_open or job.limits.target is not None
        limits = job.limits if has_new_limits else self._limits(job.limits.gap)
        if best:
            _log.info("going on from step %s, after %.1f s", f"{best.steps:,}", best.seconds)
            if limits.steps and best.steps >= limits.steps:
                _log.info("the step limit counts from the very start, so it is met already")
        return job._replace(
            problem=problem,
            seed=content["seed"],
            walkers=content["walkers"] if best else job.walkers or content["walkers"],
            limits=limits,
            listing=Listing(content["max_cliques"])
            if self.lists_all and not max_cliques
            else job.listing,
            saved=content["state"],
            saved_route=best.details.route if best else (),
        )

    def _limits(self, gap: Gap | None) -> Limits:
        """With the time that was left or, if none was, as much again."""
        saved = self._content["limits"]
        limits = Limits(math.inf, saved["steps"], saved["target"], saved["is_open"], gap)
        if saved["seconds"] is None:
            return limits
        left = saved["seconds_left"]
        return dataclasses.replace(limits, seconds=left if left > 0 else saved["seconds"])

    def _refuse(self, what: str) -> NoReturn:
        raise OptionError(f"{self._name}: the saved run has {what}, which a resume cannot change")
