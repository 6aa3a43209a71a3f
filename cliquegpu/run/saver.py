"""Writes a run's checkpoints. A write that fails never ends the run."""

import contextlib
import dataclasses
import logging
import math
import os
from collections.abc import Callable

import numpy as np

from cliquegpu.inputs.atomic import discard_drafts
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.checkpoint_place import CheckpointPlace
from cliquegpu.run.job import Job
from cliquegpu.run.loop import RUNNING, Outcome
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details
from cliquegpu.system.clock import Throttle

DEFAULT_INTERVAL = 60.0
_PATIENCE = 100  # by default, slow writes come less often, and take at most 1% of the time

_log = logging.getLogger(__name__)


class Saver:
    def __init__(
        self,
        path: str | os.PathLike[str],
        interval: float | None,
        algorithm: Algorithm,
        fingerprint: State,
        job: Job,
        resumed: str | os.PathLike[str] | None,
        earlier: Outcome | None,
    ) -> None:
        self._place, self._job = CheckpointPlace(path, resumed), job
        self._throttle = (
            Throttle(interval, 0) if interval else Throttle(DEFAULT_INTERVAL, _PATIENCE)
        )
        self._seconds_before = earlier.seconds if earlier else 0.0
        self._has_a_state = self._has_the_last_state = False
        self._failure = ""
        self._header = {
            "problem": fingerprint,
            "algorithm": algorithm.name,
            "params": dataclasses.asdict(algorithm),
            "seed": job.seed,
            "walkers": job.walkers,
            "max_cliques": job.listing and job.listing.cap,
        }
        discard_drafts(path)
        if self._place.is_vacant:  # so that a kill at any time leaves one
            self._write(job.saved, earlier)

    def consider(self, snapshot: Callable[[], State | None], now: Outcome, is_last: bool) -> None:
        if is_last or self._throttle.is_due:
            with self._throttle.timing():
                if state := snapshot():
                    self._has_a_state, self._has_the_last_state = True, is_last
                    self._write(state, now)
            if not state:
                self._throttle.make_due()

    def finish(self, outcome: Outcome) -> None:
        if not self._has_a_state:
            self._write(self._job.saved, outcome)
        elif not self._has_the_last_state:  # it broke off, so its clique joins the latest state
            with contextlib.suppress(OSError, MemoryError):
                if self._place.holds_own:
                    self._write(read_checkpoint(self._place.path)["state"], outcome)
        if self._failure:
            _log.error("%s: the last checkpoint was not saved: %s", self._place.path, self._failure)

    def _write(self, state: State | None, so_far: Outcome | None) -> None:
        limits = self._job.limits
        spent = so_far.seconds - self._seconds_before if so_far else 0.0
        is_timed = math.isfinite(limits.seconds)
        stored_limits = schema.LIMITS(
            seconds=limits.seconds if is_timed else None,
            seconds_left=limits.seconds - spent if is_timed else None,
            steps=limits.steps,
            target=limits.target,
            gap=limits.gap and limits.gap.share,
            is_open=limits.is_open,
        )
        best = so_far and _pack_outcome(so_far)
        content = schema.CHECKPOINT(**self._header, limits=stored_limits, best=best, state=state)
        try:
            self._place.write(content)
            self._failure = ""
        except OSError as error:
            self._failure = error.strerror or str(error)
            if not so_far or so_far.stop_reason == RUNNING:
                _log.warning("%s: %s; the search goes on unsaved", self._place.path, self._failure)


def _pack_outcome(outcome: Outcome) -> State:
    return schema.BEST(
        members=np.array(outcome.best.members, np.int64),
        weight=outcome.best.weight,
        strategy=outcome.best.strategy,
        upper_bound=outcome.upper_bound,
        device=outcome.details.device,
        walkers=outcome.details.walkers,
        route=list(outcome.details.route),
        steps=outcome.steps,
        search_seconds=outcome.seconds,
        seconds_to_best=outcome.seconds_to_best,
        stop_reason=outcome.stop_reason,
    )


def unpack_outcome(best: State) -> Outcome:
    clique = Clique.of(best["members"].tolist(), best["weight"], best["strategy"])
    details = Details(best["device"], best["walkers"], route=best["route"])
    seconds = best["search_seconds"], best["seconds_to_best"]
    return Outcome(clique, best["upper_bound"], details, best["steps"], *seconds)
