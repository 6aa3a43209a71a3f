"""Dynamic Local Search (DLS-MC) by Pullan and Hoos, as independent walkers."""

import functools
import logging
from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.protocol import Backend
from cliquegpu.backends.state import new_batch
from cliquegpu.errors import check_integer
from cliquegpu.search.driver import Schedule, run_walkers
from cliquegpu.search.job import Job, Outcome
from cliquegpu_kernels.layout import PackedGraph

_log = logging.getLogger(__name__)


@dataclass
class Dls:
    name: ClassVar[str] = "dls"
    is_exact: ClassVar[bool] = False

    penalty_delay: int = 1
    """Perturbations between two decays of the penalties."""

    def __post_init__(self) -> None:
        self.penalty_delay = check_integer("penalty_delay", self.penalty_delay, 1)

    @property
    def has_penalties(self) -> bool:
        return self.penalty_delay > 1

    def run(self, job: Job) -> Outcome:
        return run_walkers(job, self.start, self.has_penalties)

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        """Load fresh walkers into the back end, and say how to advance them."""
        if len(graph.weights) > 1:
            _log.info("%s keeps the heaviest clique it meets, but seeks large ones", self.name)
        backend.load(graph, new_batch(graph, backend.walkers, seed, penalties=self.has_penalties))
        return Schedule(functools.partial(backend.advance_dls, penalty_delay=self.penalty_delay))
