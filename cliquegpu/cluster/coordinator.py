"""A proof on a cluster. A subproblem stays open here until a worker has reported on it.

Subproblems travel in bundles: what one search left unfinished, from the deepest node to the root.
"""

import functools
from collections import deque
from collections.abc import Callable

from cliquegpu.cluster.connection import Connection
from cliquegpu.cluster.proof_task import ProofTask, TaskResult, load_kernel, run_proof_task
from cliquegpu.exact.proof import Plan
from cliquegpu.exact.search import ExactSearch
from cliquegpu.exact.worker import Engine, Subproblem, pack_subproblems, unpack_subproblems
from cliquegpu.run.job import Job
from cliquegpu.run.search import Round
from cliquegpu.system.clock import off_the_clock
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.interrupt import immediate_interrupt
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK
from cliquegpu_kernels.layout import Array

# In the kernels' units of work: up to a second, and a twentieth of that.
TASK_WORK = 20_000_000
SHORT_TASK_WORK = (
    1_000_000  # while threads lack bundles, since only one that is not out can be split
)
_TASKS_PER_THREAD = 2  # one waits on the worker while the other runs
_THREADS_FOR_EACH_STRETCH, _LONGEST_STRETCH = 8, 64
_STRAGGLER_SECONDS = 1.0

Bundle = list[Subproblem]


class ClusterProof(ExactSearch):
    """It begins on one thread here, and moves to the workers once its order is final."""

    def __init__(self, connection: Connection, job: Job, plan: Plan) -> None:
        """The workers load the kernel meanwhile. It awaits one, and briefly the rest."""
        self._connection, ready = connection, list[None]()
        with off_the_clock(), immediate_interrupt():
            connection.listen_while(lambda: not connection.has_counted)
        for worker in connection.workers:
            connection.submit(load_kernel, None, ready.append, worker)
        delegate = functools.partial(Coordinator, connection)
        super().__init__(job, plan._replace(threads=1, delegate=delegate))
        with off_the_clock(), immediate_interrupt():
            connection.listen_while(lambda: connection.workers and not ready)
            connection.listen_while(
                lambda: len(ready) < len(connection.workers), _STRAGGLER_SECONDS
            )

    def advance(self, round: Round) -> None:
        super().advance(round)
        self.details = self.details._replace(statistics={"workers": len(self._connection.workers)})
        self.stop_reason = "disconnected" if self._connection.is_lost else None


class Coordinator:
    def __init__(
        self,
        connection: Connection,
        engine: Engine,
        incumbent: int,
        is_listing: bool,
        on_clique: Callable[[Array], None],
        subproblems: list[Subproblem],
    ) -> None:
        connection.install(engine)
        self._connection, self._on_clique = connection, on_clique
        self._incumbent, self._is_listing = incumbent, is_listing
        self._waiting = deque([subproblems] if subproblems else [])
        self._away: dict[str, tuple[Bundle, int]] = {}  # with the nodes that each may visit
        self._totals = {NODES: 0, WORK: 0}

    @property
    def is_finished(self) -> bool:
        return not (self._waiting or self._away)

    def total(self, counter: int) -> int:
        return self._totals.get(counter, 0)

    def raise_incumbent(self, weight: int) -> None:
        self._incumbent = max(self._incumbent, weight)

    def end_round(self) -> None:
        """A round here is only a short wait."""

    def share_out(self) -> None:
        """Keep a bundle in reserve for every task, taken from as near the root as possible."""
        waiting, wanted = self._waiting, 2 * self._slots() - len(self._away)
        while len(waiting) < wanted and (donors := [one for one in waiting if _can_split(one)]):
            donor = min(donors, key=lambda one: (len(one[-1].clique), -_branch_count(one[-1])))
            if len(donor) > 1:
                waiting.append([donor.pop()])
            else:
                donor[0], later = donor[0].halves()
                waiting.append([later])

    def run_round(self, work: int, nodes: int = INT64_MAX) -> None:
        """Tasks outlast rounds, so only the limit on nodes applies."""
        nodes -= sum(allowed for _, allowed in self._away.values())
        slots = self._slots()
        work = TASK_WORK if len(self._waiting) + len(self._away) > slots else SHORT_TASK_WORK
        work *= stretch(slots // _TASKS_PER_THREAD, self._totals[WORK])
        while self._connection.is_ready and self._waiting and nodes > 0 and len(self._away) < slots:
            allowed = max(nodes // (slots - len(self._away)) // 2, 1)
            self._send(self._waiting.popleft(), work, allowed)
            nodes -= allowed
        self._connection.listen()

    def paths(self) -> list[Array]:
        return []

    def open_subproblems(self) -> list[Subproblem]:
        return self.unfinished()

    def unfinished(self) -> list[Subproblem]:
        bundles = [*(bundle for bundle, _ in self._away.values()), *self._waiting]
        return [subproblem for bundle in bundles for subproblem in bundle]

    def close(self) -> None:
        for key in self._away:
            self._connection.release(key)

    def _slots(self) -> int:
        return _TASKS_PER_THREAD * sum(self._connection.workers.values())

    def _send(self, bundle: Bundle, work: int, nodes: int) -> None:
        task = ProofTask(pack_subproblems(bundle), self._incumbent, self._is_listing, work, nodes)
        key = self._connection.submit(run_proof_task, task, lambda found: self._take(key, found))
        self._away[key] = bundle, nodes

    def _take(self, key: str, found: TaskResult | None) -> None:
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
    """How many times as long tasks are on a large cluster, so as not to swamp its scheduler.

    At the end all wait for the last task, so none may pass a twentieth of the time so far.
    """
    by_age = work_so_far // (20 * max(threads, 1) * TASK_WORK)
    return max(1, min(threads // _THREADS_FOR_EACH_STRETCH, by_age, _LONGEST_STRETCH))


def _branch_count(subproblem: Subproblem) -> int:
    return 0 if subproblem.branches is None else len(subproblem.branches)


def _can_split(bundle: Bundle) -> bool:
    return len(bundle) > 1 or _branch_count(bundle[0]) > 1
