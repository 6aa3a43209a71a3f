"""The fastest exact search here: a descendant of MaxCLQ, with ideas of MoMC and CliSAT."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.run.job import Job, Outcome, Traits
from cliquegpu.system.errors import check_choice, check_flag
from cliquegpu.system.machine import usable_cores

_ORDERS = ("auto", "degeneracy", "colour")
_DEFAULT_WALKERS = 8


@dataclass
class Exact:
    name: ClassVar[str] = "exact"
    traits: ClassVar[Traits] = Traits(is_exact=True, on_gpu=False)

    walk: bool = True
    """Whether walkers look for cliques beside the search."""
    order: str = "auto"
    """Of the vertices."""

    def __post_init__(self) -> None:
        self.walk = check_flag("walk", self.walk)
        self.order = check_choice("order", self.order, _ORDERS)

    def run(self, job: Job) -> Outcome:
        from cliquegpu.exact.proof import Plan
        from cliquegpu.exact.search import prove

        walkers = (job.walkers or _DEFAULT_WALKERS) if self.walk else 0
        plan = Plan(threads=job.threads or usable_cores(), walkers=walkers, order=self.order)
        if not job.cluster:
            return prove(job, plan)[0]
        from cliquegpu.cluster.coordinator import prove_on_cluster

        return prove_on_cluster(job, plan, job.cluster)
