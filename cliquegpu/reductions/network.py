"""Cliques of a sparse graph. The algorithm gets its dense core; the rest is searched exactly."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

import numpy as np

from cliquegpu.api.algorithms import Algorithm
from cliquegpu.api.searches import placed
from cliquegpu.backends import open_backend
from cliquegpu.backends.batch import pack_graph
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.packing import pack_cliques, unpack_cliques
from cliquegpu.exact.proof import Plan, Proof, compile_proof
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.reductions.reduction import Surroundings, search_part, subgraph, weights_of
from cliquegpu.reductions.roots import Roots, compile_roots
from cliquegpu.run.job import RUNNING, Job, Outcome, Report, State
from cliquegpu.run.loop import ROUND_SECONDS
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.interrupt import deferred_interrupt
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.cpu.exact.stack import Array

CORE_VERTICES = 4096  # or one root's, if those are more
_FIRST_LOOK_WORK = 200_000  # for a root outside the core, before the core has had its turn
_SAVED = ("members", "weight", "upper_bound", "walkers", "steps", "strategy")


def search_network(search: Algorithm, job: Job, lists: Lists) -> Outcome:
    compile_roots()
    if names_gpu(job.device) and not job.cluster:  # a card that was asked for must work
        with open_backend(job.device, job.walkers, job.threads, Workload(0)) as backend:
            job = job._replace(device=backend.device)
    with deferred_interrupt(job.stop) as interrupted:
        return _Search(search, job, lists, interrupted).run()


class _Search:
    def __init__(
        self, search: Algorithm, job: Job, lists: Lists, interrupted: threading.Event
    ) -> None:
        self._search, self._job, self._interrupted = search, job, interrupted
        self._started = time.perf_counter()
        self._proves = search.traits.is_exact or search.name == "auto"
        self._weights, self._threads = weights_of(job), job.threads or usable_cores()
        self._roots = Roots(lists, self._weights)
        self._core: State | None = None
        self._is_past_core = False
        self._open_root: tuple[int, Callable[[], State]] | None = None  # and its proof's snapshot
        self._listed: set[tuple[int, ...]] | None = None
        self._listed_before: set[tuple[int, ...]] | None = None  # a resume
        self._so_far = Outcome(
            members=[],
            weight=0,
            upper_bound=int(self._roots.bounds.max()),
            device="cpu" if job.device == "auto" else job.device,
            walkers=job.walkers
            or (0 if search.traits.is_exact else default_walkers(self._threads)),
            steps=0,
            search_seconds=0,
            seconds_to_best=0,
            stop_reason="",
            strategy="greedy" if search.name == "auto" else None,
        )

    def run(self) -> Outcome:
        roots, saved = self._roots, self._job.saved
        while not roots.is_scanned and (saved or not self._stop_reason()):
            self._offer(*roots.scan(), strategy="greedy")
            if not saved:
                self._report()
        self._count_steps(min(len(self._so_far.members), self._steps_left()))
        if saved:
            self._restore(saved)
        reason = self._search_open_roots()
        if self._so_far.weight == self._update_bound() and reason != "target":
            self._core, self._is_past_core = None, True
            reason = self._list_all() if self._job.max_cliques else "optimal"
        self._report(reason)
        outcome = self._so_far
        if not self._job.max_cliques:
            return outcome
        cliques = sorted(map(list, self._listed or [outcome.members]))[: self._job.max_cliques]
        return outcome._replace(members=cliques[0], cliques=cliques)

    def _search_open_roots(self) -> str:
        """Returns why that ended."""
        self._update_bound()
        if not self._is_past_core:
            core = self._core or self._choose_core()
            if reason := self._stop_reason():
                return reason
            self._core = core
            reason = self._search_core(core["vertices"], core["roots"])
            if reason != "optimal" or not self._proves:
                return "finished" if reason == "optimal" else reason
            self._core, self._is_past_core = None, True
        for root in self._roots.above(self._so_far.weight).tolist():
            if reason := self._stop_reason():
                return reason
            self._search_root(root)
        return self._stop_reason() or "optimal"

    def _choose_core(self) -> State:
        open_roots = self._roots.above(self._so_far.weight)
        count, core = self._roots.covered_by(open_roots, CORE_VERTICES)
        # A hard core would use all the time, so easy roots outside it go first, for up to half.
        # Only once, or short sittings might never get past them.
        for root in open_roots[count:].tolist() if self._proves and not self._job.saved else ():
            if self._stop_reason() or 2 * self._seconds() > self._job.limits.seconds:
                break
            self._search_root(root, _FIRST_LOOK_WORK)
            self._open_root = None
        vertices = np.union1d(core, self._so_far.members).astype(np.int64)
        return {"vertices": vertices, "roots": open_roots[:count]}

    def _search_core(self, core: Array, roots: Array) -> str:
        """Returns why that ended."""
        so_far, bounds = self._so_far, self._roots.bounds
        part = subgraph(self._roots.later, core)
        outside = Surroundings(
            self._seconds(),
            so_far.steps,
            [],
            so_far.members,
            self._snapshot,
            so_far.seconds_to_best,
            int(np.delete(bounds, roots).max(initial=0)),
        )
        found = search_part(
            placed(self._search.run, self._search.traits), self._job, part, core, outside
        )
        self._started = time.perf_counter() - found.search_seconds  # without any compile
        strategy = found.strategy if found.weight > so_far.weight else so_far.strategy
        self._so_far = found._replace(strategy=strategy, upper_bound=so_far.upper_bound)
        bound = found.weight if found.stop_reason == "optimal" else found.upper_bound
        bounds[roots] = np.minimum(bounds[roots], bound)
        return found.stop_reason

    def _search_root(self, root: int, most_work: int = INT64_MAX) -> None:
        is_listing = self._listed is not None
        if self._roots.bounds[root] + is_listing <= self._so_far.weight:
            return
        paused = time.perf_counter()
        compile_proof()
        self._started += time.perf_counter() - paused
        vertices = self._roots.later.of(root).astype(np.int64)
        vertices, own = vertices[self._weights[vertices] > 0], int(self._weights[root])

        def take(clique: list[int]) -> bool:
            members = [root, *vertices[clique].tolist()]
            if self._listed is None:
                self._offer(members, int(self._weights[members].sum()), "exact")
            elif self._weights[members].sum() == self._so_far.weight:
                self._listed.add(tuple(sorted(members)))
            return self._stop_reason() is not None

        take([])
        if len(vertices):
            graph = pack_graph(
                subgraph(self._roots.later, vertices), self._weights[vertices], False
            )
            threads = 1 if self._job.limits.steps else self._threads
            with closing(Proof(graph, Plan(threads=threads), self._job.seed, take)) as proof:
                if self._open_root and self._open_root[0] == root:
                    proof.restore(self._open_root[1]())
                self._open_root = root, proof.snapshot
                proof.raise_threshold(self._so_far.weight - own)
                if is_listing and not proof.is_listing:
                    proof.start_listing()
                while not proof.is_finished:
                    if self._stop_reason() or proof.work >= most_work:
                        return
                    nodes = proof.nodes
                    proof.advance(proof.round_work, self._steps_left())
                    self._count_steps(proof.nodes - nodes)
                    self._report()
        self._open_root = None
        # A root whose cliques are listed has no more of that weight to give.
        self._roots.bounds[root] = min(self._roots.bounds[root], self._so_far.weight - is_listing)

    def _list_all(self) -> str:
        self._listed = self._listed_before or set()
        for root in self._roots.above(self._so_far.weight - 1).tolist():
            if reason := self._stop_reason():
                return reason
            if self._weights[root]:  # otherwise its cliques, less itself, have a later root
                self._search_root(root)
        return self._stop_reason() or "optimal"

    def _offer(self, members: list[int], weight: int, strategy: str) -> None:
        if weight > self._so_far.weight:
            self._so_far = self._so_far._replace(
                members=sorted(members),
                weight=weight,
                seconds_to_best=self._seconds(),
                strategy=self._so_far.strategy and strategy,
            )

    def _update_bound(self) -> int:
        bound = max(int(self._roots.bounds.max()), self._so_far.weight)
        self._so_far = self._so_far._replace(upper_bound=min(bound, self._so_far.upper_bound))
        return self._so_far.upper_bound

    def _count_steps(self, steps: int) -> None:
        self._so_far = self._so_far._replace(steps=self._so_far.steps + steps)

    def _steps_left(self) -> int:
        return (self._job.limits.steps or INT64_MAX) - self._so_far.steps

    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def _stop_reason(self) -> str | None:
        limits, so_far = self._job.limits, self._so_far
        if self._listed is not None:
            if len(self._listed) > (self._job.max_cliques or 0):
                return "max_cliques"
        elif limits.target and so_far.weight >= limits.target:
            return "target"
        elif so_far.weight == so_far.upper_bound:
            return "optimal"
        return limits.met_by(so_far.steps, self._seconds(), self._interrupted.is_set())

    def _report(self, stop_reason: str | None = None) -> None:
        if stop_reason or self._seconds() >= self._so_far.search_seconds + ROUND_SECONDS:
            self._so_far = self._so_far._replace(
                search_seconds=self._seconds(), stop_reason=stop_reason or RUNNING
            )
            if self._job.report:
                # Before the scan ends there is nothing to lose, and a core saves itself.
                can_save = self._roots.is_scanned and self._core is None
                snapshot = self._snapshot if can_save else None
                self._job.report(Report.of(self._so_far, snapshot, bool(stop_reason)))

    def _snapshot(self) -> State:
        so_far, root = self._so_far, self._open_root
        listed = self._listed if self._listed is not None else self._listed_before
        return {
            "best": {name: getattr(so_far, name) for name in _SAVED},
            "roots": self._roots.snapshot(so_far.weight),
            "core": self._core,
            "is_past_core": self._is_past_core,
            "root": root and {"vertex": root[0], "proof": root[1]()},
            "listed": listed is not None and pack_cliques(listed),
        }

    def _restore(self, state: State) -> None:
        self._so_far = self._so_far._replace(**state["best"])
        self._core, self._is_past_core = state["core"], state["is_past_core"]
        if root := state["root"]:
            self._open_root = root["vertex"], lambda: root["proof"]
        if state["listed"]:
            self._listed_before = unpack_cliques(state["listed"])
        self._roots.restore(state["roots"])
