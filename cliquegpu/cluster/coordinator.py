"""A proof on a cluster. A subproblem stays open here until a worker has reported on it.

Subproblems travel in bundles: what one search left unfinished, from the deepest node to the root.
"""

import functools
import threading
import time
from collections import deque
from collections.abc import Callable

from cliquegpu.cluster.connection import Link
from cliquegpu.cluster.proof_task import Errand, Findings, run_errand, warm_up
from cliquegpu.exact.explorer import Engine, Subproblem
from cliquegpu.exact.packing import pack_subproblems, unpack_subproblems
from cliquegpu.exact.proof import Plan, compile_proof
from cliquegpu.exact.search import prove
from cliquegpu.run.job import Job, Outcome
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.interrupt import deferred_interrupt
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK, Array

# In the kernels' units of work: up to a second, and a twentieth of that.
ERRAND_WORK = 20_000_000
SHORT_ERRAND_WORK = 1_000_000  # while threads lack bundles, since only one at home can be split
_ERRANDS_PER_THREAD = 2  # one waits on the worker while the other runs
_THREADS_FOR_EACH_STRETCH, _LONGEST_STRETCH = 8, 64
_STRAGGLER_SECONDS = 1.0

Bundle = list[Subproblem]


def prove_on_cluster(job: Job, plan: Plan, link: Link) -> Outcome:
    with deferred_interrupt(job.stop) as interrupted:
        _warm_up(link, interrupted)
        outcome, _ = prove(job, plan._replace(threads=1, hire=functools.partial(Crew, link)))
    return outcome._replace(statistics={"workers": len(link.workers)})


def _warm_up(link: Link, interrupted: threading.Event) -> None:
    """Let the workers compile before the clock starts, but wait only briefly for stragglers."""

    def listen_until(condition: Callable[[], bool]) -> None:
        while not (condition() or link.is_lost or interrupted.is_set()):
            link.listen()

    listen_until(lambda: link.has_counted)
    warm: list[None] = []
    for worker in link.workers:
        link.submit(warm_up, None, warm.append, worker)
    compile_proof()
    listen_until(lambda: bool(warm) or not link.workers)
    deadline = time.perf_counter() + _STRAGGLER_SECONDS
    listen_until(lambda: len(warm) >= len(link.workers) or time.perf_counter() > deadline)


class Crew:
    def __init__(
        self,
        link: Link,
        engine: Engine,
        threshold: int,
        is_listing: bool,
        on_clique: Callable[[Array], None],
        subproblems: list[Subproblem],
    ) -> None:
        link.install(engine[1:])  # a worker has its own kernel, and would compile one sent to it
        self._link, self._on_clique = link, on_clique
        self._threshold, self._is_listing = threshold, is_listing
        self._waiting = deque([subproblems] if subproblems else [])
        self._away: dict[str, tuple[Bundle, int]] = {}  # with the nodes that each may visit
        self._totals = {NODES: 0, WORK: 0}

    @property
    def is_finished(self) -> bool:
        return not (self._waiting or self._away)

    def total(self, counter: int) -> int:
        return self._totals.get(counter, 0)

    def raise_threshold(self, weight: int) -> None:
        self._threshold = max(self._threshold, weight)

    def end_round(self) -> None:
        """A round here is only a short wait."""

    def share_out(self) -> None:
        """Keep a bundle in reserve for every errand, taken from as near the root as possible."""
        waiting, wanted = self._waiting, 2 * self._slots() - len(self._away)
        while len(waiting) < wanted and (donors := [one for one in waiting if _can_split(one)]):
            donor = min(donors, key=lambda one: (len(one[-1].clique), -_branch_count(one[-1])))
            if len(donor) > 1:
                waiting.append([donor.pop()])
            else:
                donor[0], later = donor[0].halves()
                waiting.append([later])

    def run_round(self, work: int, nodes: int = INT64_MAX) -> None:
        """Errands outlast rounds, so only the limit on nodes applies."""
        nodes -= sum(allowed for _, allowed in self._away.values())
        slots = self._slots()
        work = ERRAND_WORK if len(self._waiting) + len(self._away) > slots else SHORT_ERRAND_WORK
        work *= stretch(slots // _ERRANDS_PER_THREAD, self._totals[WORK])
        while self._link.is_ready and self._waiting and nodes > 0 and len(self._away) < slots:
            allowed = max(nodes // (slots - len(self._away)) // 2, 1)
            self._send(self._waiting.popleft(), work, allowed)
            nodes -= allowed
        self._link.listen()

    def paths(self) -> list[Array]:
        return []

    def open_subproblems(self) -> list[Subproblem]:
        return self.unfinished()

    def unfinished(self) -> list[Subproblem]:
        bundles = [*(bundle for bundle, _ in self._away.values()), *self._waiting]
        return [subproblem for bundle in bundles for subproblem in bundle]

    def close(self) -> None:
        for key in self._away:
            self._link.release(key)

    def _slots(self) -> int:
        return _ERRANDS_PER_THREAD * sum(self._link.workers.values())

    def _send(self, bundle: Bundle, work: int, nodes: int) -> None:
        errand = Errand(pack_subproblems(bundle), self._threshold, self._is_listing, work, nodes)
        key = self._link.submit(run_errand, errand, lambda found: self._take(key, found))
        self._away[key] = bundle, nodes

    def _take(self, key: str, found: Findings | None) -> None:
        bundle, _ = self._away.pop(key)
        if found:  # otherwise its worker was closing
            for clique in found.cliques:
                self._on_clique(clique)
            self._totals[NODES] += found.nodes
            self._totals[WORK] += found.work
            bundle = unpack_subproblems(found.unfinished)
        if bundle:
            self._waiting.append(bundle)


def stretch(threads: int, work_so_far: int) -> int:
    """How many times as long errands are on a large cluster, so as not to swamp its scheduler.

    At the end all wait for the last errand, so none may pass a twentieth of the time so far.
    """
    by_age = work_so_far // (20 * max(threads, 1) * ERRAND_WORK)
    return max(1, min(threads // _THREADS_FOR_EACH_STRETCH, by_age, _LONGEST_STRETCH))


def _branch_count(subproblem: Subproblem) -> int:
    return 0 if subproblem.branches is None else len(subproblem.branches)


def _can_split(bundle: Bundle) -> bool:
    return len(bundle) > 1 or _branch_count(bundle[0]) > 1
