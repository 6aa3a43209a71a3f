"""A search that goes on beside its caller, on another thread."""

import threading
from concurrent.futures import Future

from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import OUT_OF_MEMORY, Loop, Outcome
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.threads import ThreadPool

PAUSE = Round(effort=0)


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
        if self._running and (self._running.done() or round is PAUSE):
            self._stop.set()
            # This raises the part's error, if it had one.
            if self._running.result().stop_reason == OUT_OF_MEMORY:
                raise MemoryError("a part of the search cannot go on")
            self._running = None
        elif round is not PAUSE and not self._running:
            self._stop.clear()
            loop = Loop(Limits(target=round.goal), stop=self._stop)
            self._running = self._pool.submit(loop.run, lambda: self._part)
        self.best, self.steps = self._part.best, self._part.steps

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        self._part.hear_of(weight)


class _Fetching(Search):
    """Its best clique stays valid while its part goes on."""

    def __init__(self, part: Search) -> None:
        super().__init__()
        self._part = part

    def advance(self, round: Round) -> None:
        self.run_part(self._part, round)
