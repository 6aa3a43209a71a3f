"""The one loop. It owns the clock, the limits, Ctrl-C, progress and the timing of checkpoints."""

import contextlib
import gc
import logging
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from cliquegpu.run.limits import Limits
from cliquegpu.run.listing import Listing
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import INITIAL, NO_CLIQUE, Clique, Details, Round, Search
from cliquegpu.system.clock import Throttle, new_clock, search_seconds
from cliquegpu.system.errors import INT64_MAX, DeviceError
from cliquegpu.system.interrupt import deferred_interrupt

RUNNING, OUT_OF_MEMORY, GPU_FAULT = "running", "memory", "gpu_fault"  # as stop reasons
_BOUND_PATIENCE = 100  # a new upper bound waits this many times as long as the last one took

_log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    """What a run has reached since its very start."""

    best: Clique = NO_CLIQUE
    upper_bound: int = INT64_MAX
    details: Details = Details()
    steps: int = 0
    seconds: float = 0.0
    seconds_to_best: float = 0.0
    stop_reason: str = RUNNING
    fault: str = ""
    """What a GPU failed of, if that ended the run."""


class Keeper(Protocol):
    """Whatever keeps the snapshots of a run."""

    def consider(self, snapshot: Callable[[], State | None], now: Outcome, is_last: bool) -> None:
        """Take a snapshot if one is due. After the last, none will be offered."""

    def finish(self, outcome: Outcome) -> None:
        """The run has ended, in whatever way."""


