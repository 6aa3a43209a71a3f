"""Cliques of a sparse graph. The algorithm gets its dense core; the rest is searched exactly."""

import dataclasses
import logging
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

import numpy as np

from cliquegpu.exact.algorithm import Exact
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.exact.root_batches import RootBatches
from cliquegpu.heuristics.walkers import FINISHED
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.roots import Roots
from cliquegpu.routes.nested import Nested, Reduced
from cliquegpu.run import policy, schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details, Round, Start
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array

_log = logging.getLogger(__name__)


class Network(Nested):
    """Its stages are generators, which yield wherever the search may stop or be saved."""

    stage = "cores"

    def __init__(self, job: Job, algorithm: Algorithm, start: Start, details: Details) -> None:
        self._job, self._start = job, start
        # Choosing an order costs more than most roots' whole proofs, unless it is asked for.
        is_ordered = isinstance(algorithm, Exact) and algorithm.order == "colour"
        self._order = "colour" if is_ordered else "degeneracy"
        self._proves = algorithm.is_exact or algorithm.is_portfolio
        self._weights = job.problem.vertex_weights
        self._roots = Roots(job.problem.lists, self._weights)
        super().__init__(int(self._roots.bounds.max()), details)
        self.best = Clique.of([], 0, "greedy")
        self._heard, self._core_route, self._has_searched_roots = 0, list[str](), False
        self._core_roots = np.zeros(0, np.int64)
        self._is_past_core = self._is_listing = False
        self._open_root: tuple[int, Callable[[], State | None]] | None = None
        """A root, and what gives the snapshot of its proof."""
        self._round, self._round_effort, self._step_limit = Round(), 0, INT64_MAX
        self._stages = self._search()
        self.resources.callback(self._stages.close)
        if job.saved:
            self._restore(job.saved)

    def advance(self, round: Round) -> None:
        """Most roots take so little that many share a round."""
        self._round, self._round_effort, self._step_limit = round, 0, self.steps + round.steps_left
        listing = self._job.listing
        for _ in self._stages:
            has_enough = listing.is_full if listing else self.incumbent >= self._round_left().goal
            if (
                has_enough
                or self.steps >= self._step_limit
                or self._round_effort >= policy.PROOF_ROUND
            ):
                return

    def offer(self, clique: Clique) -> None:
        """The core hears only of cliques from elsewhere."""
        if clique.weight > self.incumbent:
            self.best, self.incumbent = clique.fetched(), clique.weight

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        self._heard = max(self._heard, weight)
        super().hear_of(weight)

    def route(self) -> list[str]:
        return super().route() + self._core_route + ["roots"] * self._has_searched_roots

    def tighten_bound(self) -> None:
        super().tighten_bound()
        self._update_bound()

    def finish(self) -> None:
        super().finish()
        self._update_bound()

    def snapshot(self) -> State | None:
        core, root, listing = self.part, self._open_root, self._job.listing
        part = super().snapshot()
        if (core and not part) or not self._roots.is_scanned:
            return None
        best = schema.NETWORK_BEST(
            members=self.best.members,
            weight=self.best.weight,
            strategy=self.best.strategy,
            upper_bound=self.upper_bound,
            walkers=self.details.walkers,
            steps=self.steps - (core.steps if core else 0),
        )
        return (schema.PART(part=part) if core else {}) | schema.NETWORK(
            best=best,
            roots=self._roots.snapshot(self.best.weight),
            core=self.reduction
            and schema.CORE(vertices=self.reduction.kept, roots=self._core_roots),
            is_past_core=self._is_past_core,
            root=root and schema.OPEN_ROOT(vertex=root[0], proof=root[1]()),
            listed=listing.snapshot() if listing and listing.cliques else False,
        )

    def _search(self) -> Generator[None]:
        roots = self._roots
        while not roots.is_scanned:
            self.offer(roots.scan())
            self._round_effort = policy.PROOF_ROUND
            if roots.is_scanned or self.incumbent >= self._round.goal:
                self.steps = min(self.best.size, self._step_limit)
                self._update_bound()
                left = np.count_nonzero(roots.bounds > self.incumbent)
                _log.debug("cores: left %d of %d vertices as roots", left, len(roots.bounds))
            yield
        if not self._is_past_core and self.incumbent < self.upper_bound:
            yield from self._search_core()
        self._close_core()
        yield from self._search_in_batches(roots.above(self.incumbent), lambda: False)
        for root in roots.above(self.incumbent).tolist():
            yield from self._search_root(root)
        self._update_bound()
        if listing := self._job.listing:
            self._is_listing = True
            for root in roots.above(self.incumbent - 1).tolist():
                if self._weights[root]:  # otherwise its cliques, less itself, have a later root
                    yield from self._search_root(root)
            listing.is_complete = True

    def _search_core(self) -> Iterator[None]:
        if not self.part:
            open_roots = self._roots.above(self.incumbent)
            count, vertices = self._roots.covered_by(open_roots, policy.CORE_VERTICES)
            # A hard core would use all the time, so easy roots outside it go first, for up to half.
            # Only once, or runs that are resumed after short spells might never get past them.
            outside = open_roots[count:] if self._proves and not self._job.saved else open_roots[:0]
            yield from self._search_in_batches(outside, self._is_half_over)
            for root in outside[self._roots.bounds[outside] > self.incumbent].tolist():
                if self._is_half_over():
                    break
                yield from self._search_root(root, policy.FIRST_LOOK_AT_A_ROOT)
                self._open_root = None
            yield
            vertices = np.union1d(vertices, [*self.best.members, *self._job.initial]).astype(
                np.int64
            )
            self._open_core(vertices, open_roots[:count], saved=None)
        core = self.part
        assert core
        while self.incumbent < min(core.upper_bound, self.upper_bound):
            self._round_effort = policy.PROOF_ROUND
            yield
            super().advance(self._round_left())
        if not self._proves:
            self.stop_reason, self._round_effort = FINISHED, policy.PROOF_ROUND
            yield

    def _open_core(self, vertices: Array, roots: Array, saved: State | None) -> None:
        """`vertices` hold all the cliques of `roots`."""
        job, outside_bound = self._job, int(np.delete(self._roots.bounds, roots).max(initial=0))
        reduction = self._reduction_to(vertices, [])._replace(outside_bound=outside_bound)
        steps = job.limits.steps and max(job.limits.steps - self.steps, 1)
        limits = dataclasses.replace(job.limits, steps=steps)
        part = self._start(
            job.on_part(reduction.problem, vertices)._replace(
                limits=limits, listing=None, saved=saved
            )
        )
        part.hear_of(self._heard)
        self._core_roots = roots
        self.pass_to(part, reduction)

    def _close_core(self) -> None:
        if core := self.part:
            super().finish()
            bounds, roots = self._roots.bounds, self._core_roots
            bounds[roots] = np.minimum(bounds[roots], core.upper_bound)
            self.best, self._core_route = self.best.fetched(), core.route()
            core.close()
        self.part = self.reduction = self.stop_reason = None
        self._is_past_core, self.turn_steps = True, 1

    def _update_bound(self) -> None:
        self.upper_bound = min(self.upper_bound, max(int(self._roots.bounds.max()), self.incumbent))

    def _is_half_over(self) -> bool:
        return self._round.seconds > self._round.seconds_left

    def _search_in_batches(self, roots: Array, is_late: Callable[[], bool]) -> Iterator[None]:
        """A root whose proof was saved goes on first, or short runs might never get back to it."""
        if self._open_root or len(roots) < policy.FEWEST_ROOTS_FOR_BATCHES:
            return
        self._has_searched_roots = True
        with closing(RootBatches(self._roots, roots, self._job.racing_threads)) as batches:
            while not (batches.is_finished or is_late()):
                yield
                self._round_effort += self.run_part(batches, self._round_left())

    def _search_root(self, root: int, most_effort: int = INT64_MAX) -> Iterator[None]:
        roots, listing = self._roots, self._job.listing if self._is_listing else None
        if roots.bounds[root] + self._is_listing <= self.incumbent:
            return
        yield
        later = roots.later.of(root).astype(np.int64)
        reduction = self._reduction_to(later[self._weights[later] > 0], [root])

        def add_to_listing(members: list[int]) -> bool:
            members = reduction.lift_members(members)
            is_best = self._weights[members].sum() == self.incumbent
            return bool(listing and is_best and listing.add(members))

        self.offer(reduction.taken)
        if listing:
            add_to_listing([])
        self._round_effort, self._has_searched_roots = self._round_effort + policy.CALL_EFFORT, True
        if len(reduction.kept):
            plan = Plan(threads=self._job.racing_threads, order=self._order)
            saved = self._open_root[1]() if self._open_root and self._open_root[0] == root else None
            proof = Proof(reduction.problem.pack(), plan, self._job.seed, add_to_listing, saved)
            self._open_root = root, proof.snapshot
            with closing(Reduced(reduction, proof)) as search:
                search.hear_of(self.incumbent)
                if listing and not proof.is_listing:
                    proof.start_listing()
                while not proof.is_finished:
                    if proof.tree_effort >= most_effort:
                        return
                    yield
                    self._round_effort += self.run_part(search, self._round_left())
        self._open_root = None
        # A root whose cliques are listed has no more of that weight to give.
        roots.bounds[root] = min(roots.bounds[root], self.incumbent - self._is_listing)

    def _reduction_to(self, vertices: Array, taken: list[int]) -> Reduction:
        problem = self._job.problem
        smaller = problem.restricted_to(vertices, self._roots.later.submatrix(vertices))
        return Reduction(smaller, vertices, clique_of(problem, taken, "exact"))

    def _round_left(self) -> Round:
        goal = min(self._round.goal, self.upper_bound)
        return self._round._replace(steps_left=self._step_limit - self.steps, goal=goal)

    def _restore(self, state: State) -> None:
        while not self._roots.is_scanned:
            self._roots.scan()
        self._roots.restore(state["roots"])
        best = state["best"]
        self.offer(Clique.of(best["members"], best["weight"], best["strategy"]))
        self.upper_bound, self.steps = best["upper_bound"], best["steps"]
        self.details = self.details._replace(walkers=best["walkers"])
        self._is_past_core = state["is_past_core"]
        if root := state["root"]:
            self._open_root = root["vertex"], lambda: root["proof"]
        if state["listed"] and self._job.listing:
            self._job.listing.restore(state["listed"])
        if core := state["core"]:
            self._open_core(core["vertices"], core["roots"], state["part"])
