"""Writes a run's checkpoints. A write that fails never ends the run."""

import contextlib
import dataclasses
import errno
import logging
import math
import os
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cliquegpu.formats.atomic import check_writable, discard_drafts, is_special, open_atomically
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.checkpoint_file import read_checkpoint, write_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.loop import RUNNING, Outcome
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details
from cliquegpu.system.throttle import Throttle

DEFAULT_INTERVAL = 60.0
_PATIENCE = 100  # by default, slow writes come less often, and take at most 1% of the time

_log = logging.getLogger(__name__)


def check_checkpoint_path(path: str | os.PathLike[str]) -> None:
    try:
        check_writable(path)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):  # there may be room by then
            raise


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
        self._path, self._job = Path(path), job
        self._throttle = (
            Throttle(interval, 0) if interval else Throttle(DEFAULT_INTERVAL, _PATIENCE)
        )
        self._seconds_before = earlier.seconds if earlier else 0.0
        self._has_a_state, self._failure = False, ""
        self._header = {
            "problem": fingerprint,
            "algorithm": algorithm.name,
            "params": dataclasses.asdict(algorithm),
            "seed": job.seed,
            "walkers": job.walkers,
            "max_cliques": job.listing and job.listing.cap,
        }
        discard_drafts(path)
        is_taken = self._path.is_file() and self._path.stat().st_size > 0
        self._is_anothers = is_taken and not (resumed and self._path.samefile(resumed))
        if not (is_taken or is_special(self._path)):  # so that a kill at any time leaves one
            self._write(job.saved, earlier)

    def consider(self, snapshot: Callable[[], State | None], now: Outcome, is_last: bool) -> None:
        if is_last or self._throttle.is_due:
            with self._throttle.timing():
                if state := snapshot():
                    self._has_a_state = True
                    self._write(state, now)
            if not state:
                self._throttle.make_due()

    def finish(self, outcome: Outcome) -> None:
        if not self._has_a_state:
            self._write(self._job.saved, outcome)
        elif outcome.fault and not self._failure and self._path.is_file():
            # The walkers are lost with their card, so the best clique joins their last state.
            self._write(read_checkpoint(self._path)["state"], outcome)
        if self._failure:
            _log.error("%s: the last checkpoint was not saved: %s", self._path, self._failure)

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
            if self._is_anothers:
                self._keep_a_copy()
            write_checkpoint(content, self._path)
            self._failure = ""
        except OSError as error:
            self._failure = error.strerror or str(error)
            if not so_far or so_far.stop_reason == RUNNING:
                _log.warning("%s: %s; the search goes on unsaved", self._path, self._failure)

    def _keep_a_copy(self) -> None:
        """The file may hold days of work, from a run that its user forgot to resume."""
        copy = self._path.with_name(f"{self._path.name}.old")
        with contextlib.suppress(FileNotFoundError), self._path.open("rb") as old:
            with open_atomically(copy) as file:
                shutil.copyfileobj(old, file)
            _log.warning("%s is not the file resumed; what it held is now in %s", self._path, copy)
        self._is_anothers = False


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
