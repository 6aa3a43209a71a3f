"""MaxCLQ by Li and Quan, as published: one thread, and no first clique."""

from dataclasses import dataclass

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.exact.proof import Plan
from cliquegpu.exact.search import ExactSearch
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Details, Search
from cliquegpu.system.errors import check_flag
from cliquegpu_kernels.cpu.exact.stack import MAXSAT_NODES, MAXSAT_PRUNED, MAXSAT_SUBSETS

_KERNEL = CpuKernel("exact.maxclq", "explore_maxclq")


@dataclass
class MaxClq(Algorithm):
    name = "maxclq"
    is_exact = True
    on_gpu = on_cluster = takes_weights = False

    maxsat: bool = True
    """Without it, this is the paper's MaxCLQ-minus."""

    def __post_init__(self) -> None:
        self.maxsat = check_flag("maxsat", self.maxsat)

    def start(self, job: Job) -> Search:
        if not job.problem.vertex_weights.any():  # the empty clique is as good as any
            return Search(0)
        return _MaxClqSearch(job, Plan(_KERNEL, threads=1, uses_maxsat=self.maxsat))


class _MaxClqSearch(ExactSearch):
    """It reports the paper's two statistics. They are of the proof, and not of a listing."""

    def start_listing(self) -> None:
        self._note_statistics()
        super().start_listing()

    def finish(self) -> None:
        self._note_statistics()
        super().finish()

    def _note_statistics(self) -> None:
        if not self.is_listing and (nodes := self.total(MAXSAT_NODES)):
            subsets, pruned = self.total(MAXSAT_SUBSETS), self.total(MAXSAT_PRUNED)
            self.details = Details(statistics={"s": subsets / nodes, "rate": pruned / nodes})
