"""MaxCLQ by Li and Quan, as published: one thread, and no first clique."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.run.job import Job, Outcome, Traits
from cliquegpu.system.errors import check_flag
from cliquegpu_kernels.cpu.exact.stack import MAXSAT_NODES, MAXSAT_PRUNED, MAXSAT_SUBSETS


@dataclass
class MaxClq:
    name: ClassVar[str] = "maxclq"
    traits: ClassVar[Traits] = Traits(
        is_exact=True, on_gpu=False, takes_weights=False, on_cluster=False
    )

    maxsat: bool = True
    """Without it, this is the paper's MaxCLQ-minus."""

    def __post_init__(self) -> None:
        self.maxsat = check_flag("maxsat", self.maxsat)

    def run(self, job: Job) -> Outcome:
        from cliquegpu.exact.proof import Plan
        from cliquegpu.exact.search import prove
        from cliquegpu_kernels.cpu.exact.maxclq import explore_maxclq

        outcome, counters = prove(job, Plan(explore_maxclq, threads=1, uses_maxsat=self.maxsat))
        if not (nodes := counters.get(MAXSAT_NODES)):
            return outcome
        statistics = {
            "s": counters[MAXSAT_SUBSETS] / nodes,
            "rate": counters[MAXSAT_PRUNED] / nodes,
        }
        return outcome._replace(statistics=statistics)
