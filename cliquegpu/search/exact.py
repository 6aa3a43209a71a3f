"""The fastest exact search here: a descendant of MaxCLQ, with ideas of MoMC and CliSAT."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.errors import OptionError, check_flag
from cliquegpu.machine import usable_cores
from cliquegpu.search.job import Job, Outcome

_ORDERS = ("auto", "degeneracy", "colour")
_DEFAULT_WALKERS = 8


@dataclass
class Exact:
    name: ClassVar[str] = "exact"
    is_exact: ClassVar[bool] = True

    walk: bool = True
    """Whether walkers look for cliques beside the search."""
    order: str = "auto"
    """Of the vertices."""

    def __post_init__(self) -> None:
        self.walk = check_flag("walk", self.walk)
        if self.order not in _ORDERS:
            raise OptionError(f"order must be one of {', '.join(_ORDERS)}, not {self.order!r}")

    def run(self, job: Job) -> Outcome:
        from cliquegpu.exact.prove import Plan, prove
        from cliquegpu_kernels.cpu.exact.explore import explore

        walkers = (job.walkers or _DEFAULT_WALKERS) if self.walk else 0
        outcome, _ = prove(job, Plan(explore, job.threads or usable_cores(), walkers, self.order))
        return outcome
