"""The searches of a sparse graph's roots: a first scan, batches, and proofs one by one."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.exact import proof
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.roots import Roots
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.run.switches import is_on
from cliquegpu_kernels.cpu.presolve.layout import BEST_SIZE, BEST_WEIGHT, ROOT_BITS, Scan
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_prove_roots = CpuKernel("exact.roots", "prove_roots")
_ROOTS_FOR_A_THREAD = 200  # fewer are not worth its arrays, of four bytes for each vertex
_TRIAL_ROOTS = 8
FEWEST_FOR_BATCHES = 20  # fewer roots are proved one by one sooner than that kernel loads

_log = logging.getLogger(__name__)


class RootScan(Search):
    """It seeks a greedy clique at every root, and rules most out. Each member counts as a step."""

    def __init__(self, roots: Roots) -> None:
        super().__init__()
        self._roots = roots

    @property
    def is_finished(self) -> bool:
        return self._roots.is_scanned

    def advance(self, round: Round) -> None:
        self.offer(self._roots.scan())
        self.effort += costs.STAGE_EFFORT
        if self.is_finished or self.incumbent >= round.goal:
            self.steps = min(self.best.size, round.steps_left)
            left = np.count_nonzero((bounds := self._roots.bounds) > self.incumbent)
            _log.debug("cores: left %d of %d vertices as roots", left, len(bounds))


class _OpenRoot(NamedTuple):
    vertex: int
    reduction: Reduction
    proof: Proof


class RootProofs(Search):
    """It proves the open roots, in batches while that works. Then it fills the job's listing."""

    is_finished = False

    def __init__(self, job: Job, roots: Roots, incumbent: int) -> None:
        super().__init__()
        self._job, self._roots, wanted = job, roots, roots.above(incumbent)
        self._weights, self._saved = job.problem.vertex_weights, job.saved
        self._waiting, self._is_listing = self._roots_to_open(wanted), False
        self._open: _OpenRoot | None = None
        self._batches: RootBatches | None = None
        # A saved proof goes on first, or runs that are resumed after short spells might never end.
        if len(wanted) >= FEWEST_FOR_BATCHES and not job.saved and is_on("root batches"):
            self._batches = self.own(RootBatches(roots, wanted, job.racing_threads))

    def advance(self, round: Round) -> None:
        """Most roots take so little that many share a round."""
        end = self.effort + min(round.effort, proof.LONGEST_ROUND)
        step_limit, listing = self.steps + round.steps_left, self._job.listing
        while not self.is_finished and self.effort < end and self.steps < step_limit:
            round = round._replace(steps_left=step_limit - self.steps)
            if self._batches and not self._batches.is_finished:
                self.run_part(self._batches, round)
            elif self._open:
                self._prove(self._open, round)
            elif (root := next(self._waiting, None)) is not None:
                self._open_root(root)
            else:
                self.is_finished = True
            if listing.is_full if listing else self.incumbent >= round.goal:
                return

    def snapshot(self) -> State | None:
        if self._open and (state := self._open.proof.snapshot()):
            return schema.OPEN_ROOT(vertex=self._open.vertex, proof=state)
        return self._saved

    def close(self) -> None:
        if self._open:
            self._open.proof.close()
        super().close()

    def _roots_to_open(self, wanted: Array) -> Iterator[int]:
        bounds = self._roots.bounds
        for root in wanted[bounds[wanted] > self.incumbent].tolist():
            if bounds[root] > self.incumbent:
                yield root
        if listing := self._job.listing:
            self._is_listing = True
            for root in self._roots.above(self.incumbent - 1).tolist():
                if self._weights[root]:  # otherwise its cliques, less itself, have a later root
                    yield root
            listing.is_complete = True

    def _open_root(self, root: int) -> None:
        job, later = self._job, self._roots.later.of(root).astype(np.int64)
        kept = later[self._weights[later] > 0]
        smaller = job.problem.restricted_to(kept, self._roots.later.submatrix(kept))
        reduction = Reduction(smaller, kept, clique_of(job.problem, [root], "exact"))

        def add_to_listing(members: list[int]) -> bool:
            members = reduction.lift_members(members)
            is_best = self._weights[members].sum() == self.incumbent
            return bool(job.listing and is_best and job.listing.add(members))

        self.offer(reduction.taken)
        self.effort += costs.CALL_EFFORT
        if self._is_listing:
            add_to_listing([])
        if not len(kept):
            self._settle(root)
            return
        # Choosing an order costs more than most roots' whole proofs, unless it is asked for.
        order = "colour" if job.order == "colour" else "degeneracy"
        saved = self._saved["proof"] if self._saved and self._saved["vertex"] == root else None
        plan = Plan(threads=job.racing_threads, order=order)
        search = Proof(smaller.pack(), plan, job.seed, add_to_listing, saved)
        if self._is_listing and not search.is_listing:
            search.start_listing()
        self._open, self._saved = _OpenRoot(root, reduction, search), None

    def _prove(self, root: _OpenRoot, round: Round) -> None:
        search, taken = root.proof, root.reduction.taken.weight
        steps_before, effort_before = search.steps, search.effort
        search.hear_of(self.incumbent - taken)
        search.advance(round._replace(goal=round.goal - taken))
        self.steps += search.steps - steps_before
        self.effort += search.effort - effort_before
        self.offer(root.reduction.lift(search.best))
        if search.is_finished:
            self._settle(root.vertex)
            self._open = None
            search.close()

    def _settle(self, root: int) -> None:
        """A root whose cliques are listed has no more of that weight to give."""
        bounds = self._roots.bounds
        bounds[root] = min(bounds[root], self.incumbent - self._is_listing)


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
        limits = min(round.effort, costs.ROUND_EFFORT), round.steps_left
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
