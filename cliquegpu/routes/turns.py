"""The one search in which techniques take turns, and what it knows of each."""

import contextlib
import logging
from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, Generic, NamedTuple, TypeVar

from cliquegpu.run import costs, schema
from cliquegpu.run.background import PAUSE
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import FINISHED, Details, Round, Search
from cliquegpu.run.switches import is_on
from cliquegpu.system.errors import INT64_MAX

FIRST_TURN = 2 * costs.MS  # so that every technique has a trial within hundredths of a second
TURN_GROWTH = 8  # a turn grows by this part of the effort so far, so that changes cost little

Stage = TypeVar("Stage", bound="Turns", contravariant=True)

_log = logging.getLogger(__name__)


class Share(Enum):
    BY_RESULTS = "it divides what the others leave with its like, by how well each does"
    ON_THE_GPU = "it runs beside the cores, and takes none of their effort"


class Technique(NamedTuple, Generic[Stage]):
    name: str
    """Of its switch, and of its state in a checkpoint."""
    start: Callable[[Stage, Job], Search]
    """The job holds its own saved state."""
    share: Callable[[Stage, Any], float] | Share
    """Of the effort that the techniques above it leave. It gets the stage and the technique."""
    takes: Callable[[Stage], object] = lambda _: True
    """Whether it takes the problem. Until it does, it is asked again before each turn."""