class Loop:
    def __init__(
        self,
        limits: Limits,
        earlier: Outcome | None = None,
        listing: Listing | None = None,
        listeners: Sequence[Callable[[Outcome], object]] = (),
        keeper: Keeper | None = None,
        stop: threading.Event | None = None,
        problem: Problem | None = None,
    ) -> None:
        """`earlier` is what the run had reached before a resume. `stop` acts as Ctrl-C.

        With the `problem`, a search that breaks off in mid-round ends with its best clique.
        Without it, the error is raised.
        """
        self._problem = problem
        self._limits, self._listing, self._listeners = limits, listing, listeners
        self._keeper, self._stop = keeper, stop or threading.Event()
        self._earlier = self._now = earlier or Outcome()
        self.deadline = self._earlier.seconds + limits.seconds
        self._has_advanced = False
        self._broken_by: str | None = None
        self._fault = ""
        self._error: BaseException | None = None
        """Of a listener, or one that nothing foresaw. It is raised once the run is saved."""
        self._last_seconds = 0.0
        self._bound_throttle = Throttle(0, _BOUND_PATIENCE)
        self.heard = NO_CLIQUE
        """The best clique of other searches of this problem. Any thread may replace it."""

    def run(self, start: Callable[[], Search]) -> Outcome:
        """Start a search, and advance it until it is done or a limit is met."""
        try:
            self._run(start)
        except MemoryError:  # there may have been no room even to fetch the best clique
            if self._broken_by != OUT_OF_MEMORY:
                raise
        if self._broken_by == OUT_OF_MEMORY:
            gc.collect()  # a search refers to itself, and the answer needs its room
            self._fetch_best()
        if self._error:
            raise self._error
        return self._now

    def _run(self, start: Callable[[], Search]) -> None:
        keeper = self._keeper
        with (
            new_clock(self._earlier.seconds),
            contextlib.closing(start()) as search,  # until it has begun, Ctrl-C simply raises
            deferred_interrupt(self._stop),
        ):
            self._observe(search)
            while not (reason := self._stop_reason(search)):
                self._attempt(search, lambda: self._report(search))
                if not self._is_interrupted():
                    self._attempt(search, lambda: self._advance(search))
                    self._observe(search)
            self._attempt(search, search.finish)
            self._observe(search)
            self._now = self._now._replace(stop_reason=self._success() or reason)
            if self._broken_by:
                self._fetch_best()
            try:
                self._report(search)
            except MemoryError:
                pass  # the caller still gets the outcome
            except DeviceError as error:
                self._break_off(error)
            self._now = self._now._replace(best=self._now.best.fetched(), fault=self._fault)
            if keeper:
                keeper.finish(self._now)

    def _fetch_best(self) -> None:
        assert self._problem  # without it, no search is broken off
        if callable(self._now.best.source):
            self._now = self._now._replace(best=self._now.best.weighed_again(self._problem))

    def _advance(self, search: Search) -> None:
        limits, started = self._limits, search_seconds()
        if self.heard.weight > max(search.incumbent, search.best.weight):
            search.hear_of(self.heard.weight, self.heard.members)
        search.advance(
            Round(
                steps_left=limits.steps_left(search.steps),
                goal=min(limits.target or INT64_MAX, search.upper_bound),
                seconds=started,
                seconds_left=self.deadline - started,
                last_seconds=self._last_seconds,
            )
        )
        self._has_advanced, self._last_seconds = True, search_seconds() - started
        if (self._listeners or self._keeper or limits.gap) and self._bound_throttle.is_due:
            with self._bound_throttle.timing():
                search.tighten_bound()

    def _attempt(self, search: Search, step: Callable[[], None]) -> None:
        try:
            if not self._broken_by:
                step()
        except BaseException as error:
            if not (self._problem and (self._now.best.size or search.best.size)):
                raise
            self._break_off(error)

    def _break_off(self, error: BaseException) -> None:
        """Ctrl-C in a compile, or any error, leaves a search unfit to go on or to save."""
        self._broken_by, self._keeper = "interrupted", None
        if isinstance(error, MemoryError):
            self._broken_by = OUT_OF_MEMORY
            cause = f": {error}" if str(error) else ""
            _log.warning("out of memory, so the answer is the best so far%s", cause)
        elif isinstance(error, DeviceError):
            self._broken_by, self._fault = GPU_FAULT, str(error)
            log_fault(self._fault)
        elif not isinstance(error, KeyboardInterrupt):
            self._error, self._listeners = error, ()

    def _observe(self, search: Search) -> None:
        earlier, before = self._earlier, self._now
        details = search.details._replace(route=search.route())
        least = earlier.best.weight + (earlier.best.strategy == INITIAL)
        best = search.best if search.best.weight >= least else earlier.best
        seconds = max(search_seconds(), before.seconds)
        is_better = best.weight > before.best.weight
        # A search that reached its goal in mid-round was saved with more steps than it reported.
        steps = search.steps if self._has_advanced or not earlier.steps else 0
        self._now = Outcome(
            best,
            min(search.upper_bound, earlier.upper_bound),
            details if details.walkers else details._replace(walkers=earlier.details.walkers),
            max(steps, earlier.steps),
            seconds,
            min(best.found_at or seconds, seconds) if is_better else before.seconds_to_best,
        )

    def _success(self) -> str | None:
        weight, bound, listing = self._now.best.weight, self._now.upper_bound, self._listing
        if listing:
            if listing.is_full:
                return "max_cliques"
            return "optimal" if listing.is_complete or bound == 0 else None
        if weight >= (self._limits.target or INT64_MAX + 1):
            return "target"
        if weight >= bound:
            return "optimal"
        return "gap" if self._limits.gap and self._limits.gap.is_met(weight, bound) else None

    def _is_interrupted(self) -> bool:
        """A search gets one round at least, if it would otherwise have no clique to show."""
        return self._stop.is_set() and bool(self._has_advanced or self._now.best.size)

    def _stop_reason(self, search: Search) -> str | None:
        if success := self._success():
            return success
        if self._broken_by:
            return self._broken_by
        if self._limits.steps_left(search.steps) <= 0:
            return "steps"
        if self._is_interrupted():
            return "interrupted"
        is_late = self._has_advanced and self._now.seconds >= self.deadline
        return search.stop_reason or ("time_limit" if is_late else None)

    def _report(self, search: Search) -> None:
        now, is_over = self._now, self._now.stop_reason != RUNNING
        if keeper := self._keeper:
            # The step limit may be about to cut a turn short, after which walkers cannot be saved.
            if is_last := is_over or self._limits.steps_left(search.steps) < search.turn_steps:
                self._keeper = None
            keeper.consider(search.snapshot, now, is_last)
        if is_over or self._has_advanced or now.best.size:
            for listener in self._listeners:
                try:
                    listener(now)
                except StopIteration:
                    self._stop.set()
                except BaseException as error:
                    if isinstance(error, MemoryError):
                        raise
                    self._error, self._listeners = error, ()
                    self._stop.set()
                    return


def log_fault(cause: object) -> None:
    """As an error, which gives a command the status 1."""
    _log.error("the GPU failed, so the answer is the best so far: %s", cause)
