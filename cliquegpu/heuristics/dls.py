"""Dynamic Local Search (DLS-MC) by Pullan and Hoos, as independent walkers."""

import logging
from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.batch import new_batch
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.run.job import Job, Outcome, Traits
from cliquegpu.run.loop import run_walkers
from cliquegpu.system.errors import INT64_MAX, check_integer
from cliquegpu_kernels.layout import PackedGraph

_log = logging.getLogger(__name__)


@dataclass
class Dls:
    name: ClassVar[str] = "dls"
    traits: ClassVar[Traits] = Traits()

    penalty_delay: int = 1
    """Perturbations between two decays of the penalties."""

    def __post_init__(self) -> None:
        self.penalty_delay = check_integer("penalty_delay", self.penalty_delay, 1)

    def run(self, job: Job) -> Outcome:
        if job.weights is not None and len(job.weights) > 1:
            _log.info("%s keeps the heaviest clique it meets, but seeks large ones", self.name)
        return run_walkers(self, job)

    def workload(self, vertices: int) -> Workload:
        return Workload(vertices, penalties=self.penalty_delay > 1)

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        return DlsSchedule(backend, graph, seed, self.penalty_delay)


class DlsSchedule(Schedule):
    """Walkers that cooperate every `interval` turns."""

    def __init__(
        self, backend: Backend, graph: PackedGraph, seed: int, delay: int, interval: int = INT64_MAX
    ) -> None:
        super().__init__(backend)
        backend.load(graph, new_batch(graph, backend.walkers, seed, penalties=delay > 1))
        self._delay, self._interval = delay, interval

    def advance(self, turns: int, steps_left: int) -> None:
        since = self.turns % self._interval
        if self.turns and since == 0:
            self.cooperate()
        walkers, steps = self.take_turns(min(turns, self._interval - since), steps_left)
        self.backend.advance_dls(walkers, steps, self.goal, self._delay)

    def cooperate(self) -> None:
        self.backend.merge_penalties()
