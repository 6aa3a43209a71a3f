"""Cycles of cooling that fit a run's budget."""

import math

from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.limits import DEFAULT_SECONDS
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round

_FIRST_CYCLE = 20 * costs.MS  # so that an easy target is met at once
_FIRST_CYCLE_COST = 30  # effort for an entry; a shorter cycle would hardly be more than its set-up
_CYCLE_GROWTH = 5  # the last cycle then has four fifths of the budget
_COOLING_SHARE = 0.96  # of the budget; the rest is for those who improve on the last cycle's sets
_HANDOVER_COST = 8  # effort for an entry; at least that is left, to take the last cycle's set
_TRIAL_SHARE = 0.25  # of the budget; a shorter cycle only shows which kind of walker is best


class Cooling:
    """Each cycle is several times as long as the one before, and the last ends near the limit.

    They are measured in steps if the run must repeat, and otherwise in seconds.
    """

    def __init__(self, job: Job, entries: int, saved: State | None) -> None:
        """`entries` is the size of the graph, which sets the length of the first cycle."""
        self._step_limit = job.limits.steps
        self._unit = "seconds" if self._step_limit is None else "steps"
        effort = max(_FIRST_CYCLE, _FIRST_CYCLE_COST * entries)
        self._first_length = effort / (costs.STEP_EFFORT if self._step_limit else costs.SECOND)
        self._reserve = 0 if self._step_limit else _HANDOVER_COST * entries / costs.SECOND
        self._start = self._end = self._position = 0.0
        if saved and saved["unit"] == self._unit:
            self._start, self._end = saved["start"], saved["end"]
        self._last_end: float | None = None
        self._budget = 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1 within a cycle. It stays 1 after the last."""
        length = self._end - self._start
        return min((self._position - self._start) / length, 1) if length > 0 else 1

    @property
    def is_over(self) -> bool:
        return self._last_end is not None and self._position >= self._last_end

    @property
    def is_trial(self) -> bool:
        """Whether this cycle is only a small part of the budget."""
        return self._end - self._start < _TRIAL_SHARE * self._budget

    def move_on(self, round: Round) -> bool:
        """Call it before each round. Returns whether a cycle has just ended."""
        if self._step_limit:
            position, left = float(self._step_limit - round.steps_left), float(round.steps_left)
        else:
            position, left = round.seconds, round.seconds_left
        was_over = self.is_over
        if self._last_end is None:
            self._last_end = position + min(
                _COOLING_SHARE * left, max(left - self._reserve, left / 2)
            )
            self._budget = left if math.isfinite(left) else DEFAULT_SECONDS
            if self._start <= position < self._end:  # after a resume
                self._end = min(self._end, self._last_end)
            else:
                self._begin(position, max(self._end - self._start, self._first_length))
        self._position = position
        if position < self._end or was_over:
            return False
        if not self.is_over:
            self._begin(position, _CYCLE_GROWTH * (self._end - self._start))
        return True

    def snapshot(self) -> State:
        return schema.COOLING(unit=self._unit, start=self._start, end=self._end)

    def _begin(self, position: float, length: float) -> None:
        """About so long, and such that the cycles to come fill what is left."""
        assert self._last_end is not None
        growth, left = _CYCLE_GROWTH, self._last_end - position
        self._start, self._end = position, position + length
        if math.isfinite(left):
            cycles = max(round(math.log(1 + max(left, 0) * (growth - 1) / length, growth)), 1)
            length = left * (growth - 1) / (growth**cycles - 1)
            self._end = self._last_end if cycles == 1 else position + length
