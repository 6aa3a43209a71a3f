"""What a search is started with."""

from typing import NamedTuple

from cliquegpu.run.limits import Limits
from cliquegpu.run.listing import Listing
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State


class Job(NamedTuple):
    problem: Problem
    limits: Limits
    """The loop enforces them. A search reads them only to choose its defaults."""
    seed: int
    device: str = "cpu"
    walkers: int | None = None
    threads: int | None = None
    listing: Listing | None = None
    """If given, the search fills it with the maximum cliques."""
    saved: State | None = None
    """A snapshot to go on from."""
    is_checkpointed: bool = False
    may_prove: bool = True
    """Whether a portfolio runs the exact search. On a cluster, only one island does."""
