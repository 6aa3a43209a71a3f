"""The easy roots of a sparse graph, proved in batches on all threads."""

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.presolve.roots import Roots
from cliquegpu.run import policy
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu_kernels.cpu.presolve.layout import BEST_SIZE, BEST_WEIGHT, ROOT_BITS, Scan
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_prove_roots = CpuKernel("exact.roots", "prove_roots")
_ROOTS_FOR_A_THREAD = 200  # fewer are not worth its arrays, of four bytes for each vertex
_TRIAL_ROOTS = 8


class RootBatches(Search):
    """It lowers the bounds of the roots that it proves. It gives up where most are too hard."""

    def __init__(self, roots: Roots, wanted: Array, threads: int) -> None:
        super().__init__()
        scan, sizes = roots.arrays, roots.later.degrees[wanted]
        is_light = int(scan.weights.max()) << 2 * ROOT_BITS < 2**62
        self._wanted = wanted[(sizes < 1 << ROOT_BITS) & is_light]
        self._claimed, self._left_open = np.zeros(1, np.int64), 0
        threads = min(threads, len(self._wanted) // _ROOTS_FOR_A_THREAD + 1)
        self._spaces = [_with_frames(roots.workspace(self._wanted)) for _ in range(threads)]
        self._pool = self.resources.enter_context(ThreadPool(threads - 1))

    @property
    def is_finished(self) -> bool:
        claimed = int(self._claimed[0])
        return claimed >= len(self._wanted) or 2 * self._left_open > max(claimed, _TRIAL_ROOTS)

    def advance(self, round: Round) -> None:
        limits = min(round.effort, policy.ROUND_EFFORT), round.steps_left
        prove, claimed = _prove_roots.load(), self._claimed
        for scan, _ in self._spaces:
            scan.tally[[BEST_SIZE, BEST_WEIGHT]] = 0, self.incumbent
        done = self._pool.run_all(lambda own: prove(own[0], claimed, own[1], *limits), self._spaces)
        nodes, work, left_open = map(sum, zip(*done, strict=True))
        self.steps, self.effort = self.steps + nodes, self.effort + work
        self._left_open += left_open
        for scan, _ in self._spaces:
            members = sorted(scan.best[: scan.tally[BEST_SIZE]].tolist())
            self.offer(Clique.of(members, int(scan.tally[BEST_WEIGHT]), "exact"))


def _with_frames(scan: Scan) -> tuple[Scan, Array]:
    size = len(scan.best)
    return scan, np.empty((size + 1) * (size + size // 64 + 3), np.int64)