class Turns(Search):
    """A stage of a route. It passes cliques and bounds between the techniques of a table.

    A subclass holds what those share, and answers the table's questions.
    """

    def __init__(
        self,
        job: Job,
        techniques: Sequence[Technique[Any]],
        details: Details | None = None,
        timed_threads: int = 0,
    ) -> None:
        saved = job.saved or schema.TURNS(scheduler=None, parts={}, steps=0, bound=INT64_MAX)
        super().__init__(saved["bound"], details)
        self.job, self.round, self.steps = job._replace(saved=None), Round(), saved["steps"]
        self.techniques = {one.name: one for one in techniques}
        self.scheduler = Scheduler(saved["scheduler"], timed_threads)
        self.parts: dict[str, Search] = {}
        """The techniques that have been started."""
        self.saved_parts: dict[str, State] = dict(saved["parts"])
        """Those that have not been started again since a resume."""
        self.parts_on_gpu: list[Search] = []
        self.gains = Counter[str]()
        """What each has added to the best weight."""
        self._takers = {*self.saved_parts}

    def advance(self, round: Round) -> None:
        self.round = round = round._replace(goal=min(round.goal, self.upper_bound))
        scheduler, turn_steps = self.scheduler, self.turn_steps
        scheduler.note_time(round)
        self.start_saved_parts()
        part = self.parts.get(scheduler.part)
        if scheduler.left <= 0 or not part or part.is_finished:
            if not (shares := self.share_out()):
                self.stop_reason = FINISHED
                return
            scheduler.begin_turn(shares, self.turn_effort)
        # The loop must hear of a larger batch before a step limit can cut that batch's turn.
        if self.turn_steps == turn_steps:
            self._run_turn(self.parts[scheduler.part], round)
        self._attend_to_gpu(round)

    def takes(self, name: str) -> bool:
        """Whether a technique takes the problem, or has done so."""
        return bool(name in self._takers or self.techniques[name].takes(self)) and is_on(name)

    def part(self, name: str) -> Any:
        """A technique, which is started if this is the first need of it."""
        if name not in self.parts:
            job = self.job._replace(saved=self.saved_parts.get(name))
            self.parts[name] = part = self.start(name, job)
            self.saved_parts.pop(name, None)
            self._take_from(part)
        return self.parts[name]

    def start_saved_parts(self) -> None:
        for name in [*self.saved_parts]:
            self.part(name)

    def start(self, name: str, job: Job) -> Search:
        technique = self.techniques[name]
        part = technique.start(self, job)
        if technique.share is Share.ON_THE_GPU:
            self.parts_on_gpu.append(part)
        return part

    def drop(self, name: str) -> None:
        self._takers.discard(name)
        self.parts.pop(name).close()

    def share_out(self) -> dict[str, float]:
        """Go down the table, and start what takes the problem, until no effort is left."""
        shares, by_results, left = dict[str, float](), [], 1.0
        for name, technique in self.techniques.items():
            if not self.takes(name):
                continue
            self._takers.add(name)
            if (part := self.part(name)).is_finished or technique.share is Share.ON_THE_GPU:
                continue
            if technique.share is Share.BY_RESULTS:
                by_results.append(name)
            elif share := left * technique.share(self, part):
                shares[name], left = share, left - share
            if left <= 0:
                return shares
        if not by_results:
            return shares
        # They are listed first, and so have the first turns.
        return {name: left * share for name, share in self.divide(by_results).items()} | shares

    def divide(self, names: list[str]) -> dict[str, float]:
        """The shares of those that are judged by their results. They add up to 1."""
        raise NotImplementedError

    def turn_effort(self, name: str) -> int:
        effort = FIRST_TURN + self.scheduler.total // TURN_GROWTH
        return min(effort, costs.ROUND_EFFORT * self.job.racing_threads)

    def follow_parts(self) -> None:
        """Bring the attributes up to date with what the techniques share."""

    def gpu_of_parts(self) -> str | None:
        cards = {part.details.device for part in self.parts.values()} - {"cpu"}
        return max(cards, key=len, default=None)

    def tighten_bound(self) -> None:
        for part in self.parts.values():
            self._tell(part)
            part.tighten_bound()
            self._take_from(part)
        self.follow_parts()

    def finish(self) -> None:
        self._attend_to_gpu(PAUSE)
        for part in self.parts.values():
            steps_before = part.steps
            self._tell(part)
            part.finish()
            self.steps += part.steps - steps_before
            self._take_from(part)
        self.follow_parts()

    def snapshot(self) -> State | None:
        return self.snapshot_of_turns()

    def snapshot_of_turns(self) -> State:
        """It waits for a GPU, which may have news, so the rest of a snapshot must come after it."""
        self._attend_to_gpu(PAUSE)
        states = {name: state for name, part in self.parts.items() if (state := part.snapshot())}
        return schema.TURNS(
            scheduler=self.scheduler.snapshot(),
            parts=states | self.saved_parts,
            steps=self.steps,
            bound=self.upper_bound,
        )

    def close(self) -> None:
        self._log_shares()
        with contextlib.ExitStack() as closing:
            closing.callback(super().close)
            for part in self.parts.values():
                closing.callback(part.close)

    def _run_turn(self, part: Search, round: Round) -> None:
        weight_before = self.best.weight
        self._tell(part)
        self.scheduler.run(self, part, round)
        if self.scheduler.left <= 0:
            part.end_turn()
        self._take_from(part)
        self.follow_parts()
        self.gains[self.scheduler.part] += self.best.weight - weight_before

    def _attend_to_gpu(self, round: Round) -> None:
        for part in self.parts_on_gpu:
            self.run_part(part, round)
            self.follow_parts()

    def _tell(self, part: Search) -> None:
        part.hear_of(self.incumbent)
        part.upper_bound = min(part.upper_bound, self.upper_bound)

    def _take_from(self, part: Search) -> None:
        self.offer(part.best)
        self.upper_bound = min(self.upper_bound, max(part.upper_bound, self.incumbent))
        self.turn_steps = max(self.turn_steps, part.turn_steps)
        if part.stop_reason not in (None, FINISHED):
            self.stop_reason = part.stop_reason

    def _log_shares(self) -> None:
        """For those who ask to see how a search has spent its time."""
        whole = max(sum(self.scheduler.spent.values()), 1)
        place = f"{self.stage}, on {self.job.problem.vertex_count} vertices"
        for name, effort in self.scheduler.spent.items():
            result = f"added {self.gains[name]}" if self.gains[name] else "found no better set"
            percent = 100 * effort / whole
            _log.debug("%s: %s had %.0f%% of the time, and %s", place, name, percent, result)
