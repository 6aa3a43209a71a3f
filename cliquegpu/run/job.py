"""What a search is started with."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu.run import costs
from cliquegpu.run.limits import DEFAULT_SECONDS, Limits
from cliquegpu.run.listing import Listing
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu_kernels.layout import Array


class Job(NamedTuple):
    problem: Problem
    limits: Limits
    """The loop enforces them. A search reads them only to choose its defaults."""
    seed: int
    device: str = "cpu"
    walkers: int | None = None
    threads: int = 1
    listing: Listing | None = None
    """If given, the search fills it with the maximum cliques."""
    saved: State | None = None
    """A snapshot to go on from."""
    saved_route: Sequence[str] = ()
    """The stages of the run that made it."""
    is_checkpointed: bool = False
    may_prove: bool = True
    """Whether proofs get turns. On a cluster, they do on only one island."""
    must_prove: bool = False
    """Whether the proof is its aim, so that walkers only supply the incumbent."""
    may_walk: bool = True
    order: str = "auto"
    """In which a proof branches on the vertices."""
    initial: Sequence[int] = ()
    """A clique for fresh walkers to start from."""

    @property
    def must_repeat(self) -> bool:
        """Whether its result may depend on neither the clock, the threads nor the device."""
        return self.limits.steps is not None

    @property
    def racing_threads(self) -> int:
        """For a technique whose threads race, so that their number changes what it finds."""
        return 1 if self.must_repeat else self.threads

    @property
    def timed_threads(self) -> int:
        """For a scheduler. It is 0 on one thread too, since such a run replays by its steps."""
        return self.racing_threads if self.racing_threads > 1 else 0

    @property
    def budget(self) -> float:
        """Roughly the effort that the run has on each thread."""
        if self.limits.steps:
            return self.limits.steps * costs.STEP_EFFORT
        seconds = self.limits.seconds
        return costs.SECOND * (seconds if math.isfinite(seconds) else DEFAULT_SECONDS)

    def on_part(self, problem: Problem, kept: Array) -> "Job":
        """For a problem on the vertices `kept`, with what they hold of the initial clique."""
        initial = np.flatnonzero(np.isin(kept, self.initial)).tolist() if self.initial else ()
        return self._replace(problem=problem, initial=initial)
