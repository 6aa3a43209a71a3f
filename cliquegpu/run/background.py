"""A search that goes on beside its caller, on another thread."""

import threading
from concurrent.futures import Future

from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop, Outcome
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.threads import ThreadPool

PAUSE = Round(effort=0)


def is_pause(round: Round) -> bool:
    return round.effort == PAUSE.effort


class Background(Search):
    """A round only takes note of how far the part has got. The round `PAUSE` waits for it."""

    def __init__(self, part: Search) -> None:
        """The caller closes the part, after this."""
        super().__init__()
        self._part, self._stop = _Fetching(part), threading.Event()
        self._running: Future[Outcome] | None = None
        self._pool = self.resources.enter_context(ThreadPool(1))
        self.resources.callback(self._stop.set)

    def advance(self, round: Round) -> None:
        """If the part has failed, its error is raised once its last clique has been taken."""
        error = None
        if self._running and (self._running.done() or is_pause(round)):
            self._stop.set()
            error, self._running = self._running.exception(), None
        elif not (is_pause(round) or self._running):
            self._stop.clear()
            loop = Loop(Limits(target=round.goal), stop=self._stop)
            self._running = self._pool.submit(loop.run, lambda: self._part)
        self.best, self.steps = self._part.best, self._part.steps
        if error:
            raise error

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        self._part.hear_of(weight)


class _Fetching(Search):
    """Its best clique stays valid while its part goes on."""

    def __init__(self, part: Search) -> None:
        super().__init__()
        self._part = part

    def advance(self, round: Round) -> None:
        self.run_part(self._part, round)

    def finish(self) -> None:
        self._part.finish()
        self.offer(self._part.best)
