"""MaxCLQ by Li and Quan, as published: one thread, and no first clique."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.errors import OptionError, check_flag
from cliquegpu.search.job import Job, Outcome
from cliquegpu_kernels.cpu.exact.stack import MAXSAT_NODES, MAXSAT_PRUNED, MAXSAT_SUBSETS


@dataclass
class MaxClq:
    name: ClassVar[str] = "maxclq"
    is_exact: ClassVar[bool] = True

    maxsat: bool = True
    """Without it, this is the paper's MaxCLQ-minus."""

    def __post_init__(self) -> None:
        self.maxsat = check_flag("maxsat", self.maxsat)

    def run(self, job: Job) -> Outcome:
        if job.weights is not None and (job.weights != job.weights[:1]).any():
            raise OptionError("maxclq cannot honour weights; use exact, or the weights none")

        from cliquegpu.exact.prove import Plan, prove
        from cliquegpu_kernels.cpu.exact.maxclq import explore_maxclq

        outcome, counters = prove(job, Plan(explore_maxclq, threads=1, uses_maxsat=self.maxsat))
        if not (nodes := counters.get(MAXSAT_NODES)):
            return outcome
        statistics = {
            "s": counters[MAXSAT_SUBSETS] / nodes,
            "rate": counters[MAXSAT_PRUNED] / nodes,
        }
        return outcome._replace(statistics=statistics)
