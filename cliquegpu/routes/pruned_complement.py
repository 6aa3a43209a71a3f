"""The two rules that a named heuristic gets on the lists of a complement.

They stay as they are, since its results must. Older checkpoints have them for `auto` too.
"""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.routes.nested import Reduced
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Start
from cliquegpu_kernels.cpu.presolve.layout import KEPT, TAKEN
from cliquegpu_kernels.layout import Array

_reduce_complement = CpuKernel("presolve.complement", "reduce_complement")


class PrunedComplement(Reduced):
    stage = "pruning"

    def __init__(self, job: Job, start: Start) -> None:
        problem, saved, lists = job.problem, job.saved, job.problem.lists
        taken, kept = (
            (saved["taken"], saved["left"])
            if saved
            else _apply_rules(lists, problem.vertex_weights)
        )
        keeps_lists = bool(saved and saved["anneals"])
        self._verdicts = schema.COMPLEMENT(taken=taken, left=kept, anneals=keeps_lists)
        left = (
            Lists.of_edges(len(kept), [lists.among(kept)]) if keeps_lists else lists.submatrix(kept)
        )
        reduction = Reduction(
            problem.restricted_to(kept, left), kept, clique_of(problem, taken.tolist())
        )
        part = start(job.on_part(reduction.problem, kept)._replace(saved=saved and saved["part"]))
        super().__init__(reduction, part)

    def snapshot(self) -> State | None:
        part = super().snapshot()
        return part and self._verdicts | schema.PART(part=part)


def _apply_rules(lists: Lists, weights: Array) -> tuple[Array, Array]:
    verdicts = np.where(weights > 0, KEPT, 0).astype(np.uint8)
    _reduce_complement(*lists, weights, verdicts, np.zeros((2, len(weights)), np.int32))
    return np.flatnonzero(verdicts == TAKEN), np.flatnonzero(verdicts == KEPT)
