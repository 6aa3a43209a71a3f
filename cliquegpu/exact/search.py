"""An exact search from start to finish: the proof, and then any listing of the best cliques."""

import functools
import threading
import time
from contextlib import ExitStack, closing

from cliquegpu.backends.batch import pack_graph
from cliquegpu.backends.cpu import compile_walkers
from cliquegpu.exact.helper_walkers import Scouts
from cliquegpu.exact.packing import pack_cliques, unpack_cliques
from cliquegpu.exact.proof import FIRST_ROUND_WORK, ROUND_WORK, Plan, Proof, compile_proof
from cliquegpu.run.job import RUNNING, Job, Outcome, Report, State
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.interrupt import deferred_interrupt
from cliquegpu.system.throttle import Throttle
from cliquegpu_kernels.cpu.exact import stack

_BOUND_PATIENCE = 100  # a new upper bound waits this many times as long as the last one took


def prove(job: Job, plan: Plan) -> tuple[Outcome, dict[int, int]]:
    """Returns the outcome, and the totals of the proof's counters by their place in `state`."""
    compile_proof(plan.kernel)
    if plan.walkers:
        compile_walkers()
    with deferred_interrupt(job.stop) as interrupted:
        search = _Search(job, plan, interrupted)
        return search.run(), search.counters


class _Search:
    def __init__(self, job: Job, plan: Plan, interrupted: threading.Event) -> None:
        self._job, self._plan, self._interrupted = job, plan, interrupted
        self._started = time.perf_counter()
        self._packed = pack_graph(job.graph, job.weights, job.complement)
        self._weights = self._packed.vertex_weights
        self._bound_throttle = Throttle(0, _BOUND_PATIENCE)
        self._best: list[int] = []
        self._weight, self._seconds_to_best = 0, 0.0
        self._listed: set[tuple[int, ...]] = set()  # a change of order meets them again
        self.counters: dict[int, int] = {}

    def run(self) -> Outcome:
        job, plan = self._job, self._plan
        if not self._weights.any():
            return self._outcome("optimal", bound=0, nodes=0)
        with ExitStack() as cleanup:
            self._proof = proof = Proof(self._packed, plan, job.seed, self._take_clique)
            cleanup.enter_context(closing(proof))
            if job.saved:
                self._restore(job.saved)
            scouts = Scouts(self._packed, plan.walkers, plan.threads, job.seed, proof.work)
            stop_reason = self._search(cleanup.enter_context(closing(scouts)))
            if job.max_cliques and stop_reason == "optimal" and not proof.is_listing:
                proof.start_listing()
                stop_reason = self._search(scouts)
        return self._outcome(stop_reason, proof.bound, proof.nodes)

    def _outcome(self, stop_reason: str, bound: int, nodes: int) -> Outcome:
        job = self._job
        cliques = (sorted(map(list, self._listed)) or [self._best])[: job.max_cliques]
        return Outcome(
            members=cliques[0],
            weight=self._weight,
            upper_bound=bound,
            device="cpu",
            walkers=self._plan.walkers,
            steps=nodes,
            search_seconds=self._seconds(),
            seconds_to_best=self._seconds_to_best,
            stop_reason=stop_reason,
            cliques=cliques if job.max_cliques else None,
        )

    def _snapshot(self) -> State:
        listed = pack_cliques(self._listed)
        return {"best": self._best, "listed": listed, "proof": self._proof.snapshot()}

    def _restore(self, state: State) -> None:
        self._best, self._weight = state["best"], int(self._weights[state["best"]].sum())
        self._listed = unpack_cliques(state["listed"])
        self._proof.restore(state["proof"])

    def _search(self, scouts: Scouts) -> str:
        """Go through the tree, and return why that ended."""
        proof, work, stop_reason = self._proof, FIRST_ROUND_WORK, None
        while stop_reason is None:
            if not proof.is_listing:
                for clique in scouts.keep_up_with(proof.work):
                    self._take_clique(clique)
            proof.advance(work, (self._job.limits.steps or INT64_MAX) - proof.nodes)
            work = min(2 * work, ROUND_WORK)
            stop_reason = self._after_listing_round() if proof.is_listing else self._after_round()
            self._report(stop_reason)
        return stop_reason

    def _after_round(self) -> str | None:
        proof = self._proof
        self.counters = {place: proof.total(place) for place in stack.MAXSAT_COUNTERS}
        reached = self._has_reached_target()
        stop_reason = "target" if reached else self._limit_met()
        is_due = self._job.report and self._bound_throttle.is_due
        if self._weight < proof.bound and (stop_reason or is_due):
            with self._bound_throttle.timing():
                proof.tighten_bound()
        return "optimal" if self._weight == proof.bound and not reached else stop_reason

    def _after_listing_round(self) -> str | None:
        if self._is_list_full():
            return "max_cliques"
        return "optimal" if self._proof.is_finished else self._limit_met()

    def _has_reached_target(self) -> bool:
        target = self._job.limits.target
        return target is not None and self._weight >= target

    def _is_list_full(self) -> bool:
        """Past the cap by one, so that a list of exactly that many is known to be whole."""
        return len(self._listed) > (self._job.max_cliques or 0)

    def _limit_met(self) -> str | None:
        nodes, is_interrupted = self._proof.nodes, self._interrupted.is_set()
        if self._job.cluster and self._job.cluster.is_lost and not is_interrupted:
            return "disconnected"
        return self._job.limits.met_by(nodes, self._seconds(), is_interrupted)

    def _take_clique(self, clique: list[int]) -> bool:
        """Returns whether the search has found enough."""
        if self._proof.is_listing:
            self._listed.add(tuple(clique))
            return self._is_list_full()
        if (weight := int(self._weights[clique].sum())) > self._weight:
            self._best = [vertex for vertex in clique if self._weights[vertex]]
            self._weight, self._seconds_to_best = weight, self._seconds()
            self._proof.raise_threshold(weight)
        return self._weight == self._proof.bound or self._has_reached_target()

    def _report(self, stop_reason: str | None) -> None:
        if self._job.report:
            bound, nodes = self._proof.bound, self._proof.nodes
            figures = len(self._best), self._weight, bound, nodes, self._seconds()
            outcome = functools.partial(self._outcome, stop_reason or RUNNING, bound, nodes)
            self._job.report(Report(*figures, outcome, self._snapshot, bool(stop_reason)))

    def _seconds(self) -> float:
        return time.perf_counter() - self._started
