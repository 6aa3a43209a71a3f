"""What the device `auto` does if a GPU fails that holds a search's own walkers."""

import contextlib
import copy
from collections.abc import Iterator

from cliquegpu.backends import warn_of_lost_gpu
from cliquegpu.routes.nested import Nested
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Start
from cliquegpu.system.errors import DeviceError
from cliquegpu_kernels.cuda.installation import may_have_card

_FRESH_SEED = 1 << 112  # beyond those of strategies, components and islands


def start_with_fallback(algorithm: Algorithm, start: Start, job: Job) -> Search:
    """A timed portfolio needs none: its card only helps, and the cores go on without it."""
    depends_on_device = job.must_repeat or not algorithm.is_portfolio
    if job.device == "auto" and depends_on_device and may_have_card():
        return CpuFallback(start, job)
    return start(job)


class CpuFallback(Nested):
    """The cores go on from the last snapshot, or from the start, and the best clique is kept.

    So a run that must repeat ends as it would have. Any other gets new walks from that clique,
    unless it has a snapshot, since the cores would only retrace what the card has done.
    """

    def __init__(self, start: Start, job: Job) -> None:
        super().__init__()
        self._start, self._job = start, job
        self._retraces = True
        while not self.part:
            with self._surviving_faults():
                self._start_part()

    def advance(self, round: Round) -> None:
        with self._surviving_faults():
            if self.part:
                super().advance(round)
            else:
                self._start_part()

    def finish(self) -> None:
        with self._surviving_faults():
            super().finish()

    def route(self) -> list[str]:
        return super().route() if self.part else [*self._job.saved_route]

    def snapshot(self) -> State | None:
        with self._surviving_faults():
            if self.part:
                state = super().snapshot()
                if state and self._job.device != "cpu":
                    saved = copy.deepcopy(state)  # its arrays may be views
                    self._job = self._job._replace(saved=saved, saved_route=self.route())
                return state
        return self._job.saved

    def _start_part(self) -> None:
        part = self._start(self._job)
        self.steps = 0 if self._retraces else self.steps
        self.pass_to(part)

    @contextlib.contextmanager
    def _surviving_faults(self) -> Iterator[None]:
        try:
            yield
        except DeviceError as error:
            warn_of_lost_gpu(error)
            job = self._job._replace(device="cpu")
            self.best = self.best.weighed_again(job.problem)
            self.resources.close()
            self.part, self.details = None, Details(walkers=self.details.walkers)
            self._retraces = job.must_repeat or bool(job.saved) or not self.steps
            if job.must_repeat:  # the default number differs between devices
                job = job._replace(walkers=job.walkers or self.details.walkers or None)
            elif not self._retraces:
                job = job._replace(seed=job.seed + _FRESH_SEED, initial=self.best.members)
            self._job = job
