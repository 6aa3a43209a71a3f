"""What a search is started with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu.run.limits import Limits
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
    """Whether a portfolio runs the exact search. On a cluster, only one island does."""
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

    def on_part(self, problem: Problem, kept: Array) -> "Job":
        """For a problem on the vertices `kept`, with what they hold of the initial clique."""
        initial = np.flatnonzero(np.isin(kept, self.initial)).tolist() if self.initial else ()
        return self._replace(problem=problem, initial=initial)
