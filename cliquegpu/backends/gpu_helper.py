"""A search on a GPU beside the cores, which work just as they would without it."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future

from cliquegpu.backends import compile_ahead, wants_gpu, warn_of_lost_gpu, warn_of_unusable_gpu
from cliquegpu.backends.devices import names_gpu
from cliquegpu.run.background import PAUSE, Background, is_pause
from cliquegpu.run.job import Job
from cliquegpu.run.loop import log_fault
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search
from cliquegpu.system.errors import DeviceError
from cliquegpu_kernels.cuda.programs import Program


class GpuHelper(Search):
    """A round only looks after the card. It does nothing in a run that must repeat.

    Its details are those of the card, while that runs.
    """

    def __init__(
        self, job: Job, programs: Sequence[Program], start: Callable[[State | None], Search]
    ) -> None:
        """`start` gets the saved state, once the `programs` have been compiled."""
        super().__init__()
        self._device, self._programs, self._start = job.device, programs, start
        self._saved = job.saved
        self._is_named = names_gpu(job.device)
        self._may_start = job.device != "cpu" and not job.must_repeat
        self._compiled: Future[None] | None = None
        self._running: tuple[Search, Background] | None = None
        self._error: Exception | None = None

    def advance(self, round: Round) -> None:
        """The error of a named card waits for a round, so that its last clique gets out."""
        if self._error and not is_pause(round):
            error, self._error = self._error, None
            raise error
        with self.surviving_faults():
            if self._may_start and not is_pause(round):
                self._start_if_ready()
            if self._running:
                background = self._running[1]
                try:
                    background.advance(round)
                finally:
                    self.best, self.steps = background.best, background.steps

    def finish(self) -> None:
        self.advance(PAUSE)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        if self._running:
            self._running[1].hear_of(weight)

    def snapshot(self) -> State | None:
        """Without a card, the state stays as it was last saved."""
        self.advance(PAUSE)
        with self.surviving_faults():
            if self._running:
                self._saved = self._running[0].snapshot()
        return self._saved

    def close(self) -> None:
        super().close()
        if self._error:  # the run has ended before it could be raised
            log_fault(self._error)
            self._error = None

    @contextlib.contextmanager
    def surviving_faults(self) -> Iterator[None]:
        """If the block's use of the card fails, the card is given up."""
        try:
            yield
        except (DeviceError, MemoryError) as error:
            if self._is_named:
                self._error = error
            elif self._running:
                warn_of_lost_gpu(error)
            else:
                warn_of_unusable_gpu(error)
            self._may_start, self._running, self.details = False, None, Details()
            self.resources.close()

    def _start_if_ready(self) -> None:
        if not self._compiled:
            self._may_start = wants_gpu(self._device)
            if self._may_start:
                self._compiled = compile_ahead(self._device, self._programs)
        if self._compiled and self._compiled.done():
            self._compiled.result()
            self._may_start, part = False, self.own(self._start(self._saved))
            self._running, self.details = (part, self.own(Background(part))), part.details
