"""The fastest exact search here: a descendant of MaxCLQ, with ideas of MoMC and CliSAT."""

from dataclasses import dataclass

from cliquegpu.exact.proof import Plan
from cliquegpu.exact.search import start_exact
from cliquegpu.run import policy
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search
from cliquegpu.system.errors import check_choice, check_flag

_ORDERS = ("auto", "degeneracy", "colour")


@dataclass
class Exact(Algorithm):
    name = "exact"
    is_exact, on_gpu, takes_edge_weights = True, False, True

    walk: bool = True
    """Whether walkers look for cliques beside the search."""
    order: str = "auto"
    """The order in which the vertices are branched on."""

    def __post_init__(self) -> None:
        self.walk = check_flag("walk", self.walk)
        self.order = check_choice("order", self.order, _ORDERS)

    def plan(self, job: Job) -> Plan:
        walkers = (job.walkers or policy.EXACT_WALKERS) if self.walk else 0
        return Plan(threads=job.threads, walkers=walkers, order=self.order, relaxes=True)

    def start(self, job: Job) -> Search:
        return start_exact(job, self.plan(job))
